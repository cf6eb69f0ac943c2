"""The encoder against another one, and the decoder's two passes against plain sums."""

import hashlib
import itertools

import numpy as np
import pytest

import ppmrx
from ppmrx.coding import iterative
from ppmrx.coding.code import CODE_BITS, ORDERS, Code, crc32
from ppmrx.coding.iterative import decode_codewords
from ppmrx.coding.lanes import filled
from ppmrx.coding.soft import slot_probabilities
from ppmrx.config.values import CODE_RATES
from tests.coding.channel import certain, counted, some_bytes
from tests.helpers import DATA

FRAME = b"Hello from ppmrx: CCSDS 142.0-B-1 SCPPM test vector.\n"


def digest(values):
    return hashlib.sha256(bytes(values)).hexdigest()[:32]


# From Single Quantum's encoder (esa-window-system), with the three repairs of docs/coding.md.
@pytest.mark.parametrize(
    ("order", "rate", "interleaver", "sha256"),
    [
        (16, "1/2", None, "692f245830e66c3da44407899af3c526"),
        (16, "1/2", "2,1890", "5418658ed2079c55c268de3c763a181e"),
        (4, "1/3", None, "d855dd6d5f2348cc2c1d8c694fbb0bb1"),
        (64, "2/3", None, "4d81c76753266323c5d6892cb3748bc2"),
    ],
)
def test_the_symbols_are_those_of_another_encoder(order, rate, interleaver, sha256):
    options = {"rate": rate, "frame_bytes": 53, "interleaver": interleaver}
    slots = ppmrx.encode(FRAME, order=order, **options).slots
    assert digest(slots) == sha256
    assert ppmrx.decode(certain(slots, order), **options).data == FRAME


def test_the_block_is_that_of_the_other_encoder():
    code, frame = Code(16, "1/2"), np.frombuffer(bytes.fromhex("1acffc1d") + FRAME, np.uint8)
    block = code.terminated(np.unpackbits(frame, count=code.data_bits)[None])
    assert digest(np.packbits(block)) == "1e39f4642433c37e01afd9b8d7c7d99d"


def test_the_check_values_of_the_crc_and_the_randomiser():
    assert crc32(np.unpackbits(np.frombuffer(b"123456789", np.uint8))[:, None].copy()) == 0x4FD94EA8
    sequence = Code(4, "1/3").randomised(np.zeros(5006, np.uint8))
    assert np.packbits(sequence)[:5].tobytes().hex() == "ff480ec09a"
    assert [Code(4, rate).data_bits for rate in CODE_RATES] == [5006, 7526, 10046]


def test_stored_symbols_with_packets_of_version_1_are_sent_and_decoded(tmp_path):
    text, stored = b"A file in packets of version 1.\n", DATA / "symbols-v1.txt"
    assert (ppmrx.encode(text, order=256, rate="2/3").slots == np.loadtxt(stored)).all()
    config = {"signal": {"order": 256}, "receiver": {"kind": "direct"}}
    ppmrx.run(config, send=stored, output=tmp_path / "run")
    assert ppmrx.decode(tmp_path / "run", rate="2/3").data == text


@pytest.mark.parametrize("given", ["4,945", "3,2520", "8,945", "1,3780"])
def test_the_interleaver_delays_symbol_i_by_its_row(given):
    rows, step = map(int, given.split(","))
    plain, spread = (
        ppmrx.encode(some_bytes(4000), interleaver=each).slots.reshape(-1, 3796)[:, 16:].ravel()
        for each in (None, given)
    )
    i, expected = np.arange(len(plain)), np.zeros(len(plain) + rows * (rows - 1) * step)
    expected[i + i % rows * rows * step] = plain
    assert (spread == expected).all()


@pytest.mark.parametrize(("order", "rate"), list(itertools.product(ORDERS, CODE_RATES)))
def test_every_code_corrects_errors(order, rate):
    code = Code(order, rate)
    data = np.random.default_rng(order).integers(0, 2, (2, code.data_bits), np.uint8)
    slots = code.encode(data)
    soft = counted(slots, order, 2.2, noise=0.01)
    assert (soft.argmax(axis=2) != slots).mean() > 0.05
    decoded, passed = decode_codewords(code, slot_probabilities(soft))
    assert passed.all()
    assert (decoded == data).all()


def test_a_codeword_does_not_depend_on_its_neighbours_and_none_passes_wrongly():
    code = Code(16, "1/2")
    data = np.random.default_rng(1).integers(0, 2, (20, code.data_bits), np.uint8)
    soft = slot_probabilities(counted(code.encode(data), 16, 0.85, noise=1e-9))
    decoded, passed = decode_codewords(code, soft)
    assert 2 < passed.sum() < 18
    assert (decoded[passed] == data[passed]).all()
    assert (decode_codewords(code, soft[::-1])[1] == passed[::-1]).all()


@pytest.mark.parametrize("order", [4, 32])
def test_the_inner_pass_is_the_sum_over_all_slots(order):
    code, random = Code(order, "1/2"), np.random.default_rng(2)
    channel, prior = filled((code.symbols, order), 1), filled((CODE_BITS + 1,), 0.5)
    bits, extrinsic = code.symbol_bits, prior.copy()
    # Only two symbols say anything, so the others drop out of the sums.
    channel[:2] = random.random((2, order, 1))
    prior[: 2 * bits] = random.uniform(0.1, 0.9, (2 * bits, 1))
    scratch = filled((code.symbols + 1, 2), 1), filled((2 * order,), 0), filled((2 * order,), 0)
    iterative._inner_pass(tuple(range(bits)), channel, prior, extrinsic, *scratch)

    both = np.arange(order**2)
    flips = (both ^ both >> 1)[:, None] >> np.arange(2 * bits)[::-1] & 1
    priors = np.where(flips, prior[: 2 * bits, 0], 1 - prior[: 2 * bits, 0])
    weights = channel[0, both // order, 0] * channel[1, both % order, 0] * priors.prod(axis=1)
    without_own = weights[:, None] / priors
    expected = (without_own * flips).sum(axis=0) / without_own.sum(axis=0)
    assert extrinsic[: 2 * bits, 5] == pytest.approx(expected, rel=1e-4)


def test_symbols_that_the_model_calls_impossible_are_survived():
    data = some_bytes(3000)
    slots = ppmrx.encode(data, order=256).slots
    wrong = np.random.default_rng(3).random(len(slots)) < 0.05
    soft = certain(np.where(wrong, slots ^ 37, slots), 256)
    soft[::7], soft[3::11] = -np.inf, 0
    assert ppmrx.decode(soft).data == data
