"""A whole bench: locked, connected, kept within its limits, and parked on every way out.

Two channels of one generator share a connection. It has the `timeout`, `visa` and `options` of the
first, in the order modulator, transmitter, phase shifter, attenuator. If connecting is refused or
interrupted, an output is left at its park voltage and its limits, and on only if it was found on.

A window takes a round trip to the generator, the settling time, the gate and a round trip to the
counter. The transmitter adds two round trips to a symbol. No maker states these latencies. They
are estimated at 2 to 20 ms for a level, and past the gate at 3 to 10 ms for a 53220A or 53230A and
1 to 2 ms for a TDC1. An SR400's nine characters take 5 ms at 19200 baud, and twice that at 9600.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from ppmrx.config import Config, ConfigSource, load_config
from ppmrx.config.instruments import InstrumentConfig
from ppmrx.drivers.lock import endpoint_key, exclusive, instrument_key
from ppmrx.drivers.protocols import CounterDriver, Driver, GeneratorDriver, Output
from ppmrx.drivers.registry import COUNTERS, GENERATORS, find_driver
from ppmrx.drivers.roles import ReplyError
from ppmrx.drivers.wiring import optional_output, wiring
from ppmrx.errors import InputError, InstrumentError, PpmrxError
from ppmrx.support.text import quoted

_MEMBERS = {
    COUNTERS: ("identity", "resynchronise", "close", "count"),
    GENERATORS: ("identity", "resynchronise", "close", "configure", "set_level", "park"),
}


class BenchCounter:
    """The counter, with its name on every failure."""

    def __init__(self, name: str, driver: CounterDriver) -> None:
        self._name = name
        self._driver = driver

    def count(self) -> int:
        """Open one count window and return the counts in it."""
        try:
            counts = self._driver.count()
        except Exception as error:
            raise _mid_run(self._name, error) from error
        if not isinstance(counts, int | Integral) or counts < 0:
            raise InstrumentError(f"{self._name}: its driver returned {quoted(counts)} as a count")
        return int(counts)


class BenchOutput:
    """A generator's output. No level outside its limits gets as far as the driver."""

    def __init__(self, name: str, driver: GeneratorDriver, output: Output) -> None:
        self.name = name
        self._driver = driver
        self._output = output

    def set_level(self, level: float, /) -> None:
        """Return once these volts are applied."""
        output = self._output
        if not output.v_min <= level <= output.v_max:
            raise InputError(
                f"{self.name}: the level must be from {output.v_min:g} to {output.v_max:g} V, "
                f"got {level:.9g}"
            )
        try:
            self._driver.set_level(output, level)
        except Exception as error:
            raise _mid_run(self.name, error) from error

    def resynchronise(self) -> None:
        """After a `ReplyError`, return once no late reply can be taken for a new one."""
        with _blaming(f"{self.name} could not be resynchronised"):
            self._driver.resynchronise()


class BenchTransmitter:
    """The output that carves the test symbols. Most slots are empty, so it sends only changes."""

    def __init__(self, output: BenchOutput, v_empty: float, v_pulse: float) -> None:
        self._output = output
        self._volts = (v_empty, v_pulse)
        self._on: bool | None = None

    def set_pulse(self, on: bool, /) -> None:
        """Return once the light is that of a pulsed, or of an empty, slot."""
        if on != self._on:
            self._on = None  # Unknown, should the exchange fail.
            self._output.set_level(self._volts[bool(on)])
            self._on = on


@dataclass(frozen=True)
class Bench:
    """The instruments of an open bench.

    Attributes:
        modulator: Takes volts.
        counter: Counts one window.
        transmitter: Carves the test symbols.
        names: What messages call the instrument in each role.
        identities: What each says it is.
        phase_shifter: Takes volts; None if the bench has none.
        attenuator: The same.
    """

    modulator: BenchOutput
    counter: BenchCounter
    transmitter: BenchTransmitter
    names: dict[str, str]
    identities: dict[str, str]
    _drivers: dict[str, Driver]
    phase_shifter: BenchOutput | None = None
    attenuator: BenchOutput | None = None

    @property
    def emulated(self) -> bool:
        """Whether any instrument says that it is an emulator, whatever the config says."""
        return any("emulated" in identity.lower() for identity in self.identities.values())

    def resynchronise(self) -> None:
        """After a `ReplyError`, return once no late reply can be taken for a new one."""
        for name, driver in self._drivers.items():
            with _blaming(f"{name} could not be resynchronised"):
                driver.resynchronise()


