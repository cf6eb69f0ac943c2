"""Swabian Instruments Time Tagger 20, Ultra and X, as a counter through the maker's package.

Calls are from the Python source of Swabian-TimeTagger 2.22. A tagger streams all the time, and its
tags reach the computer some milliseconds after their photons. So each count first waits for the
tags that are under way, and then fills one bin, which the tagger's own clock times.

The tagger is reset on connecting. An overflow erases the symbol, even one between two gates.
The tests play this on a stand-in whose tags arrive late. They check each call against the maker's
source, which they read without running it.
"""

import math
from contextlib import suppress
from typing import Any

from ppmrx.config.instruments import CounterConfig
from ppmrx.drivers.roles import ReplyError
from ppmrx.errors import InputError, InstrumentError
from ppmrx.support.text import quoted

_PICOSECONDS = 1e12
_DEFAULT_THRESHOLD = 0.5
# The package does not tell the step of the threshold's DAC. This allows half a step of ten bits
# over the widest range, 5 V, and is a fortieth of the smallest pulse that a tagger takes.
_THRESHOLD_TOLERANCE = 2.5e-3
_ATTEMPTS = 3


class SwabianTagger:
    """Counts one edge of one input, on the tagger whose serial number is the address."""

    def __init__(self, settings: CounterConfig) -> None:
        serial, gate = settings.address, settings.gate or 0.0
        if not serial:
            # Given none, the package opens whichever tagger it finds first.
            raise InputError("the address must be the tagger's serial number")
        self._gate_ps = round(gate * _PICOSECONDS)
        self._timeout = settings.timeout
        self._gate_timeout = gate + settings.timeout
        self._package = _package()
        try:
            self._tagger = self._package.createTimeTagger(serial)
        except RuntimeError as error:
            raise InstrumentError(
                "cannot open it; check that the address is its serial number, and that no other "
                f"program has it open: {error}"
            ) from error
        try:
            self.identity = self._identify(serial)
            self._tagger.reset()
            edge = self._configure(settings.channel, settings.threshold or _DEFAULT_THRESHOLD)
            self._counter = self._package.Counter(self._tagger, [edge], self._gate_ps, 1)
            self.resynchronise()
        except BaseException:
            with suppress(Exception):
                self._package.freeTimeTagger(self._tagger)
            raise

    def count(self) -> int:
        """Open one gate, after every tag recorded before this call, and return the counts in it."""
        if not self._tagger.sync(_milliseconds(self._timeout)):
            raise ReplyError(f"timed out: its earlier tags did not arrive in {self._timeout:g} s")
        self._counter.startFor(self._gate_ps, clear=True)
        if not self._counter.waitUntilFinished(_milliseconds(self._gate_timeout)):
            raise ReplyError(f"timed out: its gate did not close in {self._gate_timeout:g} s")
        bins = self._counter.getDataObject()
        # An overflow that began while the counter was stopped may not be marked in its bin.
        if self._tagger.getOverflowsAndClear() or bins.overflow:
            raise ReplyError("it overflowed and lost tags: they come faster than USB carries them")
        if bins.size != 1:
            raise ReplyError(f"it gave {bins.size} finished bins for one gate")
        return int(bins.getData()[0][0])

    def resynchronise(self) -> None:
        """Give up any open gate, and wait for the tags that are under way."""
        self._counter.stop()
        if not any(self._tagger.sync(_milliseconds(self._timeout)) for _ in range(_ATTEMPTS)):
            raise InstrumentError(f"its stream of tags stood still in {_ATTEMPTS} attempts")
        self._tagger.getOverflowsAndClear()

    def close(self) -> None:
        """Stop counting, and free the tagger for other programs."""
        try:
            self._counter.stop()
        finally:
            self._package.freeTimeTagger(self._tagger)

    def _identify(self, serial: str) -> str:
        found = self._tagger.getSerial()
        if found.upper() != serial.upper():
            raise InstrumentError(f"it identifies as the serial number {quoted(found)}")
        return f"Swabian Instruments,{self._tagger.getModel()},{found}"

    def _configure(self, channel: int, threshold: float) -> int:
        """Set an input's threshold, and return the package's number for the edge to count."""
        tagger = self._tagger
        # Falling edges are listed too, under negative numbers.
        inputs = sorted(number for number in tagger.getChannelList() if number > 0)
        if channel not in inputs:
            raise InputError(
                f"the channel must be one of {', '.join(map(str, inputs))}, got {channel}"
            )
        low, high = tagger.getTriggerLevelRange(channel)
        if not low <= threshold <= high:
            raise InputError(f"the threshold must be from {low:g} to {high:g} V, got {threshold:g}")
        tagger.setTriggerLevel(channel, threshold)
        held = tagger.getTriggerLevel(channel)
        if abs(held - threshold) > _THRESHOLD_TOLERANCE:
            raise InputError(
                f"it rounds a threshold of {threshold:g} V to {held:.4g} V; give one that it holds"
            )
        return channel if threshold > 0 else int(tagger.getInvertedChannel(channel))


def _package() -> Any:
    try:
        from Swabian import TimeTagger
    except (ImportError, OSError) as error:
        raise InputError(
            "this needs the swabian extra, on Windows or Linux: in the ppmrx checkout, "
            f'run pip install ".[swabian]" ({error})'
        ) from error
    return TimeTagger


def _milliseconds(seconds: float) -> int:
    return math.ceil(seconds * 1e3)
