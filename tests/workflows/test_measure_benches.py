"""`measure` on emulated hardware."""

import pytest

import ppmrx
from ppmrx import InputError, load_config
from ppmrx.records.folder import open_run
from ppmrx.records.playback import Playback
from tests.helpers import ROOT

KINDS = ["nulling", "direct"]


def test_the_attenuator_stays_open_between_turns_and_an_interrupt_parks_it(tmp_path):
    seen = []

    def stage(text):
        if "round" in text:
            seen.append(emulation.volts("attenuator"))
        if "round 3" in text:
            raise KeyboardInterrupt

    axes = {"sweep": {"kinds": KINDS, "photons": 4, "symbols": 50}}
    with ppmrx.emulate(ROOT / "configs/experiment-bench.yaml") as emulation:
        with pytest.raises(KeyboardInterrupt):
            ppmrx.measure(load_config(emulation.config, axes), output=tmp_path, stage=stage)
        parked = [emulation.volts(role) for role in ("attenuator", "modulator", "phase_shifter")]
    assert parked == [5, 0.15, 0]
    assert len(seen) == 5
    assert max(seen) == min(seen) < 4
    for kind in KINDS:
        record = ppmrx.load_run(tmp_path / f"{kind}-M4-N4")
        assert (len(record.sent), record.emulated) == (10, True)


@pytest.mark.parametrize("share", [0, 0.1])
def test_a_cores_totals_go_to_the_run_whose_turn_it_was(tmp_path, share):
    pytest.importorskip("amaranth")
    from tests.fpga.test_emulated import emulated

    with emulated(**{"signal.photons": 1, "tracking.share": share}) as emulation:

        def measure(**axes):
            axes = {"kinds": KINDS, "symbols": 10**5} | axes
            return ppmrx.measure(load_config(emulation.config, {"sweep": axes}), output=tmp_path)

        with pytest.raises(InputError, match=r"the light is [\d.]+ photons, and not 2: the config"):
            measure(photons=2, errors=1)
        for errors in (30, 70):
            result = measure(errors=errors)
            for point in result.points:
                run = open_run(point["run"])
                playback, record = Playback(run), ppmrx.load_run(run.path)
                assert list(playback)
                assert [w for w in playback.warnings() if "the light was set" not in w] == []
                assert (record.sent != record.decided).sum() == errors
                assert point["errors"] == run.totals["errors"] >= errors
    assert result.consistent
