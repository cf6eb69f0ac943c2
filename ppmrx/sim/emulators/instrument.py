"""What every emulated instrument shares: lines in, replies out, latency and faults."""

import re
import threading
import time
from abc import ABC, abstractmethod
from collections import Counter
from typing import NamedTuple

from ppmrx.config.emulator import EmulatorConfig, FaultConfig
from ppmrx.sim.emulators.messages import MessageStream
from ppmrx.sim.emulators.servers import Stream

_LONGEST_LINE = 65536


class Reply(NamedTuple):
    """What an instrument sends, after being busy for some seconds."""

    data: bytes = b""
    seconds: float = 0.0


class Instrument(ABC):
    """An instrument that any number of streams may talk to, one command line at a time.

    Attributes:
        settings: Its latency and its faults.
        character_time: Seconds that a character takes on its cable.
        due: The `time.perf_counter()` at which `poll` has something to send, if ever.
    """

    command_end = re.compile(rb"\n")

    def __init__(self, settings: EmulatorConfig) -> None:
        self.settings = settings
        self.character_time = 0.0
        self.due: float | None = None
        self._turn = threading.Lock()
        self._exchanges: Counter[str] = Counter()
        self._injected: dict[str, FaultConfig] = {}
        self._fault: FaultConfig | None = None

    @abstractmethod
    def execute(self, line: str) -> Reply:
        """Act on one command line."""

    def poll(self) -> Reply:
        """Return what it sends unprompted when `due` comes."""
        return Reply()

    def inject(self, fault: FaultConfig) -> None:
        """Let a fault strike the next count or level of its role."""
        self._injected[fault.instrument] = fault

    def exchange(self, role: str) -> None:
        """Note one count or level. A fault that is due strikes the next reply."""
        self._exchanges[role] += 1
        for fault in self.settings.faults:
            if fault.instrument == role and fault.strikes(self._exchanges[role]):
                self._fault = fault
        self._fault = self._injected.pop(role, self._fault)

    def serve(self, stream: Stream | MessageStream) -> None:
        """Talk to one client until the stream closes."""
        buffer = b""
        while True:
            due = self.due
            buffer += stream.read(None if due is None else max(due - time.perf_counter(), 0))
            *lines, buffer = self.command_end.split(buffer[-_LONGEST_LINE:])
            for line in filter(None, lines):
                self._send_due(stream)
                stream.wait(self.settings.latency + (len(line) + 1) * self.character_time)
                with self._turn:
                    reply = self.execute(line.decode("latin-1"))
                self._send(stream, reply)
            self._send_due(stream)

    def _send_due(self, stream: Stream | MessageStream) -> None:
        if self.due is not None and time.perf_counter() >= self.due:
            with self._turn:
                reply = self.poll()
            self._send(stream, reply)

    def _send(self, stream: Stream | MessageStream, reply: Reply) -> None:
        data, seconds = reply
        stream.wait(seconds + len(data) * self.character_time)
        if data and self._fault:
            fault, self._fault = self._fault, None
            data = _spoil(stream, data, fault)
        stream.write(data)


def _spoil(stream: Stream | MessageStream, data: bytes, fault: FaultConfig) -> bytes:
    match fault.kind:
        case "drop":
            return b""
        case "garble":
            return b"\xa7" + data[1:]
        case "truncate":
            text = data.rstrip(b"\r\n")
            return text[: (len(text) + 1) // 2]
        case "double":
            return 2 * data
        case "late":
            stream.wait(fault.delay)
        case "stall":
            stream.stall(fault.delay)
        case "unplug":
            stream.unplug()
    return data
