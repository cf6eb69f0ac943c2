"""Plays the manual in the working folder, as a reader would: `python play.py PAGE_OR_NOTEBOOK...`.

Of a page it runs each Python block and each `ppmrx` command in an sh or console block, and holds
the output against what the page shows, where `...` stands for anything. A block is passed over if
the line before it is `<!-- not played: REASON -->`. Of a notebook it runs every cell.
"""

import doctest
import os
import re
import shlex
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

PPMRX = [sys.executable, "-m", "ppmrx"]
_BLOCK = re.compile(r"(?ms)^(<!-- not played: [^\n]*\n)?```(\w+)\n(.*?)^```")
_PROMPTS = {"console": r"\$ ppmrx ", "sh": "ppmrx "}
_TIMEOUT_SECONDS = 300
_EXIT_1 = ("Inconsistent", "complete   no")


def play_page(page: Path) -> None:
    """Run a page's examples. An emulator that it starts serves until the page ends."""
    played = 0
    with ExitStack() as emulators:
        for excuse, language, text in _BLOCK.findall(page.read_text("utf-8")):
            if language == "python" and not excuse:
                subprocess.run([sys.executable, "-c", text], check=True)
                played += 1
            elif language in _PROMPTS and not excuse:
                for example in re.split(f"(?m)^{_PROMPTS[language]}", text)[1:]:
                    command, _, shown = example.partition("\n")
                    print(f"{page.name}: ppmrx {command}", flush=True)
                    arguments = shlex.split(command, comments=True)
                    if arguments[0] == "emulate":
                        _serve(arguments, emulators)
                    else:
                        _check(arguments, shown if language == "console" else "")
                    played += 1
    if not played:
        sys.exit(f"{page} has no example")


def play_notebook(path: Path) -> None:
    """Run a notebook in a fresh kernel. Each figure in it must come out as a picture."""
    import nbformat
    from nbclient import NotebookClient

    print(path.name, flush=True)
    notebook = NotebookClient(nbformat.read(path, as_version=4), timeout=900).execute()
    shown = [output.get("data", {}) for c in notebook.cells for output in c.get("outputs", [])]
    figures = [data for data in shown if "Figure size" in data.get("text/plain", "")]
    if not figures or not all("image/png" in data for data in figures):
        sys.exit(f"{path}: a figure shows as text alone")


def _check(arguments: list[str], shown: str) -> None:
    finished = subprocess.run([*PPMRX, *arguments], capture_output=True, text=True, check=False)
    disagrees = any(words in shown for words in _EXIT_1)
    printed = finished.stdout.replace(os.sep, "/")  # The pages spell paths as POSIX does.
    as_shown = doctest.OutputChecker().check_output(shown or "...", printed, doctest.ELLIPSIS)
    if finished.returncode != disagrees or not as_shown:
        sys.exit(
            f"status {finished.returncode}, and it printed\n{finished.stdout}{finished.stderr}"
        )


def _serve(arguments: list[str], emulators: ExitStack) -> None:
    process = emulators.enter_context(subprocess.Popen([*PPMRX, *arguments]))
    emulators.callback(process.terminate)
    written, give_up = (
        Path(arguments[arguments.index("-o") + 1]),
        time.monotonic() + _TIMEOUT_SECONDS,
    )
    while not written.exists():
        if process.poll() is not None or time.monotonic() > give_up:
            sys.exit("the emulator did not start")
        time.sleep(0.1)


if __name__ == "__main__":
    for name in map(Path, sys.argv[1:]):
        (play_notebook if name.suffix == ".ipynb" else play_page)(name)
