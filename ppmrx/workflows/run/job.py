"""Running the controller on a bench, with known symbols, into a run folder."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path

from ppmrx.analysis.result import RunResult
from ppmrx.calibration.light_level import LightSetter
from ppmrx.config import ConfigSource
from ppmrx.config.checks import checked_confidence, checked_seed, checked_whole
from ppmrx.controller.link import SymbolRecord
from ppmrx.controller.symbols import RandomSymbols
from ppmrx.policies.policy_file import PolicySource
from ppmrx.records.folder import open_run
from ppmrx.support.interrupts import Interrupts
from ppmrx.support.locking import locked
from ppmrx.support.statistics import DEFAULT_CONFIDENCE
from ppmrx.support.typedefs import Progress, StrPath
from ppmrx.tracking.steps import TrackingStep
from ppmrx.tracking.tracker import Tracker
from ppmrx.workflows.links import open_link
from ppmrx.workflows.run.plan import plan_new, plan_resumed
from ppmrx.workflows.run.session import Session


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
    With an `attenuator`, `signal.photons` is first set by counting.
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
            session = Session(plan_resumed(path, config, policy, seed), watch, confidence)
            session.read_back(symbols)
        else:
            plan = plan_new(path, config, policy, seed or 0, progress)
            session = Session(plan, watch, confidence)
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
            link.load(run.policy)
            if link.description.attenuates:
                session.note_light(*LightSetter(link, run.config).set_for_run(symbols))
            sent = RandomSymbols(run.policy.table.order, run.seed)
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
