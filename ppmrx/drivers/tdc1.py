"""S-Fifteen Instruments TDC1, as a counter over its USB serial port.

Commands are from the vendor's Python library, S15lib 0.3.0.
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
from ppmrx.errors import InstrumentError

_SINGLES = re.compile(r"[ \t]+".join(["([0-9]{1,10})"] * 4))


class TDC1:
    """Counts one of the four inputs in singles mode."""

    def __init__(self, settings: CounterConfig) -> None:
        require_channel(settings.channel, 4)
        self._channel = settings.channel
        self._gate = settings.gate or 0.0
        self._milliseconds = whole_steps("gate", self._gate, 1e-3, (1e-3, 65.535), "s")
        if settings.threshold is not None:
            whole_steps("threshold", settings.threshold, 1e-3, (-3.3, 3.3), "V")
        transport = SerialTransport(
            settings.address or "", baud_rate=settings.baud_rate, timeout=settings.timeout
        )
        self._dialogue = Dialogue(transport, settings.timeout, b"\r\n", b"\n")
        try:
            # It may have been left streaming timestamps, or timing its gate by another clock.
            self._dialogue.send("", "ABORT", "REFCLK 2")
            self._dialogue.discard()
            self.identity = self._ask_identity()
            self._configure(settings.threshold)
        except BaseException:
            self._dialogue.close()
            raise

    def count(self) -> int:
        """Open one gate and return the counts in it."""
        reply = self._dialogue.query("COUNTS?", self._gate)
        singles = _SINGLES.fullmatch(reply)
        if singles is None:
            raise self._dialogue.garbled("COUNTS?", reply)
        return int(singles[self._channel])

    def resynchronise(self) -> None:
        """Drop late replies, and check that the instrument has not restarted."""
        self._ask_identity()
        self._check_mode_and_gate()

    def close(self) -> None:
        """Leave it idle in singles mode."""
        with suppress(InstrumentError):
            self._dialogue.send("ABORT", "SINGLES")
        self._dialogue.close()

    def _ask_identity(self) -> str:
        try:
            return self._dialogue.synchronise("*IDN?", lambda line: "TDC1" in line, self._gate)
        except InstrumentError as error:
            raise InstrumentError(f"it does not identify as a TDC1: {error}") from None

    def _configure(self, threshold: float | None) -> None:
        """It reports no errors, so reading back is the only check."""
        self._dialogue.send("SINGLES", f"TIME {self._milliseconds}")
        if threshold is None:
            self._dialogue.send("TTL")
        else:
            self._dialogue.send(f"{'POS' if threshold > 0 else 'NEG'} {threshold:.3f}")
            reply = self._dialogue.query("LEVEL?")
            level = parse_number(reply.partition(" ")[0])
            if level is None:
                raise self._dialogue.garbled("LEVEL?", reply)
            require_read_back("threshold", threshold, level)
        self._check_mode_and_gate()

    def _check_mode_and_gate(self) -> None:
        require_read_back("mode", 0, self._dialogue.number("MODE?"))
        # The reply is a signed 16-bit number.
        require_read_back("gate in ms", self._milliseconds, self._dialogue.number("TIME?") % 65536)
