"""Keeping and measuring the time of a bench that the host steps. Times are in nanoseconds."""

from time import perf_counter_ns, sleep
from typing import Protocol

from ppmrx.config import Config
from ppmrx.controller.levels import Levels
from ppmrx.drivers.roles import Counter, Modulator, Transmitter

_QUICKEST_INSTRUMENTS = 500_000
"""No instrument on a cable sets a level and counts in half a millisecond. A plug-in that does is
taken for a model of a bench, whose light moves with its gates, unless it is given a period."""


class Pacer:
    """Stands between the controller and the instruments, as its modulator and its counter.

    Windows are due on a grid, so that small delays do not add up. A window that overruns moves
    the grid: later ones never rush to catch up, and are not blamed for it.

    Attributes:
        period: Of a count window; 0 for as fast as possible.
        windows: Gates opened so far, in symbols and in probes.
    """

    def __init__(
        self,
        transmitter: Transmitter,
        modulator: Modulator[float],
        counter: Counter,
        config: Config,
        levels: Levels,
    ) -> None:
        assert config.bench is not None
        timing, self._slices = config.bench.timing, config.receiver.slices
        self._set_pulse, self._set_level = transmitter.set_pulse, modulator.set_level
        self._count, self._levels = counter.count, levels
        self.period = round((timing.slot_period or 0) / self._slices * 1e9)
        self._settling = round(timing.settling * 1e9)
        # The modulator is set in each window, and the transmitter twice in a symbol.
        self._levels_in_a_window = 1 + 2 / (config.signal.order * self._slices)
        self.windows = self._due = self._sent = self._started = self._transmitted = 0
        self._levels_timed = self._level_time = self._counts_timed = self._count_time = 0
        self._microseconds: list[int] = []

    @property
    def window_time(self) -> float:
        """From one of a symbol's windows to the next.

        It is the period, unless the instruments need longer. Probes show that too, although
        they set a level only once.
        """
        if not self._counts_timed:
            return self.period
        level, count = self._level_time / self._levels_timed, self._count_time / self._counts_timed
        return max(self.period, self._levels_in_a_window * level + self._settling + count)

    def resume(self) -> None:
        """Go on after a pause, which is not a late window."""
        self._due = max(self._due, perf_counter_ns())

    def wait_until_due(self) -> int:
        """Wait for the next window, and return the time."""
        return _wait_until(self._due) if self.period else perf_counter_ns()

    def start_symbol(self, sent: int) -> list[int]:
        """Return the list that will get the microseconds of each of STAGES, window by window."""
        self._sent, self._microseconds = sent, []
        return self._microseconds

    def start_window(self, window: int) -> None:
        """Wait for a symbol's window, and send its light."""
        self._started = _wait_until(self._due) if self.period else perf_counter_ns()
        self._set_pulse(window // self._slices == self._sent)

    def set_level(self, code: int, /) -> None:
        """Play one of the table's codes, with the correction of the bias."""
        self._transmitted = perf_counter_ns()
        self._set_level(self._levels.volts[code + self._levels.bias_codes])

    def count(self) -> int:
        """Count a symbol's window, once the modulator has settled."""
        modulated = perf_counter_ns()
        settled = _wait_until(modulated + self._settling) if self._settling else modulated
        due, started, transmitted = self._due, self._started, self._transmitted
        self._levels_timed += 1
        self._level_time += modulated - transmitted
        counts, ended = self._gate(settled)
        self._microseconds += (
            (started - due + settled - modulated) // 1000,
            (transmitted - started) // 1000,
            (modulated - transmitted) // 1000,
            (ended - settled) // 1000,
        )
        return counts

    def hold_level(self, volts: float) -> None:
        """Set the modulator for a probe, and let it settle."""
        started = perf_counter_ns()
        self._set_level(volts)
        modulated = perf_counter_ns()
        self._levels_timed += 1
        self._level_time += modulated - started
        _wait_until(modulated + self._settling)

    def count_steady(self) -> int:
        """Count a probe's window, when it is due."""
        return self._gate(self.wait_until_due())[0]

    def _gate(self, opened: int) -> tuple[int, int]:
        """Return the counts and the time at which they came, and move on to the next window."""
        self.windows += 1
        counts = self._count()
        ended, due = perf_counter_ns(), self._due + self.period
        self._counts_timed += 1
        self._count_time += ended - opened
        self._due = due if due > ended else ended
        return counts, ended


class Clock(Protocol):
    """Tells the time that has passed for the light of a stepped bench."""

    def read(self, pacer: Pacer) -> float:
        """Return it in count windows."""


class RealClock:
    """For real light, which drifts while the host records, fits or waits."""

    def __init__(self) -> None:
        self._windows, self._read_at, self._gates = 0.0, perf_counter_ns(), 0

    def read(self, pacer: Pacer) -> float:
        """Add the time since the last reading, so that a new `window_time` moves no earlier one."""
        now, window_time = perf_counter_ns(), pacer.window_time
        if pacer.period or window_time >= _QUICKEST_INSTRUMENTS:
            self._windows += (now - self._read_at) / window_time
        else:
            self._windows += pacer.windows - self._gates
        self._read_at, self._gates = now, pacer.windows
        return self._windows


class EmulatedClock:
    """For emulated instruments, whose light moves on with each gate and stands still between."""

    def read(self, pacer: Pacer) -> float:
        """Return the gates so far."""
        return pacer.windows


def _wait_until(moment: int) -> int:
    """Return the time, no sooner than `moment`. The clock is monotonic, and fine on Windows too."""
    while (now := perf_counter_ns()) < moment:
        sleep((moment - now) / 1e9)
    return now
