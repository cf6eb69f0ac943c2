"""The commands, and how an expected failure becomes an exit status."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from ppmrx.cli import (
    calibrate,
    compare,
    compile,
    decode,
    detector,
    emulate,
    encode,
    export,
    init,
    measure,
    report,
    run,
    show,
    sweep,
    validate,
)
from ppmrx.cli.common import ExitStatus, complain
from ppmrx.cli.display import compiling_noted
from ppmrx.cli.surroundings import ignore_matplotlib_settings
from ppmrx.errors import InputError, InstrumentError


def _with_bare_flags(parameters: list[Any]) -> list[Any]:
    """Keep Typer's help from showing `<bool>` after a flag, which takes no value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


class _Commands(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))

    def invoke(self, ctx: Any) -> None:
        """Keep a failure of standard output from exiting 1, which would read as a verdict."""
        try:
            try:
                super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except OSError as error:
            # Python would try, and fail, to flush once more as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                raise typer.Exit(ExitStatus.PIPE_CLOSED) from None
            raise InputError(str(error)) from error


app = typer.Typer(
    cls=_Commands, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)
for module in (
    init,
    compile,
    show,
    validate,
    sweep,
    run,
    report,
    measure,
    compare,
    encode,
    decode,
    emulate,
    calibrate,
    detector,
    export,
):
    app.command(module.__name__.rpartition(".")[2], cls=_Command)(module.command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"ppmrx {version('ppmrx')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Compile, run and validate adaptive receivers for pulse-position modulation."""


def main() -> None:
    """Run the command line, turning each expected failure into a message and an exit status."""
    # The libraries make millions of lasting objects. Searching those for garbage, while they load
    # and again at exit, would be a quarter of a short command's time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows may have a code page without the characters of a quoted value.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    ignore_matplotlib_settings()
    try:
        with compiling_noted():
            app(prog_name="ppmrx")
    except InputError as error:
        complain(f"error: {error}")
        sys.exit(ExitStatus.BAD_INPUT)
    except InstrumentError as error:
        complain(f"instrument fault: {error}")
        sys.exit(ExitStatus.INSTRUMENT_FAULT)
