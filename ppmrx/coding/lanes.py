"""Arithmetic on sixteen codewords at once, in compiled code.

`get` takes one row of an array whose last axis has the length `LANES`, and `put` stores one. Rows
are added, subtracted, multiplied and divided like numbers. Each is a vector register, so the
decoder reads as if it were written for one codeword. Numba does not vectorise loops this short
well by itself: written as loops, the decoder is several times slower.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from ppmrx.support.jit import inlined

LANES = 16
"""Codewords decoded side by side. That many single-precision numbers fill a cache line."""

Lanes: TypeAlias = Any
"""A row, or an array of rows, of float32. NumPy's types cannot follow their arithmetic."""
_Index: TypeAlias = int | tuple[int, int]


def filled(shape: tuple[int, ...], value: float) -> Lanes:
    """Return an array of this shape of rows. None straddles two cache lines."""
    size = int(np.prod(shape)) * LANES
    spare = np.full(size + LANES, value, np.float32)
    start = -spare.ctypes.data // spare.itemsize % LANES
    return spare[start : start + size].reshape(*shape, LANES)


def get(array: Lanes, index: _Index) -> Lanes:
    """Return the row at this index. Compiled code does not check the index."""
    return np.array(array[index])


def put(array: Lanes, index: _Index, row: Lanes) -> None:
    """Store a row at this index."""
    array[index] = row


def constant(value: float) -> Lanes:
    """Return a row with this value in every lane."""
    return np.full(LANES, value, np.float32)


def _smaller(one: Lanes, other: Lanes) -> Lanes:
    return np.minimum(one, other)


def _larger(one: Lanes, other: Lanes) -> Lanes:
    return np.maximum(one, other)


@inlined
def bounded(row: Lanes, low: float, high: float) -> Lanes:
    """Return the row, with each value moved into the range."""
    return _smaller(_larger(row, constant(low)), constant(high))


# The rest tells Numba what those functions and the operators are in LLVM.


class _Row(types.Type):  # type: ignore[misc]
    pass


_ROW = _Row("row")
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
register_model(_Row)(lambda manager, row: models.PrimitiveModel(manager, row, _VECTOR))
type_callable(get)(lambda _: lambda array, index: _ROW)
type_callable(put)(lambda _: lambda array, index, row: types.none)
type_callable(constant)(lambda _: lambda value: _ROW)


def _address(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    """Return a pointer to a row, from the types and values of a `filled` array and its index."""
    array = context.make_array(kinds[0])(context, builder, values[0])
    if isinstance(kinds[1], types.BaseTuple):
        given = zip(cgutils.unpack_tuple(builder, values[1]), kinds[1], strict=True)
        major, minor = (context.cast(builder, value, kind, types.intp) for value, kind in given)
        row = builder.add(builder.mul(major, builder.extract_value(array.shape, 1)), minor)
    else:
        row = context.cast(builder, values[1], kinds[1], types.intp)
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [row], inbounds=True)


def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature.args, values), align=4, typ=_VECTOR)


def _put(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _address(context, builder, signature.args, values), align=4)
    return context.get_dummy_value()


def _constant(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value = context.cast(builder, values[0], signature.args[0], types.float32)
    row = ir.Constant(_VECTOR, None)
    for lane in range(LANES):
        row = builder.insert_element(row, value, ir.IntType(32)(lane))
    return row


lower_builtin(get, types.Array, types.Any)(_get)
lower_builtin(put, types.Array, types.Any, _Row)(_put)
lower_builtin(constant, types.Number)(_constant)


def _define(function: Any, instruction: Callable[[Any, Any, Any], Any]) -> None:
    """Make a function of two rows one instruction."""
    type_callable(function)(lambda _: lambda a, b: _ROW if a == b == _ROW else None)
    lower_builtin(function, _Row, _Row)(lambda _, builder, __, rows: instruction(builder, *rows))


for _operator, _instruction in [
    (operator.add, ir.IRBuilder.fadd),
    (operator.iadd, ir.IRBuilder.fadd),
    (operator.sub, ir.IRBuilder.fsub),
    (operator.mul, ir.IRBuilder.fmul),
    (operator.truediv, ir.IRBuilder.fdiv),
]:
    _define(_operator, _instruction)
_define(_smaller, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(_larger, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
