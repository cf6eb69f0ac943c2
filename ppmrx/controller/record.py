"""The run folder. docs/formats.md gives the layout."""

import json
from pathlib import Path
from types import TracebackType
from typing import Self

from ppmrx.config import Config, dump_config
from ppmrx.controller.loop import Reception
from ppmrx.errors import InputError
from ppmrx.files import write_atomically
from ppmrx.policies.policy import Policy
from ppmrx.policies.policy_file import save_policy
from ppmrx.policies.table import format_outcomes
from ppmrx.typedefs import StrPath

FORMAT_VERSION = 1


class RunWriter:
    """Creates a run folder and appends one row for each symbol."""

    def __init__(self, folder: StrPath, config: Config, policy: Policy, seed: int) -> None:
        path = Path(folder)
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise InputError(f"{folder} exists already, and a run is never overwritten")
        write_atomically(path / "config.yaml", dump_config(config))
        save_policy(policy, path / "policy.ppmrx")
        write_atomically(path / "run.json", json.dumps({"version": FORMAT_VERSION, "seed": seed}))
        self._file = (path / "symbols.csv").open("xb", buffering=0)
        self._file.write(b"symbol,sent,decided,outcomes\n")

    def append(self, index: int, sent: int, reception: Reception) -> None:
        """Hand one symbol's row to the operating system."""
        outcomes = format_outcomes(reception.outcomes)
        self._file.write(f"{index},{sent},{reception.decision},{outcomes}\n".encode())

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._file.close()
