"""Running the controller on a bench, with known symbols, into a run folder."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path

from ppmrx.analysis.result import RunResult
from ppmrx.calibration.light_level import LightSetter
from ppmrx.config import ConfigSource
from ppmrx.config.checks import checked_confidence, checked_seed, checked_whole
from ppmrx.controller.link import SymbolRecord
from ppmrx.errors import InputError
from ppmrx.policies.policy_file import PolicySource
from ppmrx.records.folder import open_run
from ppmrx.records.message_input import MessageSource
from ppmrx.support.interrupts import Interrupts
from ppmrx.support.locking import locked
from ppmrx.support.statistics import DEFAULT_CONFIDENCE
from ppmrx.support.typedefs import Progress, StrPath
from ppmrx.tracking.steps import TrackingStep
from ppmrx.tracking.tracker import Tracker
from ppmrx.workflows.links import open_link
from ppmrx.workflows.run.plan import check_same_message, plan_new, plan_resumed, symbols_to_hold
from ppmrx.workflows.run.session import Session

_log = logging.getLogger(__name__)


def run(
    config: ConfigSource = None,
    policy: PolicySource | None = None,
    *,
    symbols: int | None = None,
    output: StrPath,
    send: MessageSource | None = None,
    seed: int | None = None,
    resume: bool = False,
    watch: Callable[[RunResult], object] | None = None,
    progress: Progress | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
) -> RunResult:
    """Send random or given symbols, let the receiver decide them, and record each one.

    The config's `fpga` or `bench` section names the hardware; with neither, it is simulated.
    With a `phase_shifter` or `tracking.share`, probes between the symbols hold a lock.
    With an `attenuator`, `signal.photons` is first set by counting.
    Warnings and erasures are logged as they happen, under the logger `ppmrx`.

    Args:
        config: The bench; by default the policy's own optics, or else the defaults.
        policy: A policy or its file; by default one is compiled for the config.
        symbols: How many symbols the record should hold in the end; by default all of `send`.
        output: The run folder.
        send: Your own symbols, as an array of slots, an npy file, or text with one slot a line.
            The folder keeps a copy.
        seed: Of random symbols and of simulated counts; by default 0.
        resume: Continue the run in `output`. Its config, policy, seed and given symbols are then
            the defaults.
        watch: Called with the totals so far: between symbols, a few times a second, and once
            more when a run that has begun ends in any way.
        progress: Called with the steps done and the steps in all, while a policy is compiled.
        confidence: Of the intervals. The verdict is always at 99.9 %.

    Raises:
        InputError: If the bench cannot play the policy or the symbols, or the folder cannot be
            written.
        InstrumentError: If an instrument is lost, there are too many faults, or no lock holds.
        KeyboardInterrupt: On Ctrl-C or SIGTERM, once the outputs are parked.
    """
    path = Path(output)
    symbols = None if symbols is None else checked_whole("symbols", symbols, 1)
    seed = None if seed is None else checked_seed(seed)
    confidence = checked_confidence(confidence)
    with ExitStack() as lock:
        if resume:
            open_run(path)  # Leaves no lock file in a folder that is not a run's.
            lock.enter_context(locked(path))
            plan = plan_resumed(path, config, policy, seed)
            if send is not None:
                check_same_message(plan, send)
        else:
            new = plan_new(path, config, policy, seed or 0, symbols, send, progress)
            plan = lock.enter_context(new)
        symbols = symbols_to_hold(symbols, plan.message)
        session = Session(plan, watch, confidence)
        if resume:
            session.read_back(symbols)
        if plan.message and symbols < len(plan.message):
            _log.warning(
                "this stops after %s of the %s given symbols; --resume sends the rest",
                f"{symbols:,}",
                f"{len(plan.message):,}",
            )
        _record_up_to(session, symbols, lock)
    return session.result()


def _record_up_to(session: Session, symbols: int, lock: ExitStack) -> None:
    """Connect, record and park. A new folder's lock is added to `lock`."""
    run, indices = session.run, range(session.symbols, symbols)
    if not indices:
        session.update()
        return
    with Interrupts() as interrupts, ExitStack() as files, ExitStack() as hardware:
        with interrupts.allowed():
            link = hardware.enter_context(open_link(run.config, run.seed, indices.start))
            if run.message and link.description.cannot_send:
                raise InputError(link.description.cannot_send)
            link.load(run.policy)
            if link.description.attenuates:
                session.note_light(*LightSetter(link, run.config).set_for_run(symbols))
            sent = run.source()
            items: Iterator[SymbolRecord | TrackingStep]
            if session.layout:
                items = Tracker(link, session.layout).play(sent, indices)
            else:
                items = link.records(sent, indices)
        session.connect(link)
        # Only now, so that a bench that is switched off leaves no folder in the way.
        if session.is_new:
            lock.enter_context(locked(run.path))
            session.run.create()
        session.open(files)
        session.begin_turn()
        session.record(items, interrupts)
