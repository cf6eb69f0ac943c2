"""Yosys's combinational cells as LLVM instructions, after the cell library in Yosys's manual."""

from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

from llvmlite import ir

from ppmrx.fpga.emulator.netlist import Cell, Net

Value: TypeAlias = Any
"""An integer in LLVM, as wide as its nets."""

_ARITHMETIC = {
    "$and": "and_",
    "$or": "or_",
    "$xor": "xor",
    "$add": "add",
    "$sub": "sub",
    "$mul": "mul",
}
_COMPARISONS = {"$eq": "==", "$ne": "!=", "$lt": "<", "$le": "<=", "$gt": ">", "$ge": ">="}
_SHIFTS = {"$shl": "shl", "$shr": "lshr", "$shift": "lshr"}


def operate(code: Any, cell: Cell, value: Callable[[list[Net]], Value]) -> Value:
    """Write the instructions of a cell, and return its result. `value` joins nets to a number."""
    kind, ports, width = cell.kind, cell.ports, len(cell.ports["Y"])
    a, signed = value(ports["A"]), bool(cell.number("A_SIGNED"))
    if kind in ("$mux", "$pmux"):
        cases = [
            (value([chosen]), value(ports["B"][width * case :][:width]))
            for case, chosen in enumerate(ports["S"])
        ]
        return reduce(lambda otherwise, case: code.select(*case, otherwise), cases, a)
    if kind == "$not":
        return code.not_(resized(code, a, width, signed))
    if kind in ("$reduce_or", "$reduce_bool", "$logic_not"):
        test = "==" if kind == "$logic_not" else "!="
        return resized(code, code.icmp_unsigned(test, a, a.type(0)), width)
    if kind in _ARITHMETIC:
        operands = (resized(code, x, width, signed) for x in (a, value(ports["B"])))
        return getattr(code, _ARITHMETIC[kind])(*operands)
    widest = max(width, a.type.width, len(ports.get("B", ())))
    if kind in _COMPARISONS:
        compare = code.icmp_signed if signed else code.icmp_unsigned
        operands = (resized(code, x, widest, signed) for x in (a, value(ports["B"])))
        return resized(code, compare(_COMPARISONS[kind], *operands), width)
    if kind in _SHIFTS and not cell.number("B_SIGNED"):
        a, by = resized(code, a, widest, signed), resized(code, value(ports["B"]), widest)
        # LLVM leaves a shift by the whole width undefined.
        within = code.icmp_unsigned("<", by, a.type(widest))
        shifted = getattr(code, _SHIFTS[kind])(a, by)
        return resized(code, code.select(within, shifted, a.type(0)), width)
    raise NotImplementedError(f"cannot simulate the cell {kind}")


def resized(code: Any, value: Value, width: int, signed: bool = False) -> Value:
    """Return a value cut or extended to this width."""
    change = code.trunc if value.type.width > width else code.sext if signed else code.zext
    return change(value, ir.IntType(width))
