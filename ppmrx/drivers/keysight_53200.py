"""Keysight 53220A and 53230A universal counters, in timed totalize.

Commands are from the 53220A/53230A User's Guide (53220-90001) and Programmer's Reference.
"""

from contextlib import suppress

from ppmrx.config.instruments import CounterConfig
from ppmrx.drivers.dialogue import require_channel, require_read_back, whole_steps
from ppmrx.drivers.roles import ReplyError
from ppmrx.drivers.scpi import Scpi
from ppmrx.errors import InstrumentError

_SHORTEST_GATE_AND_STEP = {"53220a": (1e-4, 1e-5), "53230a": (1e-6, 1e-6)}
_DEFAULT_THRESHOLD = 1.0
_NO_READING = 9.91e37
# Far above the 350 MHz of the inputs: more than this is not a count.
_HIGHEST_RATE = 1e10


class Keysight53200:
    """Counts channel 1 or 2, into 50 ohms and DC coupled."""

    def __init__(self, settings: CounterConfig) -> None:
        require_channel(settings.channel, 2)
        self._gate = settings.gate or 0.0
        shortest, step = _SHORTEST_GATE_AND_STEP[settings.driver]
        whole_steps("gate", self._gate, step, (shortest, 1000), "s")
        threshold = settings.threshold or _DEFAULT_THRESHOLD
        whole_steps("threshold", threshold, 2.5e-3, (-5.125, 5.125), "V")
        self._scpi = Scpi(settings, settings.driver)
        self.identity = self._scpi.identity
        try:
            self._configure(settings.channel, threshold)
            # This setting is non-volatile, so it is read and left alone.
            self._own_timeout = self._scpi.number("SYST:TIM?")
        except BaseException:
            self._scpi.close()
            raise

    def count(self) -> int:
        """Open one gate and return the counts in it."""
        counts = self._scpi.number("READ?", self._gate)
        if counts == _NO_READING:
            raise ReplyError(f"timed out: it gave up (its SYST:TIM is {self._own_timeout:g} s)")
        if not (0 <= counts <= _HIGHEST_RATE * self._gate and counts.is_integer()):
            raise self._scpi.garbled("READ?", repr(counts))
        return int(counts)

    def resynchronise(self) -> None:
        """Drop late replies, and check that the instrument has not restarted."""
        self._scpi.resynchronise(self._gate)
        self._check_gate()

    def close(self) -> None:
        """Stop counting."""
        with suppress(InstrumentError):
            self._scpi.send("ABOR", "OUTP:STAT OFF")
        self._scpi.close()

    def _configure(self, channel: int, threshold: float) -> None:
        self._scpi.send("*RST")
        # CONF overwrites the threshold, so it goes first.
        self._scpi.apply(
            "*CLS",
            f"CONF:TOT:TIM {self._gate:.6f},(@{channel})",
            f"INP{channel}:IMP 50",
            f"INP{channel}:COUP DC",
            f"INP{channel}:RANG 5",
            f"INP{channel}:SLOP {'POS' if threshold > 0 else 'NEG'}",
            f"INP{channel}:LEV {threshold:.4f}",
        )
        self._check_gate()
        require_read_back("threshold", threshold, self._scpi.number(f"INP{channel}:LEV?"))

    def _check_gate(self) -> None:
        require_read_back("gate", self._gate, self._scpi.number("TOT:GATE:TIME?"))
