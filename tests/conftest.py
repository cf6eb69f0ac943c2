import signal
import sys
import time
from typing import NamedTuple

import pytest
from hypothesis import settings

from ppmrx.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_is_heard():
    """A shell's background job ignores SIGINT, and so would every program that a test starts."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run the command line in this process."""
    # What a command prints must not depend on how busy the machine is.
    monkeypatch.setattr("ppmrx.cli.progress_lines.FIRST_SECONDS", 3600)
    # Nor on whether its compiled code was cached.
    monkeypatch.setattr("ppmrx.support.jit._say_that_code_is_compiled", lambda: None)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["ppmrx", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return Finished(int(stopped.value.code or 0), *capsys.readouterr())

    return run


@pytest.fixture
def coarse_clocks(monkeypatch):
    """Let `time.monotonic` and `time.time` move as on Windows: by 15 or 16 whole milliseconds."""
    for name in ("monotonic", "time"):
        fine = getattr(time, name)
        monkeypatch.setattr(time, name, lambda fine=fine: int(int(fine() * 64) * 15.625) / 1000)
