"""Each command's first use, with no compiled code kept, against a later one. POSIX only.

The figures are CPU seconds of the whole process. The jobs are small, so that they show the wait
before the work, and each starts from an empty cache, though in practice commands share much of it.
On Linux, Matplotlib's list of fonts and the compiled Yosys start from nothing too.
"""

import os
import resource
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

_CONFIGS = Path(__file__).resolve().parent.parent / "configs"
COMMANDS = {
    "compile": "compile -o {out}",
    "compile diode": "compile {configs}/diode.yaml -o {out}",
    "validate": "validate",
    "validate diode": "validate {configs}/diode.yaml --symbols 1e4",
    "sweep": "sweep --photons 1,2 --symbols 1e4 -o {out}",
    "run": "run --symbols 1000 -o {out}",
    "run, locked": "run {configs}/drifting-bench.yaml --set bench=null --symbols 1000 -o {out}",
    "report, locked": "report run -o {out}.html",
    "calibrate": "calibrate {configs}/drifting-bench.yaml --set bench=null -o {out}.yaml",
    "detector": "detector tags.txt --unit ps -o {out}.yaml",
    "export": "export fpga.ppmrx --config {configs}/emulated-fpga.yaml -o {out}",
    "emulate, instruments": "emulate {configs}/drifting-bench.yaml -o {out}.yaml",
    "emulate, FPGA": "emulate {configs}/drifting-fpga.yaml -o {out}.yaml",
    "encode": "encode file --order 4 -o {out}.txt",
    "decode": "decode sent -o {out}",
}
_INPUTS = (
    "compile {configs}/emulated-fpga.yaml -o fpga.ppmrx",
    "run {configs}/drifting-bench.yaml --set bench=null --symbols 1000 -o run",
    "encode file --order 4 -o symbols.txt",
    "run {configs}/message.yaml --set signal.photons=4 --send symbols.txt -o sent",
)


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        write_inputs(folder)
        for number, (what, command) in enumerate(COMMANDS.items()):
            cache = folder / f"cache-{number}"
            first, later = (_seconds(command, folder, cache, f"{use}-{number}") for use in "ab")
            yield what, f"{first:.1f} s at first, then {later:.1f} s"


def write_inputs(folder: Path) -> None:
    """Make the files that the commands read."""
    generator = np.random.default_rng(0)
    (folder / "file").write_bytes(generator.bytes(500))
    picoseconds = np.cumsum(50e3 + generator.exponential(5e6, 200_000))
    np.savetxt(folder / "tags.txt", picoseconds, "%d")
    for command in _INPUTS:
        _seconds(command, folder, folder / "cache")


def _seconds(command: str, folder: Path, cache: Path, output: str = "") -> float:
    """Run a command to its end, or `emulate` until it serves."""
    arguments = [word.format(configs=_CONFIGS, out=output) for word in command.split()]
    before, said = resource.getrusage(resource.RUSAGE_CHILDREN), ""
    with subprocess.Popen(
        [sys.executable, "-m", "ppmrx", *arguments],
        cwd=folder,
        env=os.environ | dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"), str(cache)),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job ignores Ctrl-C, and so would its children.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        for line in process.stderr or ():
            said += line
            if "Serving until Ctrl-C" in line:
                process.send_signal(signal.SIGINT)
    if process.returncode not in (0, 128 + signal.SIGINT):
        raise RuntimeError(f"ppmrx {' '.join(arguments)} failed:\n{said}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
