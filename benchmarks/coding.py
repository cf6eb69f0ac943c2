"""The decoder's speed against a plain one, a large file, and the light that `decode` asks for."""

import filecmp
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import ppmrx
from benchmarks import scalar_decoder
from benchmarks.timing import best_seconds, run_command
from ppmrx.coding.code import Code
from ppmrx.coding.iterative import decode_codewords
from ppmrx.coding.soft import slot_probabilities
from ppmrx.support.npy import npy_header

_CHANNELS = ((4, "2/3", 2.075, 0.2), (16, "2/3", 2.035, 0.1), (16, "1/2", 0.868, 1e-9))
"""Order, rate, and the counts of a pulse and of an empty slot at direct detection's threshold."""
_MARGIN = 10 ** (0.2 / 10)
_CODEWORDS, _ROUNDS = 96, 7


def _counted(slots: np.ndarray, order: int, pulse: float, noise: float) -> np.ndarray:
    means = noise + pulse * (slots[..., None] == np.arange(order))
    return np.random.default_rng(0).poisson(means) * np.log1p(pulse / noise)


def _speeds(order: int, rate: str, pulse: float, noise: float) -> Iterator[tuple[str, str]]:
    code, random = Code(order, rate), np.random.default_rng(1)
    data = random.integers(0, 2, (_CODEWORDS, code.data_bits), np.uint8)
    soft = _counted(code.encode(data), order, pulse * _MARGIN, noise)

    def plain() -> list[bool]:
        return [scalar_decoder.decode(code, codeword) for codeword in soft]

    def ours() -> list[bool]:
        return decode_codewords(code, slot_probabilities(soft))[1].tolist()

    assert plain() == ours()
    # They take turns, so that a change in the machine's speed affects both.
    seconds = np.array([[best_seconds(each, 1) for each in (plain, ours)] for _ in range(_ROUNDS)])
    slow, fast = data.size / np.median(seconds, axis=0) / 1e6
    ratio = np.median(seconds[:, 0] / seconds[:, 1])
    yield (
        f"M = {order}, rate {rate}, 0.2 dB over the threshold, one core",
        f"{fast:.1f} Mbit/s, {ratio:.1f} times the plain decoder's {slow:.2f}",
    )
    file = random.bytes(400_000)
    soft = _counted(ppmrx.encode(file, order=order, rate=rate).slots, order, pulse * _MARGIN, noise)
    one, every = (
        8e-6 * len(file) / best_seconds(partial(ppmrx.decode, soft, rate=rate, workers=workers), 3)
        for workers in (1, None)
    )
    yield (
        "  a whole file, with its markers: one worker, all cores",
        f"{one:.1f}, {every:.1f} Mbit/s",
    )


def _large_file(length: int) -> tuple[str, str]:
    with TemporaryDirectory() as folder:
        file, symbols, soft, back = (Path(folder, name) for name in ("a", "b.npy", "c.npy", "d"))
        file.write_bytes(np.random.default_rng(2).bytes(length))
        encoding = run_command("encode", file, "--order=4", "--rate=2/3", "-o", symbols)
        slots = np.load(symbols)
        with soft.open("wb") as written:
            written.write(npy_header("<f2", (len(slots), 4), ""))
            for part in np.array_split(slots, 100):
                written.write(_counted(part, 4, 2.0, 1e-3).astype("<f2").tobytes())
        decoding = run_command("decode", soft, "--rate=2/3", "-o", back)
        assert filecmp.cmp(file, back, shallow=False)
    shown = "; ".join(
        f"{seconds:.1f} s, {peak:.0f} MB" for seconds, peak, _ in (encoding, decoding)
    )
    return f"encode; decode {length:,} bytes", shown


def _light_asked(order: int, rate: str, pulse: float, noise: float) -> tuple[str, str]:
    slots = ppmrx.encode(bytes(9000), order=order, rate=rate).slots
    asked = (
        ppmrx.decode(_counted(slots, order, pulse / 10 ** (short / 10), noise), rate=rate)
        for short in (0.5, 1, 3, 6)
    )
    return (
        f"M = {order}, rate {rate}: asked for at 0.5, 1, 3 and 6 dB too little",
        ", ".join(f"{result.more_light_db:.1f}" for result in asked) + " dB",
    )


def run() -> Iterator[tuple[str, str]]:
    """Yield the figures."""
    for channel in _CHANNELS:
        yield from _speeds(*channel)
    for channel in _CHANNELS:
        yield _light_asked(*channel)
    for length in (0, 10**6, 10**7):
        yield _large_file(length)
