"""The command that loads a bitstream, written so that a user can paste it into their shell."""

import re
import shlex
import sys
from pathlib import PurePath

from ppmrx.fpga.boards.catalogue import Board

# Between double quotes cmd.exe still expands %NAME%, and PowerShell $name and backticks. It also
# takes curly quotes for straight ones. The two shells have no escape in common.
_EXPANDED_ON_WINDOWS = re.compile(r"%.*%|[$`\u201c-\u201e]")
_EXPANDED_ON_POSIX = re.compile(r'[$`"\\!]')
_PLAIN = re.compile(r"[\w./\\:-]+")


def load_command(board: Board, bitstream: PurePath, *, flash: bool = False) -> str:
    """Return the command that loads the FPGA, or its flash.

    If `loading_warning` has one, the command names the file without its folder.
    """
    options = f"-b {board.loader_name} -f" if flash else f"-b {board.loader_name}"
    return f"openFPGALoader {options} {_argument(bitstream) or bitstream.name}"


def loading_warning(bitstream: PurePath) -> str | None:
    """Return a warning if the load command cannot name the bitstream's folder."""
    if _argument(bitstream):
        return None
    return (
        f"run the load command inside {bitstream.parent}: that name cannot be quoted for both "
        "cmd.exe and PowerShell"
    )


def _argument(path: PurePath) -> str | None:
    """Return a path as one argument. Double quotes are the only ones that every shell knows."""
    text = str(path)
    if text.startswith("-"):
        text = f"./{text}"
    if sys.platform == "win32":
        if _EXPANDED_ON_WINDOWS.search(text):
            return None
    elif _EXPANDED_ON_POSIX.search(text):
        return shlex.quote(text)
    return text if _PLAIN.fullmatch(text) else f'"{text}"'
