import csv
import subprocess
import sys
import time
from contextlib import contextmanager

from ppmrx.workflows.compare import ONE_SIGMA, read_scored
from ppmrx.workflows.report.causes import fit_counts
from tests.helpers import ROOT


def fit_optics(run):
    """What a run folder's own counts say of its optics."""
    _, tally, counts, _ = read_scored(run, ONE_SIGMA)
    return fit_counts(counts, tally.model, run.config, tally.lock)


def rows(folder):
    """A run's rows, as any CSV reader sees them."""
    with (folder / "symbols.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@contextmanager
def running(folder, *arguments):
    """A `ppmrx run` process that has recorded some symbols and has very many to go."""
    command = [sys.executable, "-m", "ppmrx", "run", "--symbols", "1e9", "-o", folder, *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=ROOT, text=True, **pipes) as process:
        try:
            give_up = time.monotonic() + 180
            while not ((folder / "run.json").exists() and len(rows(folder)) > 10):
                assert process.poll() is None, process.stderr.read()
                assert time.monotonic() < give_up
                time.sleep(0.05)
            yield process
        finally:
            process.kill()
