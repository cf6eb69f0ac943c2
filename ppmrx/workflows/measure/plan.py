"""The runs of an experiment, and what its folder holds of them already.

That folder holds nothing but ordinary run folders, named for their kind, order and photons. They
are the whole state, so an experiment is resumed from them.
"""

import re
import shutil
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ppmrx.config import Config, load_config
from ppmrx.config.optics import FIXED_KINDS
from ppmrx.config.sweep import SweepConfig
from ppmrx.errors import InputError
from ppmrx.records.folder import MANIFEST, RunFolder, check_unused, open_run
from ppmrx.support.files import explained
from ppmrx.workflows.measure.direct import without_needless_lock
from ppmrx.workflows.run.plan import check_bench, with_config
from ppmrx.workflows.sweep.grid import expand

_NAME = re.compile(r"[a-z0-9]+-M\d+-N[\d.e+-]+")
_ORIGIN = {"measured", "windows", "simulated", "emulated"}


class Light(NamedTuple):
    """The light of a point.

    Attributes:
        photons: In a pulse.
        deviation: Of their count; None if a simulation was given them exactly.
        origin: The keys of a `calibration` section that say when and how they were counted.
    """

    photons: float
    deviation: float | None = None
    origin: Mapping[str, object] = {}


class Budget(NamedTuple):
    """A run is complete with this many symbols, or with this many errors."""

    symbols: int
    errors: int | None


@dataclass
class Entry:
    """One kind at one point.

    Attributes:
        config: At the photons that were asked for.
        path: Its run folder.
        seed: Of its symbols.
        budget: When it is complete.
        earlier: What that folder held at the start; None if there was none.
        symbols: Recorded so far.
        errors: Among them.
        predicted: Its error probability; None until a table was compiled.
    """

    config: Config
    path: Path
    seed: int
    budget: Budget
    earlier: RunFolder | None = None
    symbols: int = 0
    errors: int = 0
    predicted: float | None = None

    @property
    def remaining(self) -> int:
        """The symbols that it is expected to need yet; 0 only if it is complete."""
        symbols, errors = self.budget
        left = max(symbols - self.symbols, 0)
        if errors is None:
            return left
        if self.errors >= errors:
            return 0
        # The prediction weighs as much as one error.
        spent = self.symbols + 1 / max(self.predicted or 0.0, 1 / symbols)
        return min(left, max(round((errors - self.errors) * spent / (self.errors + 1)), 1))


@dataclass
class Point:
    """The kinds that share one light.

    Attributes:
        photons: To set: as asked for, or as its runs have had before.
        entries: One for each kind.
    """

    photons: float
    entries: list[Entry] = field(default_factory=list)

    @property
    def unfinished(self) -> list[Entry]:
        """The entries that are not complete."""
        return [entry for entry in self.entries if entry.remaining]


def plan(config: Config, folder: Path, seed: int) -> list[Point]:
    """Return the points of the config's `sweep` section, as if the folder were empty."""
    sweep = config.sweep or SweepConfig()
    if sweep.symbols is None:
        raise InputError("an experiment needs a budget: sweep.symbols (--symbols)")
    if sweep.vary:
        raise InputError(
            f"sweep.vary names {next(iter(sweep.vary))}, but of a bench only the kind, the order "
            "and the photons can be set; `ppmrx sweep` simulates other keys"
        )
    if sweep.photons is None:
        config = load_config(config, {"sweep.photons": config.signal.photons})
    budget = Budget(sweep.symbols, sweep.errors)
    points: dict[str, Point] = {}
    for place, _ in expand(config).points:
        kind, order, photons = place["kind"], place["order"], place["photons"]
        wanted = at_light(_for_kind(config, kind, order), Light(photons))
        if wanted.measurement != "displacement":
            raise InputError(f"no modulator can play the kind {kind}; `ppmrx sweep` simulates it")
        check_bench(wanted)
        name = f"M{order}-N{photons:g}"
        path, point = folder / f"{kind}-{name}", points.setdefault(name, Point(photons))
        if any(entry.path == path for entry in point.entries):
            raise InputError(f"two photon numbers of the experiment are both about {photons:g}")
        point.entries.append(Entry(wanted, path, _seed_of(path, seed), budget))
    return list(points.values())


