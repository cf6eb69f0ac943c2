"""Measuring error rates against the photon number, for several receivers on one bench."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import groupby
from pathlib import Path

from ppmrx.analysis.run_counts import RunCounts
from ppmrx.config import Config, ConfigSource, load_config
from ppmrx.config.checks import checked_confidence, checked_seed
from ppmrx.config.optics import FIXED_KINDS
from ppmrx.controller.description import describe_link
from ppmrx.controller.link import Link
from ppmrx.errors import InputError
from ppmrx.fpga.fit import fit_policy
from ppmrx.policies.policy import compile
from ppmrx.records.folder import RunFolder, open_run
from ppmrx.support.interrupts import Interrupts
from ppmrx.support.locking import locked
from ppmrx.support.text import printable
from ppmrx.support.typedefs import Progress, StrPath
from ppmrx.workflows.compare import (
    ONE_SIGMA,
    Comparison,
    ComparisonFiles,
    ScoredRun,
    compare_scored,
    read_scored,
)
from ppmrx.workflows.links import open_link
from ppmrx.workflows.measure.direct import handicap, without_needless_lock
from ppmrx.workflows.measure.light import NO_WAY, LightControl, Wheel
from ppmrx.workflows.measure.plan import Entry, Light, Point, at_light, create, plan, take_stock
from ppmrx.workflows.measure.turns import Player, Turns
from ppmrx.workflows.run.session import Session

_log = logging.getLogger(__name__)


def measure(
    config: ConfigSource = None,
    *,
    output: StrPath,
    seed: int = 0,
    confidence: float = ONE_SIGMA,
    figure_format: str = "png",
    progress: Progress | None = None,
    stage: Callable[[str], object] | None = None,
    wheel: Wheel | None = None,
) -> Comparison:
    """Measure every point of the config's `sweep` section on its bench, and `compare` the runs.

    At each photon number it sets the light by counting, compiles each kind for the light that it
    found, and lets the kinds take turns. Calling it again resumes, and a larger budget adds.
    Warnings are logged as they happen, under the logger `ppmrx`.

    Args:
        config: The calibrated bench, and in `sweep` the kinds, orders, photons and budget.
        output: Folder for the runs, measured.csv and the figure.
        seed: Of the sent symbols and of simulated counts.
        confidence: Of each interval; by default 1 sigma. The verdicts are always at 99.9 %.
        figure_format: png, pdf or svg.
        progress: Called with the symbols recorded and the symbols that are expected in all.
        stage: Called with a few words on what it does now.
        wheel: For a bench with no attenuator. It is called again and again with the photons that
            are wanted, those counted and their deviation, until the user has made them agree.

    Raises:
        InputError: If a light cannot be reached, or the folder was begun with another config.
        InstrumentError: If an instrument is lost, there are too many faults, or no lock holds.
        KeyboardInterrupt: On Ctrl-C or SIGTERM, once the outputs are parked.
    """
    loaded, folder = load_config(config), Path(output)
    seed, confidence = checked_seed(seed), checked_confidence(confidence)
    points, files = plan(loaded, folder, seed), ComparisonFiles(folder, figure_format)
    experiment = _Experiment(loaded, points, confidence, progress, stage, wheel)
    with ExitStack() as lock:
        if folder.exists():
            lock.enter_context(locked(folder))
            experiment.say("reading the runs so far")
            take_stock(points, loaded, folder, seed)
            experiment.complete(lambda: None)
        else:
            # Not before there is a run to write, so that a refusal leaves no folder behind.
            experiment.complete(lambda: lock.enter_context(locked(folder)))
        return compare_scored(experiment.scored(), files)


class _Experiment:
    """Takes the points in their order, on as few links as can play them."""

    def __init__(
        self,
        config: Config,
        points: list[Point],
        confidence: float,
        progress: Progress | None,
        stage: Callable[[str], object] | None,
        wheel: Wheel | None,
    ) -> None:
        self._config, self._points, self._confidence = config, points, confidence
        self._entries = [entry for point in points for entry in point.entries]
        self._progress, self._stage, self._wheel = progress, stage, wheel
        self._simulated, self._attenuates = describe_link(config).simulated, bool(config.attenuator)
        self._scored: dict[Path, ScoredRun] = {}
        self._warned: set[str] = set()

    def complete(self, claim_folder: Callable[[], object]) -> None:
        """Fill every budget. `claim_folder` is called once, when all that can be checked is."""
        points = [point for point in self._points if point.unfinished]
        lights = [point.photons for point in points]
        if len(lights) > 1 and not (self._attenuates or self._simulated or self._wheel):
            raise InputError(NO_WAY)
        for index, (_, group) in enumerate(groupby(points, self._link_of)):
            shared = list(group)
            config = self._link_config(shared[0])
            # The outputs are parked before the files are closed.
            with Interrupts() as interrupts, ExitStack() as files, ExitStack() as hardware:
                with interrupts.allowed():
                    self.say("connecting")
                    link = hardware.enter_context(open_link(config, *self._stream(shared)))
                    control = LightControl(link, config, self._wheel)
                    if index == 0:
                        self.say("checking that every light can be reached")
                        control.check_reach(lights)
                        self._preview(points)
                if index == 0:
                    claim_folder()
                for point in shared:
                    self._measure(point, link, control, interrupts, files)
                    files.close()

    def scored(self) -> Iterator[ScoredRun]:
        """Yield every run. One that was begun earlier is read again, with all its checks."""
        for number, entry in enumerate(self._entries, 1):
            self.say(f"comparing run {number} of {len(self._entries)}")
            scored = self._scored.pop(entry.path, None)
            yield scored or read_scored(open_run(entry.path), self._confidence)

    def say(self, stage: str) -> None:
        """Tell the caller what goes on."""
        if self._stage:
            self._stage(stage)

    def _link_of(self, point: Point) -> tuple[int, float]:
        """A link has one order. A simulation with no attenuator has one light too."""
        fixed = self._simulated and not self._attenuates
        return point.entries[0].config.signal.order, point.photons if fixed else 0.0

    def _link_config(self, point: Point) -> Config:
        config = point.entries[0].config
        if self._simulated and not self._attenuates:
            return config
        # The bench is as it was calibrated. A simulated attenuator takes its range from that.
        return load_config(config, {"signal.photons": self._config.signal.photons})

    def _stream(self, points: list[Point]) -> tuple[int, int]:
        """Return the seed of simulated light, and how far it has been used."""
        link = self._link_of(points[0])
        entries = [
            e for point in self._points if self._link_of(point) == link for e in point.entries
        ]
        return entries[0].seed, sum(entry.symbols for entry in entries)

    def _preview(self, points: list[Point]) -> None:
        """Compile for the light that is asked for, to refuse now what would fail hours later."""
        self.say("checking that every table can be played")
        for entry in (entry for point in points for entry in point.unfinished):
            config = entry.config
            may_fail = config.receiver.kind in FIXED_KINDS
            # A simulation takes little longer than compiling does.
            if self._simulated and not may_fail and entry.budget.errors is None:
                continue
            try:
                policy = compile(config)
                if config.fpga:
                    fit_policy(config, policy)
            except InputError as error:
                raise InputError(f"at {config.signal.photons:g} photons, {error}") from None
            entry.predicted = policy.error_probability

    def _measure(
        self,
        point: Point,
        link: Link,
        control: LightControl,
        interrupts: Interrupts,
        files: ExitStack,
    ) -> None:
        entries, asked = point.unfinished, point.entries[0].config.signal.photons
        label = f"{asked:g} photons ({self._points.index(point) + 1} of {len(self._points)})"
        with interrupts.allowed():
            self.say(f"{label}: reading")
            sessions = {e.path: self._resumed(e, e.earlier, files) for e in entries if e.earlier}
            self.say(f"{label}: setting the light")
            light = control.set(point.photons, sum(e.remaining for e in entries if e.earlier))
            self.say(f"{label}: compiling")
            sessions |= {e.path: self._new(e, light) for e in entries if not e.earlier}
        players = [Player(entry, sessions[entry.path]) for entry in entries]
        for entry, session in players:
            session.connect(link)
            if session.is_new:
                create(session.run)
                files.enter_context(locked(entry.path))
            elif light.deviation is not None:
                session.note_light(light.photons, light.deviation)
            session.open(files)
            start = session.result()
            entry.predicted = start.predicted
            if warning := handicap(session.run.config, session.run.policy, start):
                self._warn(entry, warning)

        def announce(entry: Entry, round_: int) -> None:
            self.say(f"{label}: {entry.config.receiver.kind}, round {round_}")

        first_symbols = [session.symbols for _, session in players]
        Turns(link, interrupts, announce).play(players)
        with interrupts.allowed():
            self.say(f"{label}: counting the light again")
            mean = control.mean_since(light)
        for (entry, session), first in zip(players, first_symbols, strict=True):
            if mean:
                session.note_mean_light(first, *mean)
            if counts := session.recorder.counts:
                self._scored[entry.path] = ScoredRun(session.run, session.recorder.tally(), counts)

    def _resumed(self, entry: Entry, run: RunFolder, files: ExitStack) -> Session:
        files.enter_context(locked(run.path))
        session = self._session(entry, run)
        session.read_back(entry.budget.symbols)
        if session.symbols != entry.symbols:
            raise InputError(f"{run.path} has grown since the experiment began; run it again")
        return session

    def _new(self, entry: Entry, light: Light) -> Session:
        config = at_light(entry.config, light)
        policy = compile(config)
        config = without_needless_lock(config, policy)
        session = self._session(entry, RunFolder(entry.path, config, policy, entry.seed))
        session.recorder.counts = RunCounts(session.recorder.tally().model, config)
        return session

    def _session(self, entry: Entry, run: RunFolder) -> Session:
        return Session(run, self._report, self._confidence, partial(self._warn, entry))

    def _report(self, _: object) -> None:
        if self._progress:
            done = sum(entry.symbols for entry in self._entries)
            self._progress(done, done + sum(entry.remaining for entry in self._entries))

    def _warn(self, entry: Entry, warning: str) -> None:
        """What holds for the whole bench is said of its first run only."""
        if warning not in self._warned:
            self._warned.add(warning)
            _log.warning("%s: %s", entry.path.name, printable(warning))
