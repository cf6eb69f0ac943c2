"""Turning a file into the symbols that carry it."""

import io
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ppmrx.coding.code import Code, Slots
from ppmrx.coding.interleaver import Interleaver
from ppmrx.coding.stream import encode_stream, packing_for
from ppmrx.errors import InputError
from ppmrx.support import output_kinds
from ppmrx.support.files import explained
from ppmrx.support.npy import npy_header
from ppmrx.support.outputs import Output, Outputs
from ppmrx.support.text import quoted
from ppmrx.support.typedefs import Progress, StrPath


@dataclass(frozen=True)
class Encoded:
    """What `encode` made.

    Attributes:
        order: The slots of a symbol.
        rate: Of the code.
        bytes: Of the file.
        codewords: That carry it.
        symbols: To be sent, with the markers and what flushes the interleaver.
        slots: The symbols themselves, if there was no output to write them to.
    """

    order: int
    rate: str
    bytes: int
    codewords: int
    symbols: int
    slots: Slots | None = field(default=None, repr=False, compare=False)


def encode(
    file: StrPath | bytes,
    output: StrPath | None = None,
    *,
    order: int = 16,
    rate: str = "1/2",
    frame_bytes: int | None = None,
    interleaver: str | Sequence[int] | None = None,
    progress: Progress | None = None,
) -> Encoded:
    """Encode a file with SCPPM, the code of CCSDS 142.0-B-1, for `run(send=...)`.

    Args:
        file: Its path, or its bytes.
        output: An npy file, or a text file with one slot a line. With none, the result holds them.
        order: 4, 8, 16, 32, 64, 128 or 256.
        rate: "1/3", "1/2" or "2/3".
        frame_bytes: Take the file as a row of transfer frames of this length. By default it
            travels with its length and a checksum.
        interleaver: N and B of the channel interleaver. By default there is none.
        progress: Called with the symbols done and the symbols in all.
    """
    code = Code(order, rate)
    spreader, packing = Interleaver(code, interleaver), packing_for(code, frame_bytes)
    target = Outputs(file).claim(output, output_kinds.SYMBOLS)
    with ExitStack() as files:
        files.callback(packing.close)
        source = files.enter_context(_opened(file))
        length = source.seek(0, io.SEEK_END)
        source.seek(0)
        codewords = packing.count(length)
        symbols = (codewords + spreader.span) * code.period

        def parts() -> Iterator[Slots]:
            stream = encode_stream(code, spreader, packing.pack(source, length))
            for done, part in enumerate(stream, 1):
                yield part
                if progress:
                    progress(done * code.period, symbols)

        slots = None
        if target:
            _write(target, code, symbols, parts())
        else:
            slots = np.concatenate(list(parts()))
    return Encoded(code.order, code.rate, length, codewords, symbols, slots)


def _opened(file: StrPath | bytes) -> BinaryIO:
    if isinstance(file, bytes | bytearray | memoryview):
        return io.BytesIO(file)
    try:
        path = Path(file)
    except TypeError:
        raise InputError(f"the file must be a path or bytes, got {quoted(file)}") from None
    with explained(path, "read"):
        # A pipe could not be read twice: for its checksum, and for its bytes.
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: cannot encode it: it is not a regular file")
        return path.open("rb")


def _write(output: Output, code: Code, symbols: int, parts: Iterator[Slots]) -> None:
    mark = f"{output.kind.mark}: order {code.order}, rate {code.rate}"
    with output.open() as file:
        if output.path.suffix.lower() == ".npy":
            file.write(npy_header("|u1", (symbols,), mark))
            file.writelines(part.tobytes() for part in parts)
        else:
            # NumPy pads the shorter lines with zero bytes, which are taken out again.
            lines = np.array([b"%d\n" % slot for slot in range(code.order)])
            file.write(f"{mark}\n".encode())
            file.writelines(lines[part].tobytes().replace(b"\0", b"") for part in parts)
