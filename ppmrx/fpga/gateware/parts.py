"""Small pieces of logic that several blocks use."""

from abc import ABC, abstractmethod

from amaranth import Elaboratable, Module, Mux, Signal, Value
from amaranth.lib.cdc import FFSynchronizer

SYNCHRONISER_STAGES = 2
CRC_START = 0xFFFFFFFF
CRC_RESIDUE = 0xDEBB20E3
"""The CRC register after any bytes and their own CRC."""

_CRC_POLYNOMIAL = 0xEDB88320


class Block(Elaboratable, ABC):  # type: ignore[misc]
    """A module. Its attributes are its ports, and its docstring says which are inputs."""

    def elaborate(self, platform: object) -> Module:
        """Return the logic, as Amaranth asks."""
        m = Module()
        self.describe(m)
        return m

    @abstractmethod
    def describe(self, m: Module) -> None:
        """Add the block's logic to a module."""


def synchronised(m: Module, pin: Signal) -> Signal:
    """Return an asynchronous pin in the clock's domain, `SYNCHRONISER_STAGES` cycles later."""
    level = Signal(name=f"{pin.name}_level")
    m.submodules[f"{pin.name}_synchroniser"] = FFSynchronizer(
        pin, level, init=pin.init, stages=SYNCHRONISER_STAGES
    )
    return level


def registered(m: Module, value: Value, name: str) -> Signal:
    """Return a value one cycle later. Only flags are reset, which keeps the reset's net small."""
    register = Signal(len(value), name=name, reset_less=len(value) > 1)
    m.d.sync += register.eq(value)
    return register


def delayed(m: Module, value: Value, cycles: int, name: str) -> Signal:
    """Return a value some cycles later."""
    for stage in range(cycles):
        value = registered(m, value, f"{name}_{stage}")
    return value


def rising(m: Module, level: Signal) -> Value:
    """Return a one-cycle pulse for each rise of a level."""
    return level & ~registered(m, level, f"{level.name}_before")


def crc_step(crc: Signal, bit: Value) -> Value:
    """Return the register of zlib's CRC-32 after one more bit; bytes go lowest bit first."""
    return crc[1:] ^ Mux(crc[0] ^ bit, _CRC_POLYNOMIAL, 0)
