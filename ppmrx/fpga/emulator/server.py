"""Serving the simulated core on a serial port."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager

import numpy as np

from ppmrx.config import Config
from ppmrx.errors import InstrumentError
from ppmrx.fpga.image import empty_image
from ppmrx.sim.emulators.servers import Stream, serve_serial
from ppmrx.support.extras import require_extra


@contextmanager
def serve_fpga(config: Config, seed: int) -> Iterator[dict[str, str]]:
    """Serve a core with an empty table, and yield the config override that points at it.

    The clock runs only while the UART is in use. So the emulator idles without a host, and a
    run depends on its seeds alone, not on how busy the computer is.
    """
    require_extra("fpga", "amaranth")
    from ppmrx.fpga.emulator.board import Board
    from ppmrx.fpga.emulator.devices import Light, SyncGenerator

    image = empty_image(config)
    board = Board(image)
    board.wired.append(Light(config, np.random.default_rng(seed)))
    if image.settings.external_sync:
        board.wired.append(SyncGenerator(image.symbol_cycles))
    board.advance()  # Compiles the simulator before a host waits for it.
    in_use = threading.Lock()

    def answer(stream: Stream) -> None:
        while True:
            request = stream.read()
            with in_use:
                reply = board.exchange(request)
            stream.write(reply)

    with closing(
        serve_serial(answer, config.emulator.serial if config.emulator else None)
    ) as server:
        try:
            yield {"fpga.address": server.address}
        finally:
            if server.failure is not None:
                raise InstrumentError(f"the emulated core stopped: {server.failure}")
