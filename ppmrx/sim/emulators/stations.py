"""The emulated instruments of a config, cabled together and listening."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial

from ppmrx.config import Config
from ppmrx.config.emulator import EmulatorConfig
from ppmrx.config.instruments import CounterConfig, InstrumentConfig
from ppmrx.drivers.wiring import OPTIONAL_OUTPUTS, optional_output, wiring
from ppmrx.errors import InputError
from ppmrx.sim.attenuator import TrueAttenuator
from ppmrx.sim.emulators.hislip import HislipStream
from ppmrx.sim.emulators.instrument import Instrument
from ppmrx.sim.emulators.keysight_33500 import MODELS, Cable, Keysight33500
from ppmrx.sim.emulators.keysight_53200 import Keysight53200
from ppmrx.sim.emulators.light import Light
from ppmrx.sim.emulators.scpi import ScpiInstrument
from ppmrx.sim.emulators.servers import Server, TcpServer, serve_serial, serve_visa
from ppmrx.sim.emulators.sr400 import SR400
from ppmrx.sim.emulators.tdc1 import TDC1
from ppmrx.sim.emulators.vxi11 import Vxi11Stream
from ppmrx.support.text import quoted

_COUNTER_CHANNELS = {"sr400": 2, "tdc1": 4, "53220a": 2, "53230a": 2}
_GENERATOR_CHANNELS = dict.fromkeys(MODELS, 2)


@dataclass(frozen=True)
class Station:
    """The emulator in one role, the server in front of it, and the channel in use."""

    instrument: Instrument
    server: Server
    channel: int


@contextmanager
def serve_bench(
    config: Config, seed: int, attenuator: TrueAttenuator
) -> Iterator[dict[str, Station]]:
    """Serve the instrument in each role. No address in the config is opened.

    Args:
        config: The instruments, and the truth about their light.
        seed: Of the counts.
        attenuator: What the output of that role drives. An emulated FPGA can share it.
    """
    settings = config.emulator or EmulatorConfig()
    wired = optional_output(config, "attenuator")
    if wired and config.bench and config.bench.attenuator_alone:
        generator, output = wired
        _require_emulated("attenuator", generator, _GENERATOR_CHANNELS)
        cable = Cable("attenuator", output.load, attenuator.drive)
        source = Keysight33500(settings, generator.driver, {output.channel: cable})
        with closing(_serve_lan(source)) as server:
            yield {"attenuator": Station(source, server, output.channel)}
        return
    plan = wiring(config)
    _require_emulated("counter", plan.counter, _COUNTER_CHANNELS)
    for role, generator in plan.generators.items():
        _require_emulated(role, generator, _GENERATOR_CHANNELS)
    # Only the transmitter takes the modulator's generator for want of an address.
    shared = plan.roles_by_generator(
        lambda role: plan.generators[role].address or (role if role in OPTIONAL_OUTPUTS else None)
    )
    light, followers = Light(config, seed, attenuator), {"attenuator": attenuator.drive}

    with ExitStack() as stack:
        stations = {}
        for roles in shared:
            cables = {
                plan.outputs[r].channel: Cable(r, plan.outputs[r].load, followers.get(r))
                for r in roles
            }
            source = Keysight33500(settings, plan.generators[roles[0]].driver, cables)
            server = stack.enter_context(closing(_serve_lan(source)))
            for channel, cable in cables.items():
                light.sources[cable.role] = partial(source.volts, channel)
                stations[cable.role] = Station(source, server, channel)
        counter, server = _serve_counter(plan.counter, settings, light)
        stack.callback(server.close)
        yield {"counter": Station(counter, server, plan.counter.channel), **stations}


def _serve_counter(
    wired: CounterConfig, settings: EmulatorConfig, light: Light
) -> tuple[Instrument, Server]:
    counter: Instrument
    if wired.driver == "sr400":
        counter = SR400(settings, light, wired.channel)
        if settings.pace_serial:
            counter.character_time = (9 + wired.stop_bits) / wired.baud_rate
    elif wired.driver == "tdc1":
        counter = TDC1(settings, light, wired.channel)  # Its USB port ignores the baud rate.
    else:
        counter = Keysight53200(settings, wired.driver, light, wired.channel)
        return counter, _serve_lan(counter)
    return counter, serve_serial(counter.serve, settings.serial)


def _serve_lan(instrument: ScpiInstrument) -> Server:
    if instrument.settings.lan == "socket":
        return serve_visa(instrument.serve)
    link = Vxi11Stream if instrument.settings.lan == "vxi11" else HislipStream
    return TcpServer(
        lambda wire: instrument.serve(link(wire, instrument.queue_error)), link.ADDRESS
    )


def _require_emulated(role: str, settings: InstrumentConfig, channels: dict[str, int]) -> None:
    if settings.driver not in channels:
        raise InputError(
            f"bench.{role}.driver must be one that has an emulator, {', '.join(channels)}; "
            f"got {quoted(settings.driver)}"
        )
    if settings.channel > channels[settings.driver]:
        raise InputError(
            f"bench.{role}.channel must be from 1 to {channels[settings.driver]}, "
            f"got {settings.channel}"
        )