def take_stock(points: list[Point], config: Config, folder: Path, seed: int) -> None:
    """Enter what the folder holds. Refuse it if any of its runs had another config or seed."""
    runs = {run.path: run for run in _earlier_runs(config, folder, seed)}
    photons = {_point_name(path): run.config.signal.photons for path, run in runs.items()}
    for point in points:
        for entry in point.entries:
            entry.earlier = runs.get(entry.path)
            if entry.earlier is None:
                check_unused(entry.path)
                continue
            for records in entry.earlier.reader().blocks():
                entry.symbols += len(records)
                entry.errors += int((records.decided != records.sent).sum()) - len(records.faults)
        begun = [entry.earlier for entry in point.unfinished if entry.earlier]
        point.photons = photons.get(_point_name(point.entries[0].path), point.photons)
        if begun:
            point.photons = begun[0].config.signal.photons


def at_light(config: Config, light: Light) -> Config:
    """Return the config with this light, and with its count in the `calibration` section."""
    changes: dict[str, object] = {"signal.photons": light.photons}
    if record := config.calibration:
        # This count owes nothing to the calibration's, and so shares none of its correlations.
        others = {
            first: {second: value for second, value in row.items() if second != "photons"}
            for first, row in (record.correlations or {}).items()
            if first != "photons"
        }
        config = load_config(config, {"calibration.correlations": None})
        changes["calibration.correlations"] = {k: row for k, row in others.items() if row} or None
        changes["calibration.uncertainty.photons"] = light.deviation
    elif light.deviation is not None:
        counted = {"good": True, "p_value": None, "uncertainty": {"photons": light.deviation}}
        changes["calibration"] = {**light.origin, **counted}
    return load_config(config, changes)


def create(run: RunFolder) -> None:
    """Write a run of no symbols under another name first, so that a kill leaves no part of one."""
    draft = run.path.with_name(f".{run.path.name}.tmp")
    with explained(run.path, "write"):
        if draft.exists():
            shutil.rmtree(draft)
        replace(run, path=draft).create()
        if run.path.exists():
            check_unused(run.path)
            shutil.rmtree(run.path)
        draft.rename(run.path)


def _for_kind(config: Config, kind: str, order: int) -> Config:
    changes = {"sweep": None, "receiver.kind": kind, "signal.order": order}
    if kind in FIXED_KINDS:
        changes["receiver.objective"] = "error"
    return load_config(config, changes)


def _earlier_runs(config: Config, folder: Path, seed: int) -> Iterator[RunFolder]:
    with explained(folder, "read"):
        paths = sorted(manifest.parent for manifest in folder.glob(f"*/{MANIFEST}"))
    for run in (open_run(path) for path in paths if _NAME.fullmatch(path.name)):
        own, light = run.config, Light(run.config.signal.photons)
        if record := own.calibration:
            origin = record.model_dump(include=_ORIGIN)
            light = Light(light.photons, record.uncertainty.photons, origin)
        if run.message:
            raise InputError(f"cannot resume {run.path}: it sent given symbols, not random ones")
        if run.seed != _seed_of(run.path, seed):
            raise InputError(
                f"cannot resume {run.path}: it was not measured with the seed {seed}; "
                "give the seed that it had, or choose another folder"
            )
        now = at_light(_for_kind(config, own.receiver.kind, own.signal.order), light)
        try:
            yield with_config(run, without_needless_lock(now, run.policy))
        except InputError as error:
            raise InputError(
                f"{error}. Choose another folder; `ppmrx compare` can join the two"
            ) from None


def _point_name(path: Path) -> str:
    return path.name.partition("-")[2]


def _seed_of(path: Path, seed: int) -> int:
    """Each run has symbols of its own, whatever other runs the experiment has."""
    return int(np.random.SeedSequence([seed, zlib.crc32(path.name.encode())]).generate_state(1)[0])
