"""The UART protocol, version 3: all that another host needs to drive the core.

The line is 8N1. Numbers go lowest byte first, and each CRC is zlib's CRC-32.

A *frame*, from the host, is 11 bytes: a `Command` or the number of a setting, a 6-byte value, and
the CRC of those 7. A frame with a wrong CRC is ignored. So is a zero byte between frames: 11 zeros
restore the framing, and more make a pause. While the core runs, probes or checks, it accepts only
READ and STOP. It ignores a READ while it is still replying.

A *reply* answers READ, and nothing else is answered. It is the fields of `Status`, in that order
and with the sizes of `STATUS_BYTES`; then `words` 16-bit words from the FIFO; then the CRC of it
all. `accepted` reveals a frame that was lost or ignored.

A run leaves a *record* in the FIFO for each symbol that it captures: the outcomes, from the lowest
bit up and padded to whole words, then a word with the symbol sent, and one with the decision. An
outcome takes 1, 2, 4 or 8 bits, the fewest that hold the resolution. A count past the resolution
is the last outcome. A record can be split between two replies.

A *probe* lights its second level for 1,024 cycles, and then plays its two levels in turn, one in
each window. It leaves a histogram in the FIFO: two words for each of `BINS` bins, the low word
first, up to the highest bin that was hit.

A *table* is 1 + nodes * outcomes words. From its lowest bit up, a word holds:

    code    `dac_bits`                        the next window's DAC code, in straight binary
    next    log2(`table_words`), rounded up   that window's outcome z reads the word at next + z
    take    1 bit                             this slot becomes the guess; the last guess decides

Word 0 gives the code and the address of a run's first window.

To play a table, send 11 zeros and STOP, the settings, REWIND, an APPEND for each word, and
CHECKSUM. READ until `CHECKING` is low, and compare with `table_checksum`. Then START, and READ
until `RUNNING` is low and the FIFO is empty. End with STOP. Any accepted frame feeds the watchdog.

Version 1, of release 0.1, lacks PROBE, HOLD, the settings from `lead` on, the flags from `EMULATED`
on, and the last two fields of `Status`. So it cannot calibrate or track, and has no phase output,
no lead and no format but `straight`. Versions 1 and 2 lack LOAD and SEND.
"""

import zlib
from collections.abc import Iterable, Sequence
from enum import IntEnum, IntFlag
from typing import NamedTuple

from ppmrx.config.fpga import MAX_CYCLES, MAX_LEAD
from ppmrx.config.optics import MAX_ORDER, MAX_RESOLUTION, MAX_SLICES

VERSION = 3
MAGIC = b"PX"
VALUE_BITS = 48
CHECKSUM_BYTES = 4
FRAME_BYTES = 1 + VALUE_BITS // 8 + CHECKSUM_BYTES
SYMBOL_BITS = (MAX_ORDER - 1).bit_length()
FIFO_WORD_BITS = 16
BITS_PER_BYTE = 10
EMULATED_CYCLES_PER_BIT = 4
"""The fastest UART that the core allows. At a real baud rate little else would be simulated."""
CODE_BITS = 16
BINS = 1024
BIN_BITS = 32
BURST_SYMBOLS = BINS
"""What the transmit memory holds."""
SYMBOLS_PER_LOAD = VALUE_BITS // SYMBOL_BITS


class Command(IntEnum):
    """The first byte of a frame. Each says what the frame's value is."""

    READ = 1
    """The most FIFO words to send, below 2^16."""
    START = 2
    """Symbols to capture, or 0 for no end. It clears the FIFO and the totals."""
    STOP = 3
    """None. It ends any job, and parks both DACs. A job that ends by itself parks only `dac`."""
    REWIND = 4
    """None. The next APPEND writes word 0, the next LOAD symbol 0, and the checksum restarts."""
    APPEND = 5
    """A word of the table."""
    CHECKSUM = 6
    """How many words of the table to read back into a CRC, each as 6 bytes."""
    PROBE = 7
    """Count windows of the setting `probe`, 1 to 2^32 - 1. It clears the FIFO and the totals."""
    HOLD = 8
    """The phase code in 16 bits, then 16 bits that are added to each of the table's codes.

    The sum is modulo the DAC's range. Both hold until STOP, a reset or the watchdog parks the core.
    """
    LOAD = 9
    """Four 12-bit symbols for the transmit memory, the first lowest. The checksum takes them."""
    SEND = 10
    """As START, but plays that many symbols, 1 to 1,024, of the transmit memory. PROBE wipes it."""


