"""The `ppmrx` command. A subcommand imports the numerical code only when it runs."""

from ppmrx.cli.app import main

__all__ = ["main"]
