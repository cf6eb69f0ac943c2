"""Soft output under a lock.

One simulated, locked run of each row compares the errors that the soft output expects with those
that its likeliest slot makes. The bench has an efficiency of 0.8, a visibility of 0.999, 1e-4 dark
counts, 40 dB of extinction, and walks of 3 mrad and 0.3 mV.

    M, photons                             symbols  expected  real
    4, 6                                   80,000   369       409
    4, 6, with dead time and afterpulses   40,000   365       419
    8, 5                                   50,000   1,002     1,005
    16, 6                                  60,000   865       988
    64, 4                                  20,000   1,484     1,553
"""

import itertools

import numpy as np
import pytest
from scipy.special import softmax

import ppmrx
from ppmrx.analysis.decoder import Decoder
from ppmrx.controller.levels import dac_codes
from ppmrx.controller.link import SymbolRecord
from ppmrx.records.batches import Batch
from ppmrx.workflows.report import job as reporting
from tests.helpers import config

MODULATOR = {"v_pi": 3.2, "v_null": 0.15, "full_scale": 3.5, "v_min": -4, "v_max": 4, "dac_bits": 8}
MEMORY = {"slot_length": "100 ns", "dead_time": "120 ns"}


def every_outcome(table, sent=0):
    every = itertools.product(range(table.outcomes), repeat=table.windows)
    return Batch(table, 0, [SymbolRecord(sent, 0, bytes(outcomes)) for outcomes in every])


def test_a_symbol_shares_one_phase_and_one_bias_with_the_rms_of_its_own_block():
    bench = config(order=3, photons=4, dark_counts=1e-4, modulator=MODULATOR)
    policy, random = ppmrx.compile(bench), np.random.default_rng(0)
    batch, decoder = every_outcome(policy.table), Decoder(policy, bench)
    residuals = np.resize([[1 / 16, 1 / 32], [1 / 32, 1 / 16]], (len(batch.sent), 2))
    found = decoder.log_likelihoods(batch, residuals)

    volts = bench.modulator.dac_volts()[dac_codes(policy, bench.modulator)][batch.settings]
    phase, bias = residuals.T[:, None, :, None] * random.standard_normal((2, 100_000, 1, 1))
    beta = bench.modulator.amplitude(volts + bias)
    for slot in range(3):
        field = 2 * (np.arange(3) == slot) * np.exp(1j * phase) - beta
        silent = np.exp(-(np.abs(field) ** 2) - 1e-4)
        chance = np.where(batch.outcomes, 1 - silent, silent).prod(axis=2).mean(axis=0)
        np.testing.assert_allclose(np.exp(found[:, slot]), chance, rtol=0.06)
    assert (decoder.log_likelihoods(every_outcome(policy.table, 2), residuals) == found).all()


@pytest.mark.parametrize("residuals", [None, [1e-6, 1e-6]], ids=["steady", "locked"])
def test_likelihoods_give_the_error_of_a_detector_with_memory(residuals):
    bench = config(order=3, photons=2, dark_counts=0.01, modulator=MODULATOR, **MEMORY)
    policy = ppmrx.compile(bench)
    batch = every_outcome(policy.table)
    residuals = residuals and np.tile(residuals, (len(batch.sent), 1))
    chances = np.exp(Decoder(policy, bench).log_likelihoods(batch, residuals))
    right = chances[np.arange(len(chances)), batch.replayed].sum() / 3
    assert 1 - right == pytest.approx(policy.error_probability, rel=1e-4)


def test_under_a_lock_soft_output_expects_its_errors_and_gives_the_bits(tmp_path, monkeypatch):
    monkeypatch.setattr(reporting, "page", lambda *parts: "")
    bench = config(
        order=4,
        photons=5,
        dark_counts=1e-4,
        modulator=MODULATOR | {"dac_bits": 12},
        phase_shifter={"v_pi": 2, "v_min": -3, "v_max": 3},
        drift={"phase_walk": 3e-3, "bias_walk": 2e-3},
    )
    ppmrx.run(bench, symbols=20_000, output=tmp_path / "run")
    result = ppmrx.report(tmp_path / "run", likelihoods=tmp_path / "soft.npy")
    belief = softmax(np.load(tmp_path / "soft.npy"), axis=1)
    sent = ppmrx.load_run(tmp_path / "run").sent
    assert (1 - belief.max(axis=1)).sum() == pytest.approx((belief.argmax(1) != sent).sum(), 0.15)
    log_loss = -np.log2(belief[np.arange(len(sent)), sent]).mean()
    assert result.bits == pytest.approx(2 - log_loss, abs=1e-3)
