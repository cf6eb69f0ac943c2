"""Serving emulated instruments, and pointing a config at them."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from pydantic import ValidationError

from ppmrx.config import Config, ConfigSource, load_config
from ppmrx.config.checks import checked_seed
from ppmrx.config.emulator import FaultConfig
from ppmrx.errors import InputError, InstrumentError
from ppmrx.sim.attenuator import TrueAttenuator
from ppmrx.sim.emulators.keysight_33500 import Keysight33500
from ppmrx.sim.emulators.stations import Station, serve_bench
from ppmrx.sim.light import drifts
from ppmrx.support.output_kinds import config_from
from ppmrx.support.outputs import Outputs
from ppmrx.support.text import quoted
from ppmrx.support.typedefs import StrPath
from ppmrx.workflows.config_output import write_config
from ppmrx.workflows.stand_ins import StandIns, with_stand_ins

_NOTE = "The addresses are valid only while it runs."

_log = logging.getLogger(__name__)


class Emulation:
    """Instruments that are listening. A role is a key of `bench`, such as `modulator`.

    Attributes:
        config: The given config, with the emulators' addresses and the stand-ins' drivers.
        addresses: Those addresses, by their dotted keys.
        stand_ins: For each role whose driver has no emulator, that driver's name.
    """

    def __init__(
        self, served: StandIns, addresses: dict[str, str], stations: dict[str, Station]
    ) -> None:
        self.config = load_config(served.config, addresses)
        self.addresses = addresses
        self.stand_ins = served.replaced
        self._stations = stations

    def __repr__(self) -> str:
        served = (f"{key.split('.')[-2]} at {address}" for key, address in self.addresses.items())
        return f"<Emulation: {', '.join(served)}>"

    def volts(self, role: str) -> float:
        """Return the volts that are really on an output's cable now."""
        return self._generator(role).volts(self._station(role).channel)

    def extremes(self, role: str) -> tuple[float, float] | None:
        """Return the lowest and highest volts on a cable since it was first on; else None."""
        return self._generator(role).extremes.get(role)

    def inject(self, role: str, kind: str, delay: float = 3.0) -> None:
        """Let a fault strike the next count or level. `delay` is in seconds."""
        instrument = self._station(role).instrument
        try:
            fault = FaultConfig.model_validate({"instrument": role, "kind": kind, "delay": delay})
        except ValidationError as error:
            wrong = error.errors()[0]
            raise InputError(f"{wrong['loc'][0]} {wrong['ctx']['error']}") from None
        instrument.inject(fault)

    def unplug(self, role: str) -> None:
        """Pull an instrument's data cable. Its outputs stay as they are."""
        self._station(role).server.close()

    def check(self) -> None:
        """Raise `InstrumentError` if an emulator has stopped because it could not go on."""
        for role, station in self._stations.items():
            if failure := station.server.failure:
                raise InstrumentError(f"the emulated {role} stopped: {failure}") from failure

    def _station(self, role: str) -> Station:
        if role not in self._stations:
            raise InputError(f"no instrument is emulated in the role {quoted(role)}")
        return self._stations[role]

    def _generator(self, role: str) -> Keysight33500:
        instrument = self._station(role).instrument
        if not isinstance(instrument, Keysight33500):
            raise InputError(f"the {role} has no output")
        return instrument


def drift_notes(config: Config) -> list[str]:
    """Say how the config's drift, if it has any, is kinder in a rehearsal than on a bench."""
    if not drifts(config):
        return []
    return ["The emulated drift stands still while the host pauses. A real one does not."]


@contextmanager
def emulate(
    config: ConfigSource, output: StrPath | None = None, *, seed: int = 0
) -> Iterator[Emulation]:
    """Serve a config's instruments, in threads of this process, until the block is left.

    A driver that has no emulator is replaced by one that has, with a warning in the log.

    Args:
        config: The instruments, and the truth about the light that joins them.
        output: Where to write the config with its new addresses, once all are listening.
        seed: Of the counts.
    """
    loaded, seed = load_config(config), checked_seed(seed)
    if loaded.bench is None and loaded.fpga is None:
        raise InputError("there is nothing to emulate: the config has no bench or fpga section")
    written = Outputs(config).claim(output, config_from("emulate"))
    served = with_stand_ins(loaded)
    loaded = served.config
    attenuator = TrueAttenuator(loaded)
    with ExitStack() as stack:
        stations = {}
        if loaded.bench is not None and not loaded.bench.empty:
            stations = stack.enter_context(serve_bench(loaded, seed, attenuator))
        addresses = {f"bench.{role}.address": s.server.address for role, s in stations.items()}
        if loaded.fpga is not None:
            from ppmrx.fpga.emulator.server import serve_fpga

            addresses |= stack.enter_context(serve_fpga(loaded, seed, attenuator))
        emulation = Emulation(served, addresses, stations)
        for note in served.notes:
            _log.warning("%s", note)
        if written is not None:
            write_config(written, emulation.config, [_NOTE, *served.notes, *drift_notes(loaded)])
        try:
            yield emulation
        finally:
            # A client sees only a lost connection; this is the cause.
            emulation.check()
