"""The run folder. docs/runs.md gives the layout."""

import hashlib
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ppmrx.config import Config, dump_config, load_config
from ppmrx.config.phase import tracked_share
from ppmrx.controller.link import TOTALS, SymbolRecord
from ppmrx.controller.symbols import GivenSymbols, RandomSymbols, SymbolSource
from ppmrx.errors import InputError
from ppmrx.policies.policy import Policy
from ppmrx.policies.policy_file import load_policy, save_policy
from ppmrx.records import steps, symbols
from ppmrx.records.batches import Records
from ppmrx.records.message import Message
from ppmrx.records.rows import RowReader, header
from ppmrx.support.files import explained, read_bytes, write_atomically
from ppmrx.support.locking import LOCK_FILE
from ppmrx.support.text import quoted
from ppmrx.support.typedefs import StrPath
from ppmrx.tracking.steps import TrackingStep

FORMAT_VERSION, _WITHOUT_MESSAGE = 3, 2
"""Only a run of given symbols has the newest, so that no earlier release adds random ones to it."""

MANIFEST, CONFIG, POLICY, SYMBOLS = FILES = (
    "run.json",
    "config.yaml",
    "policy.ppmrx",
    "symbols.csv",
)
TRACKING, MESSAGE = "tracking.csv", "sent.npy"
_MAX_MANIFEST_BYTES = 2**20


class LightSetting(NamedTuple):
    """The light as it was counted, after it was set for a config that was written before.

    Attributes:
        symbol: The index of the first symbol that may have had it.
        photons: In a pulse.
        photons_error: One standard deviation.
    """

    symbol: int
    photons: float
    photons_error: float


class MeanLight(NamedTuple):
    """The light of a run's first symbols, from counts before and after them.

    Attributes:
        symbols: How many.
        photons: In a pulse, in the mean over them.
        photons_error: One standard deviation.
    """

    symbols: int
    photons: float
    photons_error: float


@dataclass(frozen=True)
class RunFolder:
    """What defines a run, and where its symbols are.

    Attributes:
        path: The folder.
        config: The bench and its optics.
        policy: What was played, with the optics that it was compiled for.
        seed: Of simulated counts, and of the sent symbols unless there is a `message`.
        instruments: The name of the instrument in each role; empty for a simulation.
        totals: What an FPGA core counted by itself; else empty.
        emulated: Whether an emulator made any of it; None if its format does not tell.
        rows: By file name, the rows that each growing file had when run.json was written.
            It is empty if an earlier release wrote that.
        lights: Each time that the light was set to the config's, as nearly as counting allows.
        mean_light: None unless an experiment counted it.
        message: The user's own symbols; None if they are random.
    """

    path: Path
    config: Config
    policy: Policy
    seed: int
    instruments: Mapping[str, str] = field(default_factory=dict)
    totals: Mapping[str, int] = field(default_factory=dict)
    emulated: bool | None = False
    rows: Mapping[str, int] = field(default_factory=lambda: {SYMBOLS: 0})
    lights: tuple[LightSetting, ...] = ()
    mean_light: MeanLight | None = None
    message: Message | None = None

    @property
    def tracks(self) -> bool:
        """Whether it holds a lock."""
        return tracked_share(self.config.tracking, self.config.phase_shifter) > 0

    def source(self) -> SymbolSource:
        """Return what it sends."""
        if self.message:
            return GivenSymbols(self.message)
        return RandomSymbols(self.policy.table.order, self.seed)

    def step_reader(self) -> RowReader[TrackingStep, steps.Steps] | None:
        """Return what the tracker has done so far, if there is one."""
        return steps.step_reader(self.path / TRACKING) if self.tracks else None

    def reader(self) -> RowReader[SymbolRecord, Records]:
        """Return the symbols recorded so far."""
        return symbols.symbol_reader(self.path / SYMBOLS, self.policy.table)

    def create(self) -> None:
        """Write a run of no symbols, whole or not at all. The caller holds the lock."""
        check_unused(self.path)
        try:
            write_atomically(self.path / CONFIG, dump_config(self.config))
            save_policy(self.policy, self.path / POLICY)
            write_atomically(self.path / SYMBOLS, header(symbols.COLUMNS))
            if self.tracks:
                write_atomically(self.path / TRACKING, header(steps.COLUMNS))
            if self.message:
                self.message.save(self.path / MESSAGE)
            self.write_manifest()
        except InputError:
            for name in (*FILES, TRACKING, MESSAGE):
                (self.path / name).unlink(missing_ok=True)
            raise

    def write_manifest(self) -> None:
        """Write run.json. The caller holds the lock."""
        digests = {name: _digest(self.path / name) for name in (CONFIG, POLICY)}
        if self.message:
            digests[MESSAGE] = self.message.sha256
        manifest = {
            "version": FORMAT_VERSION if self.message else _WITHOUT_MESSAGE,
            "seed": self.seed,
            "instruments": dict(self.instruments),
            "emulated": self.emulated,
            "totals": dict(self.totals),
            "rows": dict(self.rows),
            "sha256": digests,
        }
        if self.lights:
            manifest["lights"] = [light._asdict() for light in self.lights]
        if self.mean_light:
            manifest["mean_light"] = self.mean_light._asdict()
        write_atomically(self.path / MANIFEST, json.dumps(manifest, indent=2) + "\n")


