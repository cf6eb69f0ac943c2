"""Run ppmrx or its tests in a virtual environment that this script makes and keeps in .venv.

python3 dev.py ppmrx validate      any ppmrx command
python3 dev.py test [ARGS]         the tests; ARGS go to pytest
python3 dev.py lint                ruff, mypy and import-linter
python3 dev.py benchmark [NAMES]   the benchmarks
python3 dev.py install             only install what test and lint need
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
EXTRAS = {
    "ppmrx": [],
    "test": ["test"],
    "lint": ["test", "lint"],
    "benchmark": ["synthesis"],
    "install": ["test", "lint"],
}


def install(extras: list[str]) -> None:
    """Install the project with these extras, unless that was done for this pyproject.toml."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamps = [ENVIRONMENT / f"installed-{part}-{digest[:16]}" for part in ("ppmrx", *extras)]
    if all(stamp.exists() for stamp in stamps):
        return
    wanted = f"[{','.join(extras)}]" if extras else ""
    print(f"Installing ppmrx{wanted} into {ENVIRONMENT} ...", file=sys.stderr, flush=True)
    if not any(PROGRAMS.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True)
    # Most modules of the libraries are never imported, and compiling them all takes minutes.
    pip = [str(PROGRAMS / "python"), "-m", "pip", "install", "--no-compile", "-e", f".{wanted}"]
    done = subprocess.run(pip, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode != 0:
        sys.stderr.buffer.write(done.stdout)
        sys.exit("The installation failed; pip's message is above.")
    for stamp in stamps:
        stamp.touch()


def commands(task: str, arguments: list[str]) -> list[list[str]]:
    """Return the programs that a task runs."""
    return {
        "ppmrx": [["ppmrx", *arguments]],
        "test": [["pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments]],
        "lint": [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]],
        "benchmark": [["python", "-m", "benchmarks", *arguments]],
        "install": [],
    }[task]


def main() -> int:
    """Run the task on the command line and return its exit status."""
    if sys.version_info < (3, 11):  # noqa: UP036 (this script may meet any Python)
        sys.exit("ppmrx needs Python 3.11 or later.")
    if len(sys.argv) < 2 or sys.argv[1] not in EXTRAS:
        sys.exit(__doc__)
    task, *arguments = sys.argv[1:]
    install(EXTRAS[task])
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Else each start compiles every import anew.
    for program, *rest in commands(task, arguments):
        folder = None if task == "ppmrx" else ROOT
        with subprocess.Popen([str(PROGRAMS / program), *rest], cwd=folder) as process:
            # Ctrl-C reaches the program too, which needs time to park its outputs.
            signal.signal(signal.SIGINT, lambda *_: None)
            signal.signal(signal.SIGTERM, lambda *_: process.terminate())
        if process.returncode != 0:
            return process.returncode
    return 0


if __name__ == "__main__":
    sys.exit(main())
