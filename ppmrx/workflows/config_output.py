"""Writing a config that a command has made from another."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from ppmrx.config import Config, ConfigSource, dump_config
from ppmrx.errors import InputError
from ppmrx.support.files import write_atomically
from ppmrx.support.typedefs import StrPath


def write_config(path: StrPath, config: Config, comments: Iterable[str]) -> None:
    """Write a config in one step, under some lines of comment."""
    write_atomically(path, "".join(f"# {line}\n" for line in comments) + dump_config(config))


def refuse_to_replace(config: ConfigSource, output: StrPath | None) -> None:
    """Refuse to write a config over the file that it came from, whose comments would be lost."""
    if not isinstance(config, str | PathLike) or output is None:
        return
    if Path(output).exists() and Path(output).samefile(config):
        raise InputError(f"{output}: the output must not be the config itself; name another file")
