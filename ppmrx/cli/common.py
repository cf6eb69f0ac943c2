"""The options and the output that subcommands share."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ppmrx.cli.display import progress_display
from ppmrx.cli.surroundings import reserved_output, write_result
from ppmrx.errors import InputError
from ppmrx.support.text import printable

if TYPE_CHECKING:
    from ppmrx.config import Config
    from ppmrx.policies.policy import Policy
    from ppmrx.support.typedefs import Progress


class ExitStatus(IntEnum):
    """How a command ended, other than well. Typer itself turns Ctrl-C into 130."""

    DISAGREES = 1
    BAD_INPUT = 2
    INSTRUMENT_FAULT = 3
    PIPE_CLOSED = 141


def parse_count(text: object) -> int:
    """Read a whole number from the command line by the rules of a config, so `1e6` is one."""
    from ppmrx.config.checks import checked_whole

    try:
        return checked_whole("it", text, 0)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


def _reserve_output(context: typer.Context, as_json: bool) -> bool:
    if as_json:
        context.with_resource(reserved_output())
    return as_json


ConfigFile = Annotated[
    Path | None, typer.Argument(metavar="[CONFIG]", help="YAML config.", show_default=False)
]
PolicyArgument = Annotated[Path, typer.Argument(metavar="POLICY", help="Policy file.")]
PolicyFile = Annotated[
    Path | None, typer.Option("--policy", help="Play this policy file instead of compiling one.")
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Override a config value."),
]
Symbols = Annotated[
    int, typer.Option("--symbols", parser=parse_count, metavar="N", help="Symbols, such as 1e6.")
]
FigureFormat = Annotated[str, typer.Option("--format", help="png, pdf or svg.")]
Seed = Annotated[int, typer.Option("--seed", help="Seed of the random streams.")]
Confidence = Annotated[float, typer.Option("--confidence", help="Confidence of the interval.")]
WorkerCount = Annotated[
    int | None, typer.Option("--workers", help="Threads. By default one for each core.")
]
AsJson = Annotated[
    bool,
    typer.Option(
        "--json", callback=_reserve_output, help="Print one JSON object and nothing else."
    ),
]


def read_config(file: Path | None, assignments: list[str] | None) -> Config:
    """Return the file's config, or the defaults, with every `--set` applied."""
    from ppmrx.config import load_config, parse_overrides

    return load_config(file, parse_overrides(assignments or []))


def read_config_and_policy(
    file: Path | None, assignments: list[str] | None, policy_file: Path | None
) -> tuple[Config, Policy | None]:
    """As `read_config`, but given a policy and no config, `--set` changes the policy's optics."""
    from ppmrx.config import load_config, parse_overrides
    from ppmrx.policies.policy_file import load_policy

    policy = None if policy_file is None else load_policy(policy_file)
    source = policy.config if policy and file is None else file
    overrides = parse_overrides(assignments or [])
    if policy and "receiver.kind" in overrides:
        raise InputError("--set receiver.kind has no effect on a policy that is already compiled")
    return load_config(source, overrides), policy


def complain(message: str) -> None:
    """Write to standard error, as plain text."""
    print(printable(message), file=sys.stderr)


def print_json(fields: Mapping[str, object]) -> None:
    """Write one strict JSON object to standard output."""
    write_result(json.dumps(fields, allow_nan=False, default=str) + "\n")


def print_rows(rows: Iterable[tuple[str, str]]) -> None:
    """Write labels and values in two columns, as plain text."""
    rows = list(rows)
    width = max(len(label) for label, _ in rows)
    for label, value in rows:
        print(printable(f"{label:<{width}}  {value}"))


@contextmanager
def progress_bar(stage: str, then: str = "finishing") -> Iterator[Progress]:
    """Show the progress of a job with one stage that is counted, and `then` what follows it."""
    with progress_display(stage) as display:
        yield display.counter(stage, then)
