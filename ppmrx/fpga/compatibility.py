"""Whether the core that answers can do what a config asks of it."""

from ppmrx.config import Config
from ppmrx.config.phase import tracked_share
from ppmrx.errors import InputError, InstrumentError
from ppmrx.fpga.image import Image, unsettled_dac
from ppmrx.fpga.protocol import Flag, Settings, Status

VERSION_1_LIMITS = (
    "this FPGA core is of version 1, which plays symbols but has no probes, phase output or "
    "lead for transmit; export it again to calibrate or to track"
)
_FIRST_THAT_SENDS = 3


def why_cannot_send(status: Status) -> str:
    """Return why this core cannot play a user's own symbols, or nothing if it can."""
    if status.version >= _FIRST_THAT_SENDS:
        return ""
    return (
        f"this FPGA core is of version {status.version}, which has no transmit memory and plays "
        "only its own random symbols; export it again, and load that into the FPGA, to send yours"
    )


def check_build(image: Image, status: Status) -> None:
    """Refuse a core that was not exported as this image is built."""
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


def check_plays_symbols(config: Config, status: Status, settings: Settings) -> None:
    """Refuse what would spoil symbols. Probes hold their light steady, so they are not harmed."""
    tracks = tracked_share(config.tracking, config.phase_shifter)
    if tracks and status.phase_bits and config.phase_shifter is None:
        raise InputError(
            "the core has a phase output, which tracking sets, but the config has no "
            "phase_shifter section to give its park level; add the one that it was exported with"
        )
    if problem := unsettled_dac(config, settings, status.dac_delay):
        raise InputError(problem)