def open_run(folder: StrPath, *, blind: bool = False) -> RunFolder:
    """Read and check everything in a run folder but its symbols; if `blind`, nor its message."""
    path = Path(folder)
    for name in FILES:
        with explained(path, "read"):
            found = (path / name).is_file()
        if not found:
            raise InputError(f"{path} is not a run folder, or not a whole one: it has no {name}")
    manifest = _read_manifest(path / MANIFEST)
    given = not blind and (manifest["version"] > _WITHOUT_MESSAGE or MESSAGE in manifest["sha256"])
    if given and not (path / MESSAGE).is_file():
        raise InputError(
            f"{path} is not a whole run folder: it sent given symbols, but has no {MESSAGE}"
        )
    for name in (CONFIG, POLICY, MESSAGE) if given else (CONFIG, POLICY):
        if _digest(path / name) != manifest["sha256"].get(name):
            raise InputError(
                f"{path / name} is not the file that the run began with: "
                f"its checksum is not the one in {MANIFEST}"
            )
    config, policy = load_config(path / CONFIG), load_policy(path / POLICY)
    policy.check_fits(config)
    emulated = manifest.get("emulated")
    if manifest["version"] == 1:
        # That format has no mark. `ppmrx emulate` kept the config's emulator section, if any.
        emulated = bool(manifest["instruments"]) and (True if config.emulator else None)
    recorded = (manifest["seed"], manifest["instruments"], manifest["totals"])
    lights = tuple(LightSetting(**light) for light in manifest.get("lights") or ())
    mean_light = MeanLight(**manifest["mean_light"]) if manifest.get("mean_light") else None
    rows = manifest.get("rows") or {}
    message = None
    if given:
        message = Message(path / MESSAGE, policy.table.order, manifest["sha256"][MESSAGE])
    run = RunFolder(path, config, policy, *recorded, emulated, rows, lights, mean_light, message)
    if run.tracks and not (path / TRACKING).is_file():
        raise InputError(f"{path} is not a whole run folder: it held a lock, but has no {TRACKING}")
    return run


def check_unused(path: Path) -> None:
    """Refuse anything but an empty folder, or a name that is free."""
    with explained(path, "write"):
        used = path.exists() and (
            not path.is_dir() or any(entry.name != LOCK_FILE for entry in path.iterdir())
        )
    if used:
        raise InputError(
            f"{path} exists already, and a run is never overwritten; "
            "choose another folder, or continue a run with --resume"
        )


def _digest(path: Path) -> str:
    with explained(path, "read"), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _read_manifest(path: Path) -> dict[str, Any]:
    content = read_bytes(path, _MAX_MANIFEST_BYTES)
    try:
        manifest = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    version = manifest.get("version") if isinstance(manifest, dict) else None
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path}: the format version must be 1 to {FORMAT_VERSION}, got {quoted(version)} "
            "(a newer run needs a newer ppmrx)"
        )
    for key, sound in _MANIFEST_KEYS.items():
        if not sound(manifest.get(key)):
            raise InputError(f"{path} is damaged: {key} is {quoted(manifest.get(key))}")
    return dict(manifest)


def _is_count(value: object) -> bool:
    return type(value) is int and 0 <= value < 2**64


def _is_names(value: object) -> bool:
    return isinstance(value, dict) and all(isinstance(name, str) for name in value.values())


def _is_rows(value: object) -> bool:
    return value is None or (isinstance(value, dict) and all(map(_is_count, value.values())))


def _is_totals(value: object) -> bool:
    return value == {} or (
        isinstance(value, dict)
        and set(value) == set(TOTALS)
        and all(map(_is_count, value.values()))
        and value["symbols"] == max(value.values())
    )


def _is_light(value: object, fields: tuple[str, ...] = LightSetting._fields) -> bool:
    return (
        isinstance(value, dict)
        and set(value) == set(fields)
        and _is_count(value[fields[0]])
        and all(type(each) in (int, float) and 0 <= each < math.inf for each in value.values())
    )


def _is_lights(value: object) -> bool:
    return value is None or (isinstance(value, list) and all(map(_is_light, value)))


_MANIFEST_KEYS: dict[str, Callable[[object], bool]] = {
    "seed": _is_count,
    "instruments": _is_names,
    "emulated": lambda value: value is None or type(value) is bool,
    "totals": _is_totals,
    "rows": _is_rows,
    "lights": _is_lights,
    "mean_light": lambda value: value is None or _is_light(value, MeanLight._fields),
    "sha256": _is_names,
}
