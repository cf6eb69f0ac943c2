"""A stand-in for the package Swabian-TimeTagger, with a tagger whose tags arrive late."""

# ruff: noqa: N802

from collections import deque
from types import SimpleNamespace

import numpy as np

SERIAL = "2138000ABC"
PIPELINE_GATES = 3


class Package:
    """The module. Its `calls` are (class or None, name, arguments, keywords), in order."""

    def __init__(self):
        self.calls = []
        self.tagger = TimeTagger()

    def createTimeTagger(self, serial):
        if serial.upper() != SERIAL or self.tagger.is_open:
            raise RuntimeError("no such device")
        self.tagger.is_open = True
        return Recorded(self.tagger, "TimeTagger", self.calls)

    def freeTimeTagger(self, tagger):
        self.tagger.is_open = False

    def Counter(self, tagger, channels, binwidth, n_values):
        self.counter = Counter(self.tagger, channels, binwidth, n_values, self.calls)
        return Recorded(self.counter, "Counter", self.calls)

    def as_imported(self):
        return SimpleNamespace(TimeTagger=Recorded(self, None, self.calls))


class Recorded:
    """Notes each use of an object. Reading an attribute has None for its arguments."""

    def __init__(self, target, owner, calls):
        self._target, self._owner, self._calls = target, owner, calls

    def __getattr__(self, name):
        member = getattr(self._target, name)
        if not callable(member):
            self._calls.append((self._owner, name, None, None))
            return member

        def call(*arguments, **keywords):
            self._calls.append((self._owner, name, arguments, keywords))
            return member(*arguments, **keywords)

        return call


class TimeTagger:
    """`light` gives one gate's counts. Those recorded earlier wait in `pipeline`."""

    def __init__(self):
        self.is_open = False
        self.serial = SERIAL
        self.light = lambda: 0
        self.pipeline = deque()
        self.levels, self.level_step = {}, 5 / 4095
        self.overflows = 0
        self.stalls = 0
        self.faults = deque()  # What strikes each of the next gates.

    def shine(self, counts):
        """Change the light, with some gates of the old light still under way."""
        self.pipeline.extend(self.light() for _ in range(PIPELINE_GATES))
        self.light = lambda: counts

    def sync(self, timeout):
        assert timeout > 0, "it would wait for ever, or not at all"
        if self.stalls:
            self.stalls -= 1
            return False
        self.pipeline.clear()
        return True

    def reset(self):
        self.levels.clear()

    def getSerial(self):
        return self.serial

    def getModel(self):
        return "Time Tagger Ultra"

    def getChannelList(self):
        return (1, 2, 3, 4, -1, -2, -3, -4)

    def getInvertedChannel(self, channel):
        return -channel

    def getTriggerLevelRange(self, channel):
        return (-2.5, 2.5)

    def setTriggerLevel(self, channel, voltage):
        self.levels[channel] = round(voltage / self.level_step) * self.level_step

    def getTriggerLevel(self, channel):
        return self.levels[channel]

    def getOverflowsAndClear(self):
        overflows, self.overflows = self.overflows, 0
        return overflows


class Counter:
    """It runs from the moment it is made, and takes whichever tags arrive next."""

    def __init__(self, tagger, channels, binwidth, n_values, calls):
        self.channels, self.binwidth, self.running = channels, binwidth, True
        self._tagger, self._n_values, self._calls = tagger, n_values, calls
        self._bins, self._overflow = [999], False

    def startFor(self, capture_duration, clear=True):
        self._duration, self.running = capture_duration, True
        if clear:
            self._bins, self._overflow = [], False

    def waitUntilFinished(self, timeout):
        tagger = self._tagger
        fault = tagger.faults.popleft() if tagger.faults else None
        if fault == "late" or timeout * 10**9 < self._duration:
            return False
        if fault != "unfinished":
            for _ in range(self._duration // self.binwidth):
                self._bins.append(tagger.pipeline.popleft() if tagger.pipeline else tagger.light())
        self._overflow |= fault == "marked overflow"
        tagger.overflows += fault == "counted overflow"
        self.running = False
        return True

    def stop(self):
        self.running = False

    def getDataObject(self):
        bins = np.array([self._bins[-self._n_values :]], dtype=np.int32)
        data = SimpleNamespace(size=bins.size, overflow=self._overflow, getData=lambda: bins)
        return Recorded(data, "CounterData", self._calls)
