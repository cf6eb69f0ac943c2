"""Connecting to an FPGA core for a run. Amaranth is not needed for this."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from ppmrx.config import Config
from ppmrx.drivers.lock import exclusive
from ppmrx.drivers.serial_transport import SerialTransport
from ppmrx.errors import InputError, InstrumentError
from ppmrx.fpga.fit import fit_policy
from ppmrx.fpga.host import Host
from ppmrx.fpga.image import Build, empty_image
from ppmrx.fpga.link import CoreLink
from ppmrx.fpga.protocol import Status
from ppmrx.policies.policy import Policy


@contextmanager
def open_link(config: Config, policy: Policy | None, seed: int) -> Iterator[CoreLink]:
    """Stop the core, check it and load the policy. Leaving in any way stops and parks it."""
    fpga = config.fpga
    if fpga is None or fpga.address is None:
        raise InputError(
            "fpga.address is needed for a run: the core's serial port, "
            "or the one in the config that `ppmrx emulate` writes"
        )
    image = empty_image(config) if policy is None else fit_policy(config, policy)
    name = f"fpga (ppmrx core at {fpga.address})"
    with exclusive([fpga.address]), _blaming(name):
        port = SerialTransport(fpga.address, baud_rate=fpga.baud_rate, timeout=fpga.timeout)
        with closing(port):
            host = Host(port, fpga.timeout, fpga.baud_rate)
            _check_build(host.stop(), image.build)
            link = CoreLink(host, image.settings, seed, fpga.timeout, name)
            with _stopping(link, fpga.watchdog):
                host.configure(image.settings)
                host.load(image.words)
                yield link


def _check_build(status: Status, build: Build) -> None:
    keys = {
        "modulator.dac_bits": (status.dac_bits, build.dac_bits),
        "fpga.table_words": (status.table_words, build.table_words),
        "fpga.fifo_words": (status.fifo_words, build.fifo_words),
        "fpga.clock": (status.clock, build.clock),
    }
    for key, (built, configured) in keys.items():
        if built != configured:
            raise InstrumentError(
                f"it was exported with {key} = {built}, but the config has {configured}"
            )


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
    except InstrumentError as error:
        raise InstrumentError(f"{name}: {error}") from error
