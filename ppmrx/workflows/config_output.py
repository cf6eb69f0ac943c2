"""Writing a config that a command has made from another."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from ppmrx.config import Config, ConfigSource, dump_config
from ppmrx.errors import InputError
from ppmrx.support.outputs import Output
from ppmrx.support.typedefs import StrPath


def write_config(output: Output, config: Config, comments: Iterable[str] = ()) -> None:
    """Write a config under the heading of its kind and some lines of comment."""
    text = "".join(f"# {line}\n" for comment in comments for line in comment.splitlines())
    output.write(f"{output.kind.mark}\n{text}{dump_config(config)}")


def refuse_to_replace(config: ConfigSource, output: StrPath | None) -> None:
    """Refuse to write a config over the file that it came from, whose comments would be lost."""
    if not isinstance(config, str | PathLike) or output is None:
        return
    if Path(output).exists() and Path(output).samefile(config):
        raise InputError(f"{output}: the output must not be the config itself; name another file")
