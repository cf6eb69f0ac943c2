"""Timing a call, or a whole process."""

import subprocess
import sys
import time
from collections.abc import Callable

# A child's peak memory starts at its parent's, so a small process in between starts the command.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.check_call(sys.argv[1:])
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def best_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """Return the shortest of several runs, which is the one least disturbed."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def run_command(*arguments: object) -> tuple[float, float, str]:
    """Run ppmrx in a new process; return its seconds, peak megabytes and output. POSIX only."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", "ppmrx", *map(str, arguments)]
    *output, usage = subprocess.check_output(command, text=True).splitlines()
    seconds, peak = map(float, usage.split())
    return seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, "\n".join(output)
