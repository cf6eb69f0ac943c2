"""`ppmrx compile`."""

import time
from pathlib import Path
from typing import Annotated

import typer

from ppmrx.cli.common import AsJson, Assignments, ConfigFile, complain, progress_bar, read_config
from ppmrx.cli.show import print_summary


def command(
    output: Annotated[Path, typer.Option("-o", "--output", help="Policy file to write.")],
    config: ConfigFile = None,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Find the best strategy for a config and write it as a policy file."""
    from ppmrx import compile, save_policy
    from ppmrx.analysis.intervals import calibrated_interval
    from ppmrx.analysis.prediction import detector_warnings
    from ppmrx.policies.dac_cost import dac_warnings
    from ppmrx.policies.policy_file import check_replaceable

    loaded = read_config(config, assignments)
    check_replaceable(output)
    with progress_bar("compiling", then="evaluating the policy") as progress:
        started = time.perf_counter()
        policy = compile(loaded, progress=progress)
        seconds = time.perf_counter() - started
        save_policy(policy, output)
        interval, loose = calibrated_interval(policy, loaded)
        warnings = [*detector_warnings(loaded), *dac_warnings(policy), *loose]
    for warning in warnings:
        complain(f"warning: {warning}")
    print_summary(
        policy, as_json, error_probability_interval=interval, seconds=seconds, warnings=warnings
    )
    if not as_json:
        if interval[0] < interval[1]:
            print("\nThe true error probability is {:.4e} to {:.4e}, at 99.9 %.".format(*interval))
        print(f"\nCompiled in {seconds:.2f} s.")
