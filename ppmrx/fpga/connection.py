"""Connecting to an FPGA core for a run. Amaranth is not needed for this."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from ppmrx.config import Config
from ppmrx.drivers.bench import open_attenuator
from ppmrx.drivers.lock import exclusive
from ppmrx.drivers.serial_transport import SerialTransport
from ppmrx.errors import InputError, InstrumentError
from ppmrx.fpga.clocks import BoardClock, EmulatedClock
from ppmrx.fpga.compatibility import check_build
from ppmrx.fpga.host import Host
from ppmrx.fpga.image import empty_image
from ppmrx.fpga.link import AttenuatorError, CoreLink, core_name
from ppmrx.fpga.protocol import Flag


@contextmanager
def open_core(config: Config) -> Iterator[CoreLink]:
    """Stop the core, check it and set its timing. Leaving in any way stops and parks it.

    An attenuator is opened before the core and parked after it, even if the core is lost.
    """
    fpga = config.fpga
    if fpga is None or fpga.address is None:
        raise InputError(
            "fpga.address is needed for a run: the core's serial port, "
            "or the one in the config that `ppmrx emulate` writes"
        )
    wanted = empty_image(config)
    with (
        exclusive([fpga.address]),
        open_attenuator(config) as attenuator,
        _blaming(core_name(fpga)),
    ):
        port = SerialTransport(fpga.address, baud_rate=fpga.baud_rate, timeout=fpga.timeout)
        with closing(port):
            host = Host(port, fpga.timeout, fpga.baud_rate)
            status = host.stop()
            check_build(wanted, status)
            image = empty_image(config, status.dac_delay)
            clock = EmulatedClock(fpga, host) if status.flags & Flag.EMULATED else BoardClock(fpga)
            link = CoreLink(host, status, image, config, clock, attenuator)
            with _stopping(link, fpga.watchdog):
                link.configure()
                yield link


@contextmanager
def _stopping(link: CoreLink, watchdog: float) -> Iterator[None]:
    cause = ""
    try:
        yield
    except InstrumentError as error:
        cause = f"{error}. Then "
        raise
    finally:
        try:
            link.stop()
        except InstrumentError as error:
            raise InstrumentError(
                f"{cause}it did not confirm the stop ({error}); "
                f"a core that is still clocked parks by itself within {watchdog:g} s"
            ) from error


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except AttenuatorError:
        raise
    except InstrumentError as error:
        raise InstrumentError(f"{name}: {error}") from error