class Histogrammed(IntEnum):
    """What a probe's histogram holds. Its last bin holds everything beyond too."""

    COUNTS = 0
    """Windows, by their number of clicks."""
    ARRIVALS = 1
    """Clicks, by the cycles since the pins last took the first level."""
    GAPS = 2
    """Clicks, by the cycles since the click before."""


class ProbePlan(NamedTuple):
    """The fields of the setting `probe`. Windows take the first and the second level in turn.

    They are packed from the lowest bit up, with the widths of `PLAN_BITS`: 16, 16, 1, 1, 2, 1, 3.

    Attributes:
        first_code: On `dac`.
        second_code: On `dac`.
        first_pulse: On `transmit`.
        second_pulse: On `transmit`.
        tally: A `Histogrammed`.
        open_gate: The level of `gate` while clicks are timed; they then count all the time.
        shift: A bin is 2 to this power wide.
    """

    first_code: int
    second_code: int
    first_pulse: int
    second_pulse: int
    tally: int = Histogrammed.COUNTS
    open_gate: int = 0
    shift: int = 0

    def packed(self) -> int:
        """Return the setting, which has the first field in its lowest bits."""
        return sum(int(value) << sum(PLAN_BITS[:index]) for index, value in enumerate(self))


PLAN_BITS = ProbePlan(CODE_BITS, CODE_BITS, 1, 1, 2, 1, 3)
MAX_SHIFT = 2**PLAN_BITS.shift - 1


class Settings(NamedTuple):
    """The core's registers. Setting number k is written by the command `FIRST_SETTING + k`.

    So `park` is 16, and `uncaptured`, which ppmrx_core.json calls `encore`, is 30. The core checks
    no range. `blanking` must be at least 3, and `window` at least 1. `fifo_limit` may be at most
    `fifo_words` less 8, a record, and a further one for each symbol that the lead reaches into.

    Attributes:
        park: The DAC code played while nothing runs.
        order: Slots in a symbol.
        slices: Count windows in a slot.
        resolution: The highest outcome.
        window: Cycles in a count window.
        blanking: Cycles before each count window.
        guard: Cycles after a symbol.
        external_sync: 1 if each symbol waits for the `symbol_sync` pin.
        fifo_limit: A burst ends once the FIFO holds more words than this.
        watchdog: Cycles without a command after which the core stops and parks; 0 for never.
        seed: Of the transmitter's symbols.
        lead: Cycles by which `transmit` leads its slot.
        phase_park: The phase DAC's code while none is held.
        probe: A packed `ProbePlan`.
        uncaptured: Symbols played, and dropped, after the last that START asks to capture.
    """

    park: int
    order: int
    slices: int
    resolution: int
    window: int
    blanking: int
    guard: int
    external_sync: int
    fifo_limit: int
    watchdog: int
    seed: int
    lead: int
    phase_park: int
    probe: int
    uncaptured: int


FIRST_SETTING = 16
SETTING_BITS = Settings(
    park=CODE_BITS,
    order=MAX_ORDER.bit_length(),
    slices=MAX_SLICES.bit_length(),
    resolution=MAX_RESOLUTION.bit_length(),
    window=MAX_CYCLES.bit_length(),
    blanking=MAX_CYCLES.bit_length(),
    guard=MAX_CYCLES.bit_length(),
    external_sync=1,
    fifo_limit=16,
    watchdog=VALUE_BITS,
    seed=VALUE_BITS,
    lead=MAX_LEAD.bit_length(),
    phase_park=CODE_BITS,
    probe=sum(PLAN_BITS),
    uncaptured=32,
)
SETTINGS_OF_VERSION = {
    1: Settings._fields.index("lead"),
    2: len(Settings._fields),
    3: len(Settings._fields),
}
"""A core's settings. `PROBE` and `HOLD` came with version 2, `LOAD` and `SEND` with 3."""


