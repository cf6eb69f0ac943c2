"""A slot over loopback instruments, against the same exchanges on bare sockets.

The emulators run in a process of their own, so they take no time from either client's interpreter.
"""

import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ppmrx import load_config
from ppmrx.config import Config
from ppmrx.drivers.bench import open_bench

SHIPPED = Path(__file__).parent.parent / "configs" / "emulated-bench.yaml"
ROUNDS = 20
SLOTS_PER_ROUND = 200
LEVELS = (0.15, 1.35)


@contextmanager
def _emulated(*assignments: str) -> Iterator[Config]:
    with tempfile.TemporaryDirectory() as folder:
        written = Path(folder, "bench.yaml")
        command = [sys.executable, "-m", "ppmrx", "emulate", str(SHIPPED), "-o", str(written)]
        command += [f"--set={assignment}" for assignment in assignments]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as emulator:
            try:
                if not emulator.stdout.readline():
                    raise RuntimeError(emulator.stderr.read().decode())
                yield load_config(written)
            finally:
                emulator.terminate()


def _bare_socket(stack: ExitStack, resource: str) -> Callable[[bytes], bytes]:
    _, host, port, _ = resource.split("::")
    connection = stack.enter_context(socket.create_connection((host, int(port))))
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def exchange(line: bytes) -> bytes:
        connection.sendall(line)
        reply = connection.recv(256)
        while not reply.endswith(b"\n"):
            reply += connection.recv(256)
        return reply

    return exchange


def _seconds(set_level: Callable[[float], object], count: Callable[[], object]) -> list[float]:
    taken = []
    for slot in range(SLOTS_PER_ROUND):
        start = time.perf_counter()
        set_level(LEVELS[slot % 2])
        count()
        taken.append(time.perf_counter() - start)
    return taken


def _against_bare_sockets() -> Iterator[tuple[str, str]]:
    with ExitStack() as stack:
        config = stack.enter_context(_emulated("bench.counter.gate=1us"))
        bench = stack.enter_context(open_bench(config))
        generator = _bare_socket(stack, config.bench.modulator.address)
        counter = _bare_socket(stack, config.bench.counter.address)
        ours, bare = [], []
        # Taking turns spreads the machine's other work evenly over both.
        for _ in range(ROUNDS):
            ours += _seconds(bench.modulator.set_level, bench.counter.count)
            bare += _seconds(
                lambda volts: generator(b"SOUR1:VOLT:OFFS %.9g;*OPC?;:SYST:ERR?\n" % volts),
                lambda: float(counter(b"READ?\n")),
            )
    slot, baseline = statistics.median(ours), statistics.median(bare)
    yield "A slot on bare sockets, median", f"{baseline * 1e6:.0f} us"
    yield (
        "A slot through the drivers, median",
        f"{slot * 1e6:.0f} us, {slot / baseline:.2f} times bare sockets (target: within 2)",
    )


def _with_a_millisecond_gate() -> Iterator[tuple[str, str]]:
    for name, assignments in (
        ("53230A", []),
        ("TDC1", ["bench.counter.driver=tdc1"]),
        ("SR400 at 19200 baud", ["bench.counter.driver=sr400", "bench.counter.baud_rate=19200"]),
    ):
        with _emulated(*assignments) as config, open_bench(config) as bench:
            slot = statistics.median(_seconds(bench.modulator.set_level, bench.counter.count))
        yield f"A slot with a 1 ms gate, emulated {name}", f"{slot * 1e3:.1f} ms"


def run() -> Iterator[tuple[str, str]]:
    """Yield what was measured, and its figure."""
    yield from _against_bare_sockets()
    yield from _with_a_millisecond_gate()
