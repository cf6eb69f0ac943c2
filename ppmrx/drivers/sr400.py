"""Stanford Research Systems SR400 gated photon counter, over RS-232.

Commands are from the SR400 manual, revision 2.6, pages 37 to 48.
"""

import re
from contextlib import suppress

from ppmrx.config.instruments import CounterConfig
from ppmrx.drivers.dialogue import (
    Dialogue,
    parse_number,
    require_channel,
    require_read_back,
    whole_steps,
)
from ppmrx.drivers.serial_transport import SerialTransport
from ppmrx.errors import InputError, InstrumentError

_TICK = 1e-7
_DEFAULT_THRESHOLD = -0.05
_SELF_CHECK_TICKS = 1000
_OVERFLOW = 10**9 - 1
_COMMAND_ERROR = 1 << 7


class SR400:
    """Counts INPUT 1 on counter A, or INPUT 2 on counter B, for a gate timed by counter T."""

    identity = "Stanford Research Systems SR400"

    def __init__(self, settings: CounterConfig) -> None:
        require_channel(settings.channel, 2)
        self._gate = settings.gate or 0.0
        self._ticks = _preset(self._gate)
        threshold = settings.threshold or _DEFAULT_THRESHOLD
        whole_steps("threshold", threshold, 2e-4, (-0.3, 0.3), "V")
        # FA replies as its period ends. Polling takes three round trips, and QA can be stale.
        self._count = "CR;FA" if settings.channel == 1 else "CR;FB"
        transport = SerialTransport(
            settings.address or "",
            baud_rate=settings.baud_rate,
            stop_bits=settings.stop_bits,
            timeout=settings.timeout,
        )
        self._dialogue = Dialogue(transport, settings.timeout, b"\r\n", b"\r")
        try:
            self._identify()
            self._check_against_clock()
            self._configure(settings.channel, threshold)
        except BaseException:
            self._dialogue.close()
            raise

    def count(self) -> int:
        """Open one gate and return the counts in it."""
        return self._read_count(self._count, self._gate)

    def resynchronise(self) -> None:
        """Cancel a pending count and drop late replies. The preset, unlike a count, has an E."""
        self._dialogue.synchronise("CR;CP 2", lambda line: re.search(r"[0-9]E[0-9]+$", line))
        require_read_back("preset", self._ticks, self._dialogue.number("CP 2"))

    def close(self) -> None:
        """Stop counting and give the front panel back."""
        with suppress(InstrumentError):
            self._dialogue.send("CR", "MI 0")
        self._dialogue.close()

    def _identify(self) -> None:
        """There is no identity query, so it must answer as only an SR400 would."""
        dialogue = self._dialogue
        # From the factory it waits 20 ms before each character of a reply.
        dialogue.send("", "", "CR", "SE", "SW 0")
        chatter = dialogue.discard()
        try:
            mode = dialogue.query("CM")
        except InstrumentError as error:
            chatter, mode = chatter + str(error), None
        if re.search(r"OK>|\?\?>", chatter):
            raise InstrumentError("its RS-232 echo is on; switch that off at the front panel")
        if mode not in ("0", "1", "2", "3"):
            raise InstrumentError(
                f"it does not answer CM as an SR400 does ({chatter if mode is None else mode!r}); "
                "check the baud rate, that echo is off, and that the cable is straight"
            )
        dialogue.query("SS")  # Reading the status byte clears it.
        # Read in this way, the service request of a real unit is always 0 (manual, page 47).
        if dialogue.query("SS 6") == "1":
            self.identity += " (emulated)"

    def _check_against_clock(self) -> None:
        """Count the 10 MHz clock twice, which shows that this unit takes our way of counting."""
        self._dialogue.send("CM 0", "CI 0,0", "CI 2,0", "NP 1", "NE 0", "DT 2E-3", "GM 0,0")
        for ticks in (_SELF_CHECK_TICKS, 2 * _SELF_CHECK_TICKS):
            self._dialogue.send("CR", f"CP 2,{ticks}")
            counted = self._read_count("CR;FA", ticks * _TICK)
            if abs(counted - ticks) > 1:
                raise InstrumentError(f"it counted {counted} ticks of its own clock, not {ticks}")

    def _configure(self, channel: int, threshold: float) -> None:
        dialogue, counter = self._dialogue, channel - 1
        dialogue.send(
            "CR",
            f"CI {counter},{channel}",
            f"GM {counter},0",
            f"DM {counter},0",
            f"DS {counter},{int(threshold < 0)}",
            f"DL {counter},{threshold:.4f}",
            f"CP 2,{self._ticks}",
        )
        if int(dialogue.number("SS")) & _COMMAND_ERROR:
            raise InstrumentError("it refused a command while being configured (status bit 7)")
        require_read_back("input", channel, dialogue.number(f"CI {counter}"))
        require_read_back("preset", self._ticks, dialogue.number("CP 2"))
        require_read_back("threshold", threshold, dialogue.number(f"DL {counter}"))

    def _read_count(self, command: str, gate: float) -> int:
        reply = self._dialogue.query(command, gate)
        counts = parse_number(reply) if reply.isdecimal() else None
        if counts is None or counts >= _OVERFLOW:
            raise self._dialogue.garbled(command, reply)
        return int(counts)


def _preset(gate: float) -> int:
    """Return a gate in clock ticks. The SR400 keeps a preset's first digit, and says nothing."""
    ticks = whole_steps("gate", gate, _TICK, (_TICK, 9e4), "s")
    decade = 10 ** (len(str(ticks)) - 1)
    if ticks % decade:
        below = ticks - ticks % decade
        raise InputError(
            f"the gate must have one significant digit, got {gate:.10g} s; "
            f"the nearest are {below * _TICK:g} s and {(below + decade) * _TICK:g} s"
        )
    return ticks
