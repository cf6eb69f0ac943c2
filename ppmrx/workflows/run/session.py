"""Recording into one run folder from an open link, at once or in turns with other folders."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice

from ppmrx.analysis.result import RunResult
from ppmrx.controller.description import describe_link
from ppmrx.controller.levels import dac_codes
from ppmrx.controller.link import Link, SymbolRecord
from ppmrx.errors import InputError
from ppmrx.records.folder import LightSetting, MeanLight, RunFolder
from ppmrx.records.lights import light_warning
from ppmrx.support.interrupts import Interrupts
from ppmrx.support.text import printable
from ppmrx.tracking.layout import lay_out
from ppmrx.tracking.steps import TrackingStep
from ppmrx.workflows.run.recorder import Recorder

_UPDATE_SECONDS = 0.25
_SIMULATED_WINDOWS = 2048
"""A simulation is written in pieces of this size, since nothing that it loses is gone for good."""
_log = logging.getLogger(__name__)


def _log_warning(warning: str) -> None:
    _log.warning("%s", printable(warning))


class Session:
    """One stretch of a run: `read_back` if it has begun, `connect`, `open`, and then its turns.

    Args:
        run: What is played, and where it goes.
        watch: Called with the totals so far.
        confidence: Of their intervals.
        warn: Called once with each of their warnings.

    Attributes:
        run: As it stands, but for a core's totals in the turn that is going on.
        layout: Where to probe; None if the run holds no lock.
        recorder: Has the tally.
        is_new: Nothing was read back.
    """

    def __init__(
        self,
        run: RunFolder,
        watch: Callable[[RunResult], object] | None,
        confidence: float,
        warn: Callable[[str], object] = _log_warning,
    ) -> None:
        self.run, self._watch, self._warn, self.is_new = run, watch, warn, True
        self.layout = None
        if run.tracks:
            self.layout = lay_out(run.config, dac_codes(run.policy, run.config.modulator).tolist())
        self._description = describe_link(run.config)
        self.recorder = Recorder(run, self._description, confidence)
        self._link: Link | None = None
        self._totals_before: Mapping[str, int] | None = None
        self._warned: set[str] = set()

    @property
    def symbols(self) -> int:
        """The symbols recorded so far."""
        return self.recorder.tally().symbols

    def read_back(self, symbols: int) -> None:
        """Take over what the folder holds, to go on to this many symbols."""
        totals = Counter(self.run.totals)
        totals.update(self.recorder.read_back(symbols))
        self.run, self.is_new = replace(self.run, totals=totals), False

    def connect(self, link: Link) -> None:
        """Note the instruments that will play."""
        self._link, emulated = link, link.description.emulated or self.run.emulated
        self.run = replace(self.run, instruments=link.description.instruments, emulated=emulated)

    def note_light(self, photons: float, error: float) -> None:
        """Note that the light was set, and what it counted. `open` stores that."""
        symbol = self.symbols
        used = [light for light in self.run.lights if light.symbol < symbol]
        self.run = replace(self.run, lights=(*used, LightSetting(symbol, photons, error)))
        if warning := light_warning(self.run, self.run.lights[-1:]):
            self._warn(warning)

    def note_mean_light(self, first: int, photons: float, error: float) -> None:
        """Note the mean light of the symbols from `first` on, if that of all before is known."""
        earlier, symbols = self.run.mean_light or MeanLight(0, 0.0, 0.0), self.symbols
        if earlier.symbols != first or symbols == first:
            return
        old, new = first / symbols, 1 - first / symbols
        # Added as if they were one error, since both hold that of the calibration.
        error = old * earlier.photons_error + new * error
        mean = MeanLight(symbols, old * earlier.photons + new * photons, error)
        self.run = replace(self.run, mean_light=mean)

    def open(self, files: ExitStack) -> None:
        """Start appending to the folder, until `files` is closed."""
        self.recorder.open(files)
        self._write_manifest()
        files.callback(self._note_rows)
        files.callback(self.update)
        self.update()

    def begin_turn(self) -> None:
        """Count a core's totals for this run from now on, to `end_turn` or until it has stopped."""
        assert self._link is not None
        self._totals_before = self._link.totals

    def end_turn(self) -> None:
        """Leave the link to another run."""
        self.run, self._totals_before = self._with_totals(), None
        self.update()

    def record(self, items: Iterator[SymbolRecord | TrackingStep], interrupts: Interrupts) -> None:
        """Write what the link or its tracker yields, to the end."""
        size = -(-_SIMULATED_WINDOWS // self.run.policy.table.windows)
        updated = time.monotonic()
        while True:
            piece: list[SymbolRecord | TrackingStep] = []
            try:
                with interrupts.allowed():
                    piece.extend(islice(items, size if self._description.simulated else 1))
            finally:
                self.recorder.write(piece)
            if not piece:
                return
            if time.monotonic() - updated > _UPDATE_SECONDS:
                self.update()
                updated = time.monotonic()

    def result(self) -> RunResult:
        """Return the totals of every symbol recorded."""
        return self.recorder.tally().result(self._with_totals())

    def update(self) -> None:
        """Hand out the totals so far and any new warning, and store a core's totals."""
        result = self.result()
        for warning in result.warnings:
            if warning not in self._warned:
                self._warned.add(warning)
                self._warn(warning)
        if self._watch:
            self._watch(result)
        if self._link and self._link.totals:
            self._write_manifest()

    def _with_totals(self) -> RunFolder:
        totals = Counter(self.run.totals)
        if self._link:
            now = self._link.totals
            totals.update(now)
            # Between turns that leaves zeros, which still mark the run as a core's.
            totals.subtract(now if self._totals_before is None else self._totals_before)
        return replace(self.run, totals=totals)

    def _write_manifest(self) -> None:
        replace(self._with_totals(), rows=self.recorder.rows()).write_manifest()

    def _note_rows(self) -> None:
        # The record is whole without this, and a full disk must not hide why the run has ended.
        try:
            self._write_manifest()
        except InputError as error:
            _log_warning(str(error))
