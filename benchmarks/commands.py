"""Whole commands in a new process, with compiled code already cached: time and peak memory."""

import json
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import run_command

_CONFIGS = Path(__file__).parent.parent / "configs"
_LARGE = ("--set", "signal.order=1024")
_ORDER_256 = ("--set", "signal.order=256")
_INFORMATION = ("--set", "receiver.objective=information")
_DIM = (
    "--set=signal.photons=20",
    "--set=detector={efficiency: 0.1, dark_counts: 0.5, resolution: 16}",
)
_DAC = ("--set", "modulator={v_pi: 3, full_scale: 3, v_min: -1, v_max: 3, dac_bits: 16}")


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures."""
    with TemporaryDirectory() as folder:
        compile_ = ("compile", "-o", Path(folder, "policy"))
        run_command("validate", "--set", "signal.order=2", "--set", "receiver.slices=2")
        run_command("validate")
        for warming in ((_CONFIGS / "diode.yaml",), _INFORMATION):
            run_command(*compile_, *warming, "--set", "signal.order=2")
        for what, arguments in {
            "validate": ("validate",),
            "validate, M = 1024": ("validate", *_LARGE),
            "compile, M = 1024": (*compile_, *_LARGE),
            "compile, M = 1024, 16-bit DAC": (*compile_, *_LARGE, *_DAC),
            "compile, M = 16, 16 slices": (*compile_, "--set", "receiver.slices=16"),
            "compile diode": (*compile_, _CONFIGS / "diode.yaml"),
            "compile diode, M = 256": (*compile_, _CONFIGS / "diode.yaml", *_ORDER_256),
            "compile, most information": (*compile_, *_INFORMATION),
            "compile deep-space": (*compile_, _CONFIGS / "deep-space.yaml"),
            "validate, dim detector, M = 256": ("validate", *_DIM, *_ORDER_256),
            "sweep paper": ("sweep", _CONFIGS / "paper.yaml", "-o", folder),
            "sweep, N = 9.5, 1e7 symbols": (
                "sweep",
                "-o",
                folder,
                "--photons=9.5",
                "--symbols=1e7",
            ),
            "sweep, N = 9.5, 1e10 symbols": (
                "sweep",
                "-o",
                folder,
                "--photons=9.5",
                "--symbols=1e10",
            ),
        }.items():
            seconds, megabytes, output = run_command(*arguments, "--json")
            yield what, f"{seconds:.1f} s, {megabytes:.0f} MB"
    point = json.loads(output)["points"][0]
    yield (
        f"  predicted {point['error_probability']:.4e}",
        f"{point['errors']} errors, {point['interval_low']:.3e} to {point['interval_high']:.3e}",
    )