class Flag(IntFlag):
    """The bits of `Status.flags`. Those for faults stay set until the next start."""

    RUNNING = 1
    CHECKING = 2
    WAITING_FOR_SYNC = 4
    SYNC_TOO_EARLY = 8
    WATCHDOG_EXPIRED = 16
    EMULATED = 32
    INVERTED = 64
    TWOS_COMPLEMENT = 128


class Status(NamedTuple):
    """The head of a reply, all taken in one clock cycle.

    Attributes:
        magic: `MAGIC`, as a number.
        version: Of this protocol.
        dac_bits: Width of the DAC port.
        table_words: Size of the table's memory.
        fifo_words: Size of the FIFO.
        clock: The clock that the core was exported for, in hertz.
        flags: Bits of `Flag`.
        accepted: Commands carried out since reset, this one included, modulo 65536.
        checksum: Of the last `CHECKSUM`, once `CHECKING` is low; or of the 6-byte value of each
            `LOAD` since a later `REWIND`.
        symbols: Symbols decided since the start.
        errors: Those decided wrongly.
        dropped: Those not captured, because the FIFO had overflowed.
        words: FIFO words that follow.
        phase_bits: Width of the phase DAC's port; 0 if there is none.
        dac_delay: Cycles that the DAC of the core's board takes to settle; 0 if not known.
    """

    magic: int
    version: int
    dac_bits: int
    table_words: int
    fifo_words: int
    clock: int
    flags: int
    accepted: int
    checksum: int
    symbols: int
    errors: int
    dropped: int
    words: int
    phase_bits: int
    dac_delay: int

    @classmethod
    def parse(cls, data: bytes) -> "Status":
        """Read the head of a reply. The fields that version 1 lacks are 0."""
        fields, start = [], 0
        for size in STATUS_BYTES:
            fields.append(int.from_bytes(data[start : start + size], "little"))
            start += size
        return cls(*fields)


STATUS_BYTES = Status(
    magic=2,
    version=1,
    dac_bits=1,
    table_words=3,
    fifo_words=2,
    clock=4,
    flags=1,
    accepted=2,
    checksum=4,
    symbols=6,
    errors=6,
    dropped=6,
    words=2,
    phase_bits=1,
    dac_delay=1,
)
HEAD_BYTES = {1: sum(STATUS_BYTES[:-2]), 2: sum(STATUS_BYTES), 3: sum(STATUS_BYTES)}
"""The length of the status, in each version that the host speaks."""


def sealed(body: bytes) -> bytes:
    """Return these bytes followed by their CRC-32."""
    return body + zlib.crc32(body).to_bytes(CHECKSUM_BYTES, "little")


def frame(command: int, value: int = 0) -> bytes:
    """Return the bytes that send a command."""
    return sealed(bytes([command]) + value.to_bytes(VALUE_BITS // 8, "little"))


def table_checksum(words: Iterable[int]) -> int:
    """Return what `CHECKSUM` gives for a memory that starts with these words."""
    return zlib.crc32(b"".join(word.to_bytes(VALUE_BITS // 8, "little") for word in words))


def load_values(symbols: Sequence[int]) -> list[int]:
    """Return the value of each `LOAD` for these symbols, the first in the lowest bits."""
    groups = (symbols[i : i + SYMBOLS_PER_LOAD] for i in range(0, len(symbols), SYMBOLS_PER_LOAD))
    return [sum(slot << k * SYMBOL_BITS for k, slot in enumerate(group)) for group in groups]


def outcome_bits(resolution: int) -> int:
    """Return the bits that an outcome takes in a record: a power of two, so words fill evenly."""
    return 1 << (resolution.bit_length() - 1).bit_length()


def record_words(windows: int, resolution: int) -> int:
    """Return the FIFO words of one symbol: its outcomes, the symbol sent and the decision."""
    return -(-windows * outcome_bits(resolution) // FIFO_WORD_BITS) + 2
