"""The configs that ship with ppmrx."""

import os
from pathlib import Path

from ppmrx.config.values import plain_name
from ppmrx.errors import InputError
from ppmrx.support.output_kinds import OutputKind
from ppmrx.support.outputs import Outputs
from ppmrx.support.text import quoted
from ppmrx.support.typedefs import StrPath

STARTER = "starter"

_HERE = Path(__file__).parent
# An example is there to be edited, so once written it is the user's.
_EXAMPLE = OutputKind("an example", recognises=lambda file: False)


def examples() -> dict[str, Path]:
    """Return the file of each example, by name."""
    # The wheel carries the checkout's configs/ inside the package.
    installed = _HERE / "configs"
    folder = installed if installed.is_dir() else _HERE.parents[1] / "configs"
    return {file.stem: file for file in [_HERE / "starter.yaml", *sorted(folder.glob("*.yaml"))]}


def write_example(name: str, path: StrPath) -> None:
    """Write a copy of an example. An existing file is never replaced."""
    files = {plain_name(known): file for known, file in examples().items()}
    source = files.get(plain_name(name).removesuffix(".yaml"))
    if source is None:
        raise InputError(f"there is no example {quoted(name)}; choose from {', '.join(examples())}")
    if os.path.lexists(path):
        raise InputError(f"{path} exists already; give another name")
    Outputs().claim(path, _EXAMPLE).write(source.read_bytes())
