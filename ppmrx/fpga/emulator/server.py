"""Serving the simulated core on a serial port."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import starmap

from ppmrx.config import Config
from ppmrx.drivers.wiring import optional_output
from ppmrx.errors import InstrumentError
from ppmrx.fpga.image import empty_image
from ppmrx.fpga.protocol import FIRST_SETTING, frame
from ppmrx.sim.attenuator import TrueAttenuator
from ppmrx.sim.emulators.servers import Stream, serve_serial
from ppmrx.support.extras import require_extra


@contextmanager
def serve_fpga(config: Config, seed: int, attenuator: TrueAttenuator) -> Iterator[dict[str, str]]:
    """Serve a core with an empty table, and yield the config override that points at it.

    The clock runs only while the UART is in use. So the emulator idles without a host, and a
    run depends on its seeds alone, not on how busy the computer is.
    """
    optional_output(config, "attenuator")  # Refuses one that no instrument drives.
    require_extra("fpga", "amaranth")
    from ppmrx.fpga.emulator.bench import Bench
    from ppmrx.fpga.emulator.board import as_emulated, blank_circuit

    image = as_emulated(empty_image(config))
    board = Bench(blank_circuit(image.build), image, config, seed)
    board.exchange(b"".join(starmap(frame, enumerate(image.settings, FIRST_SETTING))))
    in_use = threading.Lock()

    def answer(stream: Stream) -> None:
        while True:
            request = stream.read()
            with in_use:
                board.attenuate(attenuator.passed)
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
