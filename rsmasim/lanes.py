"""A SIMD vector as a type for Numba, with one small problem in each of its lanes.

Numba's own vectoriser keeps partial sums in memory. This type lives in registers instead, and LLVM
maps it onto whatever the processor has. A complex entry is a pair of vectors: entry e of a work
array has its real parts in row 2e and its imaginary parts in row 2e + 1.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from rsmasim.arrays import Array
from rsmasim.compiling import helper

VECTOR_BYTES = 64
FUSED = {"flags": ["contract"]}
# Numba's annotations do not know that an intrinsic is called without its first argument.
intrinsic: Any = extending.intrinsic


class Lanes(types.Type):
    """64 bytes of floats: one row of a work array."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        element = ir.DoubleType() if dtype.bitwidth == 64 else ir.FloatType()
        self.vector = ir.VectorType(element, 8 * VECTOR_BYTES // dtype.bitwidth)
        super().__init__(name=f"Lanes({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector)


def _row(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(builder.bitcast(data, Lanes(kind.dtype).vector.as_pointer()), [row])


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """One row of the array as a vector."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row(context, builder, array, *values), align=4)

    return Lanes(array.dtype)(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, row: Any, lanes: Any) -> Any:
    """Put a vector into one row of the array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _row(context, builder, array, *values[:2]), align=4)

    return types.void(array, types.intp, lanes), emit


def _run(context: Any, builder: Any, kind: Any, array: Any, first: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [first]), Lanes(kind.dtype).vector.as_pointer())


@intrinsic
def read(_: Any, array: Any, first: Any) -> Any:
    """The numbers from the flat index `first` on, which need not begin a row."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_run(context, builder, array, *values), align=4)

    return Lanes(array.dtype)(array, types.intp), emit


@intrinsic
def write(_: Any, array: Any, first: Any, lanes: Any) -> Any:
    """Put a vector into the array from the entry `first` on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _run(context, builder, array, *values[:2]), align=4)

    return types.void(array, types.intp, lanes), emit


@intrinsic
def fill(_: Any, array: Any, value: Any) -> Any:
    """`value` in every lane, at the precision of `array`."""
    lanes = Lanes(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.insert_element(lanes.vector(ir.Undefined), values[1], ir.IntType(32)(0))
        everywhere = ir.VectorType(ir.IntType(32), lanes.vector.count)(None)
        return builder.shuffle_vector(first, first, everywhere)

    return lanes(array, array.dtype), emit


@intrinsic
def root(_: Any, lanes: Any) -> Any:
    """The square root of each lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        name = f"llvm.sqrt.v{lanes.vector.count}f{lanes.dtype.bitwidth}"
        kind = ir.FunctionType(lanes.vector, [lanes.vector])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)

    return lanes(lanes), emit


def _of_two(formula: Callable[[Any, Any, Any], Any]) -> Any:
    """The intrinsic for formula(builder, left, right)."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return formula(builder, *values)

        return left(left, right), emit

    return apply


def _define(operation: Callable, instruction: str) -> None:
    apply = _of_two(lambda builder, a, b: getattr(builder, instruction)(a, b, **FUSED))

    @overload(operation, strict=False)
    def _(left: Any, right: Any) -> Any:
        return (lambda left, right: apply(left, right)) if isinstance(left, Lanes) else None


def _flip(builder: Any, left: Any, right: Any) -> Any:
    width = 8 * VECTOR_BYTES // left.type.count
    bits = ir.VectorType(ir.IntType(width), left.type.count)
    signs = builder.and_(builder.bitcast(right, bits), bits([-(2 ** (width - 1))] * bits.count))
    return builder.bitcast(builder.xor(builder.bitcast(left, bits), signs), left.type)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
smaller = _of_two(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
larger = _of_two(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
# The left times the sign of the right; flipped(x, x) is |x|.
flipped = _of_two(_flip)


@intrinsic
def if_equal(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane, `then` where `left` equals `right`, and else `otherwise`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("==", *values[:2]), *values[2:])

    return then(left, right, then, otherwise), emit


def _parts(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> list[Any]:
    real = _row(context, builder, kind, array, builder.add(index, index))
    return [real, builder.gep(real, [index.type(1)])]


@intrinsic
def entry(_: Any, array: Any, index: Any) -> Any:
    """The parts of one entry of the array, as a tuple of vectors."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        places = _parts(context, builder, array, *values)
        return cgutils.pack_array(builder, [builder.load(place, align=4) for place in places])

    return types.UniTuple(Lanes(array.dtype), 2)(array, types.intp), emit


@intrinsic
def set_entry(_: Any, array: Any, index: Any, pair: Any, factor: Any) -> Any:
    """Store the complex `pair` times the real `factor`, and return that."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = [builder.fmul(part, values[3]) for part in cgutils.unpack_tuple(builder, values[2])]
        for part, place in zip(parts, _parts(context, builder, array, *values[:2]), strict=True):
            builder.store(part, place, align=4)
        return cgutils.pack_array(builder, parts)

    return pair(array, types.intp, pair, factor), emit


@intrinsic
def minus_product(_: Any, total: Any, left: Any, right: Any) -> Any:
    """total - left conj(right), of complex pairs."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (x, y), (a, b), (c, d) = (cgutils.unpack_tuple(builder, value) for value in values)
        ac, bc, bd, ad = (builder.fmul(*two, **FUSED) for two in ((a, c), (b, c), (b, d), (a, d)))
        x, y = builder.fsub(x, ac, **FUSED), builder.fsub(y, bc, **FUSED)
        parts = builder.fsub(x, bd, **FUSED), builder.fadd(y, ad, **FUSED)
        return cgutils.pack_array(builder, parts)

    return total(total, left, right), emit


@helper(allocates=True)
def blank_rows(count: int, like: Array) -> Array:
    """Zeros (count, lanes) whose rows do not straddle cache lines."""
    lanes = VECTOR_BYTES // like.itemsize
    memory = np.zeros((count + 1) * lanes, like.dtype)
    skip = -np.int64(memory.ctypes.data) % VECTOR_BYTES // like.itemsize
    return memory[skip : skip + count * lanes].reshape((count, lanes))
