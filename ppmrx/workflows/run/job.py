"""Running the controller on a bench, with known symbols, into a run folder."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ppmrx.analysis.result import RunResult
from ppmrx.config import ConfigSource
from ppmrx.config.checks import checked_confidence, checked_seed, checked_whole
from ppmrx.controller.description import describe_link
from ppmrx.controller.levels import dac_codes
from ppmrx.controller.link import Link, SymbolRecord
from ppmrx.controller.symbols import RandomSymbols
from ppmrx.errors import InputError
from ppmrx.policies.policy_file import PolicySource
from ppmrx.records.folder import RunFolder, open_run
from ppmrx.support.interrupts import Interrupts
from ppmrx.support.locking import locked
from ppmrx.support.statistics import DEFAULT_CONFIDENCE
from ppmrx.support.text import printable
from ppmrx.support.typedefs import Progress, StrPath
from ppmrx.tracking.layout import lay_out
from ppmrx.tracking.steps import TrackingStep
from ppmrx.tracking.tracker import Tracker
from ppmrx.workflows.links import open_link
from ppmrx.workflows.run.plan import plan_new, plan_resumed
from ppmrx.workflows.run.recorder import Recorder

_UPDATE_SECONDS = 0.25
_SIMULATED_WINDOWS = 2048
"""A simulation is written in pieces of this size, since nothing that it loses is gone for good."""
_log = logging.getLogger(__name__)


def run(
    config: ConfigSource = None,
    policy: PolicySource | None = None,
    *,
    symbols: int,
    output: StrPath,
    seed: int | None = None,
    resume: bool = False,
    watch: Callable[[RunResult], object] | None = None,
    progress: Progress | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
) -> RunResult:
    """Send random symbols, let the receiver decide them, and record each one.

    The config's `fpga` or `bench` section names the hardware; with neither, it is simulated.
    With a `phase_shifter` or `tracking.share`, probes between the symbols hold a lock.
    Warnings and erasures are logged as they happen, under the logger `ppmrx`.

    Args:
        config: The bench; by default the policy's own optics, or else the defaults.
        policy: A policy or its file; by default one is compiled for the config.
        symbols: How many symbols the record should hold in the end.
        output: The run folder.
        seed: Of the sent symbols and of simulated counts; by default 0.
        resume: Continue the run in `output`. Its config, policy and seed are then the defaults.
        watch: Called with the totals so far: between symbols, a few times a second, and once
            more when a run that has begun ends in any way.
        progress: Called with the steps done and the steps in all, while a policy is compiled.
        confidence: Of the intervals. The verdict is always at 99.9 %.

    Raises:
        InputError: If the bench cannot play the policy, or the folder cannot be written.
        InstrumentError: If an instrument is lost, there are too many faults, or no lock holds.
        KeyboardInterrupt: On Ctrl-C or SIGTERM, once the outputs are parked.
    """
    symbols, path = checked_whole("symbols", symbols, 1), Path(output)
    seed = None if seed is None else checked_seed(seed)
    confidence = checked_confidence(confidence)
    with ExitStack() as lock:
        if resume:
            open_run(path)  # Leaves no lock file in a folder that is not a run's.
            lock.enter_context(locked(path))
            session = _Session(
                plan_resumed(path, config, policy, seed), watch, confidence, new=False
            )
            session.read_back(symbols)
        else:
            plan = plan_new(path, config, policy, seed or 0, progress)
            session = _Session(plan, watch, confidence, new=True)
        session.record_up_to(symbols, lock)
    return session.result()


class _Session:
    """One stretch of a run, from connecting to parking."""

    def __init__(
        self,
        run: RunFolder,
        watch: Callable[[RunResult], object] | None,
        confidence: float,
        *,
        new: bool,
    ) -> None:
        self._run, self._watch, self._new = run, watch, new
        self._layout = None
        if run.tracks:
            self._layout = lay_out(run.config, dac_codes(run.policy, run.config.modulator).tolist())
        self._description = describe_link(run.config)
        self.recorder = Recorder(run, self._description, confidence)
        self._link: Link | None = None
        self._logged: set[str] = set()

    def read_back(self, symbols: int) -> None:
        """Take over what the folder holds, to go on to this many symbols."""
        totals = Counter(self._run.totals)
        totals.update(self.recorder.read_back(symbols))
        self._run = replace(self._run, totals=totals)

    def record_up_to(self, symbols: int, lock: ExitStack) -> None:
        """Connect, record and park. A new folder's lock is added to `lock`."""
        run, indices = self._run, range(self.recorder.tally().symbols, symbols)
        if not indices:
            self._update()
            return
        with Interrupts() as interrupts, ExitStack() as files, ExitStack() as hardware:
            with interrupts.allowed():
                link = hardware.enter_context(open_link(run.config, run.seed, indices.start))
                link.load(run.policy)
                sent = RandomSymbols(run.policy.table.order, run.seed)
                items: Iterator[SymbolRecord | TrackingStep]
                if self._layout:
                    items = Tracker(link, self._layout).play(sent, indices)
                else:
                    items = link.records(sent, indices)
            emulated = link.description.emulated or run.emulated
            self._link = link
            self._run = replace(run, instruments=link.description.instruments, emulated=emulated)
            # Only now, so that a bench that is switched off leaves no folder in the way.
            if self._new:
                lock.enter_context(locked(run.path))
                self._run.create()
            self.recorder.open(files)
            self._write_manifest()
            files.callback(self._note_rows)
            files.callback(self._update)
            self._update()
            self._record(items, interrupts)

    def result(self) -> RunResult:
        """Return the totals of every symbol recorded."""
        return self.recorder.tally().result(self._with_totals())

    def _record(self, items: Iterator[SymbolRecord | TrackingStep], interrupts: Interrupts) -> None:
        size = -(-_SIMULATED_WINDOWS // self._run.policy.table.windows)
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
                self._update()
                updated = time.monotonic()

    def _with_totals(self) -> RunFolder:
        totals = Counter(self._run.totals)
        totals.update(self._link.totals if self._link else {})
        return replace(self._run, totals=totals)

    def _update(self) -> None:
        result = self.result()
        for warning in result.warnings:
            if warning not in self._logged:
                self._logged.add(warning)
                _log.warning("%s", printable(warning))
        if self._watch:
            self._watch(result)
        if self._link and self._link.totals:
            self._write_manifest()

    def _write_manifest(self) -> None:
        replace(self._with_totals(), rows=self.recorder.rows()).write_manifest()

    def _note_rows(self) -> None:
        # The record is whole without this, and a full disk must not hide why the run has ended.
        try:
            self._write_manifest()
        except InputError as error:
            _log.warning("%s", printable(str(error)))