@contextmanager
def open_bench(config: ConfigSource) -> Iterator[Bench]:
    """Lock, connect, check and configure the instruments; park the outputs on leaving.

    No output moves until every instrument has proved its identity and the counter is set up.

    Raises:
        InputError: If the config asks for something that an instrument cannot do exactly.
        InstrumentError: If one is in use, absent or wrong, or an output could not be parked.
    """
    loaded = load_config(config)
    plan = wiring(loaded)
    settings: dict[str, InstrumentConfig] = {"counter": plan.counter, **plan.generators}
    addresses = {role: _address(role, each) for role, each in settings.items()}
    names = {role: _name(role, each) for role, each in settings.items()}
    # Roles that may be on one generator must not clash; those that surely are share a connection.
    plan.roles_by_generator(lambda role: instrument_key(addresses[role]))
    shared = plan.roles_by_generator(lambda role: endpoint_key(addresses[role]))
    opener = {"counter": "counter"} | {role: roles[0] for roles in shared for role in roles}
    groups = {"counter": COUNTERS} | {roles[0]: GENERATORS for roles in shared}
    makers = {}
    for role, group in groups.items():
        with _blaming(f"bench.{role}"):
            makers[role] = find_driver(group, settings[role])

    with ExitStack() as stack:
        stack.enter_context(exclusive(addresses.values()))
        connected = {
            role: stack.enter_context(_connected(names[role], makers[role], settings[role], group))
            for role, group in groups.items()
        }
        drivers = {role: connected[opener[role]] for role in settings}
        outputs = {}
        for role, output in plan.outputs.items():
            stack.enter_context(_driving(names[role], drivers[role], output))
            outputs[role] = BenchOutput(names[role], drivers[role], output)
        yield Bench(
            outputs["modulator"],
            BenchCounter(names["counter"], drivers["counter"]),
            BenchTransmitter(outputs["transmitter"], *plan.transmitter_volts),
            names,
            {role: str(driver.identity) for role, driver in drivers.items()},
            {names[role]: driver for role, driver in connected.items()},
            outputs.get("phase_shifter"),
            outputs.get("attenuator"),
        )


@contextmanager
def open_attenuator(config: Config) -> Iterator[BenchOutput | None]:
    """Open the attenuator alone, as `open_bench` would; None if the config has none."""
    wired = optional_output(config, "attenuator")
    if wired is None:
        yield None
        return
    settings, output = wired
    name, address = _name("attenuator", settings), _address("attenuator", settings)
    with _blaming("bench.attenuator"):
        make = find_driver(GENERATORS, settings)
    with (
        exclusive([address]),
        _connected(name, make, settings, GENERATORS) as driver,
        _driving(name, driver, output),
    ):
        yield BenchOutput(name, driver, output)


def _name(role: str, settings: InstrumentConfig) -> str:
    return f"{role} ({settings.driver} at {settings.address})"


def _address(role: str, settings: InstrumentConfig) -> str:
    if settings.address is None:
        raise InputError(
            f"bench.{role}.address is required; to rehearse without instruments, "
            "`ppmrx emulate` writes a config that has the addresses"
        )
    return settings.address


@contextmanager
def _connected(
    name: str, make: Callable[[Any], Any], settings: InstrumentConfig, group: str
) -> Iterator[Any]:
    with _blaming(name):
        driver = make(settings)
    try:
        if missing := [member for member in _MEMBERS[group] if not hasattr(driver, member)]:
            raise InputError(f"{name}: its driver lacks {' and '.join(missing)}")
        yield driver
    except BaseException:
        # The first failure is the one to report.
        with suppress(Exception):
            driver.close()
        raise
    with _blaming(f"{name} could not be closed"):
        driver.close()


@contextmanager
def _driving(name: str, driver: GeneratorDriver, output: Output) -> Iterator[None]:
    earlier = ""
    try:
        with _blaming(name):
            driver.configure(output)
        yield
    except PpmrxError as error:
        earlier = f"{error}\n"
        raise
    finally:
        with _blaming(f"{earlier}CHECK THE OUTPUT: {name} could not be parked"):
            driver.park(output)


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    """Name the instrument in a failure that nothing can recover from."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except Exception as error:
        raise _fatal(name, error) from error


def _mid_run(name: str, error: Exception) -> InstrumentError:
    return ReplyError(str(error), name) if isinstance(error, ReplyError) else _fatal(name, error)


def _fatal(name: str, error: Exception) -> InstrumentError:
    kind = "" if isinstance(error, PpmrxError) else f"its driver raised {type(error).__name__}: "
    return InstrumentError(f"{name}: {kind}{error}")
