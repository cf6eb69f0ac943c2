"""`python -m benchmarks [NAME ...]` runs the named benchmarks, or all of them."""

import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version

NAMES = (
    "compiler",
    "montecarlo",
    "memory",
    "detector",
    "controller",
    "tracking",
    "verdict",
    "measure",
    "measure_coverage",
    "compare_coverage",
    "thresholds",
    "coding",
    "loopback",
    "commands",
    "first_use",
    "records",
    "fpga",
)


def main() -> None:
    """Print the machine, then one row for each figure."""
    names = sys.argv[1:] or NAMES
    if unknown := set(names) - set(NAMES):
        sys.exit(f"unknown benchmark {', '.join(sorted(unknown))}; choose from {', '.join(NAMES)}")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "qutip"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(libraries)
    for name in names:
        print(f"\n{name}")
        for what, figure in import_module(f"benchmarks.{name}").run():
            print(f"  {what:<58} {figure}", flush=True)


if __name__ == "__main__":
    main()
