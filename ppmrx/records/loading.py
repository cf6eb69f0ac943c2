"""A whole run folder as NumPy arrays."""

import gc
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ppmrx.config import Config
from ppmrx.policies.policy import Policy
from ppmrx.records.folder import open_run
from ppmrx.records.playback import Playback
from ppmrx.records.steps import COLUMNS, Steps
from ppmrx.records.symbols import outcome_text
from ppmrx.support.typedefs import Flags, Floats, Integers, StrPath

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, repr=False)
class RunRecord:
    """Everything that a run recorded. The arrays have a row for each symbol.

    Attributes:
        sent: The slot that held the pulse.
        decided: The decided slot; -1 if the symbol was erased.
        outcomes: Shape (symbols, windows); -1 throughout if it was erased.
        time: When it was received, in seconds since 1970; NaN in a simulation.
        erased: Whether it was.
        faults: Why, by the index of each erased symbol.
        tracking: The columns of tracking.csv, with NaN for an empty number. They are empty if
            the run did not track.
        config: Of the run.
        policy: What was played.
        seed: Of simulated counts and of random symbols.
        emulated: As in `RunResult`.
    """

    sent: Integers
    decided: Integers
    outcomes: NDArray[np.int8]
    time: Floats
    erased: Flags
    faults: dict[int, str]
    tracking: dict[str, NDArray[Any]]
    config: Config
    policy: Policy
    seed: int
    emulated: bool | None

    def columns(self) -> dict[str, Any]:
        """Return the symbols as `pandas.DataFrame` takes them, with the outcomes as text."""
        rows = zip(self.outcomes, self.erased, strict=True)
        return {
            "sent": self.sent,
            "decided": self.decided,
            "outcomes": ["" if erased else outcome_text(row.tobytes()) for row, erased in rows],
            "time": self.time,
            "erased": self.erased,
            "fault": [self.faults.get(index, "") for index in range(len(self.sent))],
        }

    def __repr__(self) -> str:
        errors = np.count_nonzero((self.sent != self.decided) & ~self.erased)
        origin = ", emulated" if self.emulated else ""
        return (
            f"<RunRecord {len(self.sent):,} symbols of order {self.policy.table.order}, "
            f"{errors:,} errors, {len(self.faults):,} erased{origin}>"
        )


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Each step has a list of counts. So many would set off searches of the whole heap in vain."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def load_run(folder: StrPath) -> RunRecord:
    """Read a run folder of any format version into memory. The run may still be going on.

    Raises:
        InputError: If the folder is damaged, with the file and the line.
    """
    run = open_run(folder)
    playback, windows = Playback(run), run.policy.table.windows
    # These grow in place. Joining pieces at the end would take twice the memory.
    sent, decided, times, outcomes = bytearray(), bytearray(), bytearray(), bytearray()
    faults: dict[int, str] = {}
    steps = [Steps.of([])]
    with _no_garbage_collection():
        for part in playback.parts():
            if isinstance(part, Steps):
                steps.append(part)
                continue
            records = part.records
            padded = np.full((len(records), windows), -1, np.int8)
            padded[part.symbols - part.first] = part.outcomes
            sent += records.sent.tobytes()
            decided += records.decided.tobytes()
            times += records.time.tobytes()
            outcomes += padded.tobytes()
            faults |= part.faults
    for warning in playback.warnings():
        _log.warning("%s", warning)
    return RunRecord(
        sent=np.frombuffer(sent, np.int64),
        decided=np.frombuffer(decided, np.int64),
        outcomes=np.frombuffer(outcomes, np.int8).reshape(-1, windows),
        time=np.frombuffer(times, np.float64),
        erased=np.frombuffer(decided, np.int64) < 0,
        faults=faults,
        tracking={name: np.concatenate([each.columns[name] for each in steps]) for name in COLUMNS},
        config=run.config,
        policy=run.policy,
        seed=run.seed,
        emulated=run.emulated,
    )
