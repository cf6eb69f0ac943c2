"""Connecting to an FPGA core for a run. Amaranth is not needed for this."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

from ppmrx.config import Config
from ppmrx.config.phase import tracked_share
from ppmrx.drivers.lock import exclusive
from ppmrx.drivers.serial_transport import SerialTransport
from ppmrx.errors import InputError, InstrumentError
from ppmrx.fpga.fit import fit_policy
from ppmrx.fpga.host import Host
from ppmrx.fpga.image import Image, empty_image, unsettled_dac
from ppmrx.fpga.link import VERSION_1_LIMITS, CoreLink, core_name
from ppmrx.fpga.protocol import Flag, Status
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
    with exclusive([fpga.address]), _blaming(core_name(fpga)):
        port = SerialTransport(fpga.address, baud_rate=fpga.baud_rate, timeout=fpga.timeout)
        with closing(port):
            host = Host(port, fpga.timeout, fpga.baud_rate)
            status = host.stop()
            image = _for_this_core(image, status, config, policy)
            link = CoreLink(host, status, image, config, seed)
            with _stopping(link, fpga.watchdog):
                host.configure(image.settings, but=() if config.phase_shifter else ("phase_park",))
                host.load(image.words)
                yield link


def _for_this_core(image: Image, status: Status, config: Config, policy: Policy | None) -> Image:
    """Check that the core can play the image, and allow for the DAC of its board."""
    assert config.fpga is not None
    build = image.build
    needs = {"phase_shifter": build.phase_bits, "fpga.transmit_lead": image.settings.lead}
    for key, needed in needs.items():
        if needed and status.version == 1:
            raise InputError(f"the config has a {key}, but {VERSION_1_LIMITS}")
    formats = Flag(status.flags) & (Flag.INVERTED | Flag.TWOS_COMPLEMENT)
    keys: dict[str, tuple[object, object]] = {
        "fpga.dac_format": ((formats.name or "straight").lower(), build.dac_format),
        "modulator.dac_bits": (status.dac_bits, build.dac_bits),
        "fpga.table_words": (status.table_words, build.table_words),
        "fpga.fifo_words": (status.fifo_words, build.fifo_words),
        "fpga.clock": (status.clock, build.clock),
    }
    if build.phase_bits:
        keys["phase_shifter.dac_bits"] = (status.phase_bits, build.phase_bits)
    for key, (built, configured) in keys.items():
        if built != configured:
            had = f"{key} = {built}" if built else "no phase_shifter"
            raise InstrumentError(f"it was exported with {had}, but the config has {configured}")
    tracks = policy is not None and tracked_share(config.tracking, config.phase_shifter)
    if tracks and status.phase_bits and not build.phase_bits:
        raise InputError(
            "the core has a phase output, which tracking sets, but the config has no "
            "phase_shifter section to give its park level; add the one that it was exported with"
        )
    settings = empty_image(config, status.dac_delay).settings
    # Probes hold their light steady, and they are how the delay is measured.
    if policy is not None and (problem := unsettled_dac(config, settings, status.dac_delay)):
        raise InputError(problem)
    return replace(image, settings=settings)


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
