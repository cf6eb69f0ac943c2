"""Running the controller on a bench, with known symbols, into a run folder."""

import logging
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from ppmrx.config import ConfigSource
from ppmrx.config.checks import checked_seed, checked_whole
from ppmrx.controller.link import Link, SymbolRecord
from ppmrx.errors import InputError
from ppmrx.policies.policy_file import PolicySource
from ppmrx.records.batches import Batch, batch_size, batches
from ppmrx.records.folder import SYMBOLS, RunFolder, open_run
from ppmrx.records.symbols import SymbolWriter
from ppmrx.records.tally import RunResult, RunTally
from ppmrx.support.interrupts import Interrupts
from ppmrx.support.locking import locked
from ppmrx.support.text import printable
from ppmrx.support.typedefs import StrPath
from ppmrx.workflows.links import open_link
from ppmrx.workflows.run.plan import plan_new, plan_resumed

_UPDATE_SECONDS = 0.25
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
) -> RunResult:
    """Send random symbols, let the receiver decide them, and record each one.

    The config's `fpga` or `bench` section names the hardware; with neither, it is simulated.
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

    Raises:
        InputError: If the bench cannot play the policy, or the folder cannot be written.
        InstrumentError: If an instrument is lost, or there are too many faults.
        KeyboardInterrupt: On Ctrl-C or SIGTERM, once the outputs are parked.
    """
    symbols, path = checked_whole("symbols", symbols, 1), Path(output)
    seed = None if seed is None else checked_seed(seed)
    with ExitStack() as lock:
        if resume:
            open_run(path)  # Leaves no lock file in a folder that is not a run's.
            lock.enter_context(locked(path))
            session = _Session(plan_resumed(path, config, policy, seed), watch)
            session.read_back(symbols)
        else:
            session = _Session(plan_new(path, config, policy, seed or 0), watch)
        session.record_up_to(symbols, lock)
    return session.result()


class _Session:
    """One stretch of a run, from connecting to parking."""

    def __init__(self, run: RunFolder, watch: Callable[[RunResult], object] | None) -> None:
        self._run, self._watch = run, watch
        self._tally = RunTally(run)
        self._size: int | None = None
        self._link: Link | None = None
        self._unscored: list[SymbolRecord] = []
        self._logged: set[str] = set()

    def read_back(self, symbols: int) -> None:
        """Score the symbols that the folder holds already."""
        reader = self._run.reader()
        for batch in batches(self._run.policy.table, reader):
            self._tally.add(batch)
        self._size = reader.size
        if self._tally.symbols > symbols:
            raise InputError(
                f"cannot resume {self._run.path}: it holds {self._tally.symbols:,} symbols, and "
                f"symbols is the number that it should hold in the end, got {symbols:,}"
            )

    def record_up_to(self, symbols: int, lock: ExitStack) -> None:
        """Connect, record and park. A new folder's lock is added to `lock`."""
        run, indices = self._run, range(self._tally.symbols, symbols)
        if not indices:
            self._update()
            return
        with Interrupts() as interrupts, ExitStack() as files, ExitStack() as hardware:
            with interrupts.allowed():
                link = hardware.enter_context(open_link(run.config, run.policy, run.seed))
            self._link, self._run = link, replace(run, instruments=link.instruments)
            # Only now, so that a bench that is switched off leaves no folder in the way.
            if self._size is None:
                lock.enter_context(locked(run.path))
                self._run.create()
            writer = SymbolWriter(run.path / SYMBOLS, indices.start, self._size)
            files.enter_context(closing(writer))
            files.callback(self._update)
            self._update()
            self._record(link, indices, writer, interrupts)

    def result(self) -> RunResult:
        """Return the totals of every symbol recorded."""
        records, self._unscored = self._unscored, []
        self._tally.add(Batch(self._run.policy.table, self._tally.symbols, records))
        return self._tally.result(self._with_totals())

    def _record(
        self, link: Link, indices: range, writer: SymbolWriter, interrupts: Interrupts
    ) -> None:
        records, most = link.records(indices), batch_size(self._run.policy.table)
        updated = time.monotonic()
        while True:
            with interrupts.allowed():
                record = next(records, None)
            if record is None:
                return
            writer.append(record)
            if record.decided is None:
                index = self._tally.symbols + len(self._unscored)
                _log.warning("symbol %s is erased: %s", f"{index:,}", printable(record.fault))
            self._unscored.append(record)
            if len(self._unscored) >= most or time.monotonic() - updated > _UPDATE_SECONDS:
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
            self._with_totals().write_manifest()
