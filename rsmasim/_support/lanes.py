"""A SIMD vector of real or complex numbers as a type for Numba.

Numba's own vectoriser keeps partial sums in memory. This type lives in registers instead, and LLVM
maps it onto whatever the processor has. In memory, a complex vector is its real parts and then its
imaginary ones, in an array of floats whose type sets the precision.
"""

import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from rsmasim._support.compiling import helper
from rsmasim.arrays import Array

# A row of a work array fills a cache line. An octet has `WIDTH` lanes at either precision.
VECTOR_BYTES, WIDTH = 64, 8
# Numba's annotations do not know that an intrinsic is called without its first argument.
intrinsic: Any = extending.intrinsic


class Lanes(types.Type):
    """`count` numbers, by default one row of a work array. Complex ones have two `parts`."""

    def __init__(self, dtype: Any, count: int | None = None, parts: int = 1) -> None:
        self.dtype, self.count, self.parts = (
            dtype,
            count or 8 * VECTOR_BYTES // dtype.bitwidth,
            parts,
        )
        element = ir.DoubleType() if dtype.bitwidth == 64 else ir.FloatType()
        self.vector = ir.VectorType(element, self.count)
        super().__init__(name=f"Lanes({dtype}, {self.count}, {parts})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        whole = lanes.vector if lanes.parts == 1 else ir.ArrayType(lanes.vector, 2)
        super().__init__(manager, lanes, whole)


class _Code:
    """Writes instructions on plain vectors. LLVM may fuse its sums and products."""

    def __init__(self, context: Any, builder: Any) -> None:
        self.context, self.builder = context, builder
        self.add, self.sub, self.mul, self.div = (
            partial(one, flags=["contract"])
            for one in (builder.fadd, builder.fsub, builder.fmul, builder.fdiv)
        )

    def split(self, value: Any) -> list[Any]:
        if isinstance(value.type, ir.VectorType):
            return [value]
        return [self.builder.extract_value(value, part) for part in (0, 1)]

    def join(self, parts: Sequence[Any]) -> Any:
        return parts[0] if len(parts) == 1 else cgutils.pack_array(self.builder, parts)

    def places(self, kind: Any, array: Any, index: Any, lanes: Lanes, is_flat: bool) -> list[Any]:
        """Where each part lies: `index` counts whole vectors, or if `is_flat` single floats."""
        builder, data = (
            self.builder,
            self.context.make_array(kind)(self.context, self.builder, array).data,
        )
        if is_flat:
            return [builder.bitcast(builder.gep(data, [index]), lanes.vector.as_pointer())]
        whole = builder.bitcast(data, ir.ArrayType(lanes.vector, lanes.parts).as_pointer())
        return [builder.gep(whole, [index, ir.IntType(32)(part)]) for part in range(lanes.parts)]

    def store(self, kind: Any, lanes: Lanes, values: Sequence[Any], is_flat: bool = False) -> None:
        array, index, value = values
        places = self.places(kind, array, index, lanes, is_flat)
        for part, place in zip(self.split(value), places, strict=True):
            self.builder.store(part, place, align=4)

    def pick(self, left: Any, right: Any, lanes: list[int]) -> Any:
        return self.builder.shuffle_vector(
            left, right, ir.VectorType(ir.IntType(32), len(lanes))(lanes)
        )

    def everywhere(self, lanes: Lanes, number: Any) -> Any:
        first = self.builder.insert_element(lanes.vector(ir.Undefined), number, ir.IntType(32)(0))
        return self.pick(first, first, [0] * lanes.count)

    def where(self, left: Any, sign: str, right: Any, then: Any, otherwise: Any) -> Any:
        return self.builder.select(self.builder.fcmp_ordered(sign, left, right), then, otherwise)

    def root(self, a: Any) -> Any:
        name = (
            f"llvm.sqrt.v{a.type.count}f{64 if isinstance(a.type.element, ir.DoubleType) else 32}"
        )
        kind = ir.FunctionType(a.type, [a.type])
        return self.builder.call(
            cgutils.get_or_insert_function(self.builder.module, kind, name), [a]
        )

    def flip(self, left: Any, right: Any) -> Any:
        builder, width = self.builder, 8 * VECTOR_BYTES // left.type.count
        bits = ir.VectorType(ir.IntType(width), left.type.count)
        signs = builder.and_(builder.bitcast(right, bits), bits([-(2 ** (width - 1))] * bits.count))
        return builder.bitcast(builder.xor(builder.bitcast(left, bits), signs), left.type)


def _emitting(signature: Any, write: Callable[..., Any]) -> Any:
    """An intrinsic's signature and code, which is write(code, *its arguments)."""
    return signature, lambda context, builder, _, values: write(_Code(context, builder), *values)


def _reader(count: int | None, parts: int, is_flat: bool = False) -> Any:
    @intrinsic
    def apply(_: Any, array: Any, index: Any) -> Any:
        lanes = Lanes(array.dtype, count, parts)

        def write(code: _Code, data: Any, at: Any) -> Any:
            places = code.places(array, data, at, lanes, is_flat)
            return code.join([code.builder.load(place, align=4) for place in places])

        return _emitting(lanes(array, types.intp), write)

    return apply


def _writer(is_flat: bool) -> Any:
    @intrinsic
    def apply(_: Any, array: Any, index: Any, lanes: Any) -> Any:
        signature = types.void(array, types.intp, lanes)
        return _emitting(signature, lambda code, *values: code.store(array, lanes, values, is_flat))

    return apply


def _formula(count: int, formula: Callable[..., Any], parts: int | None = None) -> Any:
    """The intrinsic of `count` vectors for formula(code, *their parts) = the result's parts."""

    def typed(*kinds: Lanes) -> Any:
        def write(code: _Code, *values: Any) -> Any:
            return code.join(formula(code, *(part for one in values for part in code.split(one))))

        result = Lanes(kinds[0].dtype, kinds[0].count, parts or kinds[0].parts)
        return _emitting(result(*kinds), write)

    by_count = (
        lambda _, a: typed(a),
        lambda _, a, b: typed(a, b),
        lambda _, a, b, c: typed(a, b, c),
        lambda _, a, b, c, d: typed(a, b, c, d),
    )
    return intrinsic(by_count[count - 1])


# Each takes a contiguous array of any shape, and an index: of a real row, of a complex entry that
# takes two rows, of an octet, or of the single float at which a real vector begins.
load, entry, get, read = (
    _reader(None, 1),
    _reader(None, 2),
    _reader(WIDTH, 2),
    _reader(None, 1, True),
)
store, write = _writer(is_flat=False), _writer(is_flat=True)


@intrinsic
def set_entry(_: Any, array: Any, index: Any, lanes: Any, factor: Any) -> Any:
    """Store the complex `lanes` times the real `factor`, and return that."""

    def write(code: _Code, data: Any, at: Any, value: Any, by: Any) -> Any:
        product = code.join([code.builder.fmul(part, by) for part in code.split(value)])
        code.store(array, lanes, (data, at, product))
        return product

    return _emitting(lanes(array, types.intp, lanes, factor), write)


@intrinsic
def fill(_: Any, array: Any, value: Any) -> Any:
    """A row with `value` in every lane, at the precision of `array`."""
    lanes = Lanes(array.dtype)
    return _emitting(lanes(array, array.dtype), lambda code, _, one: code.everywhere(lanes, one))


def _spread(code: _Code, lanes: Lanes, number: Any) -> Any:
    return code.everywhere(
        lanes, code.context.cast(code.builder, number, types.float64, lanes.dtype)
    )


@intrinsic
def repeated(_: Any, array: Any, number: Any) -> Any:
    """An octet with the complex `number` in every lane, at the precision of `array`."""
    lanes = Lanes(array.dtype, WIDTH, 2)
    return _emitting(
        lanes(array, types.complex128),
        lambda code, _, one: code.join([_spread(code, lanes, part) for part in code.split(one)]),
    )


@intrinsic
def scaled(_: Any, lanes: Any, factor: Any) -> Any:
    """The vector times a real number."""

    def write(code: _Code, value: Any, number: Any) -> Any:
        by = _spread(code, lanes, number)
        return code.join([code.mul(part, by) for part in code.split(value)])

    return _emitting(lanes(lanes, types.float64), write)


@intrinsic
def total(_: Any, octet: Any) -> Any:
    """The sum of an octet's lanes."""

    def write(code: _Code, value: Any) -> Any:
        sums, number = [], code.context.make_complex(code.builder, types.complex128)
        for part in code.split(value):
            for half in (4, 2, 1):
                other = code.pick(part, part, [lane ^ half for lane in range(WIDTH)])
                part = code.builder.fadd(part, other)
            first = code.builder.extract_element(part, ir.IntType(32)(0))
            sums.append(code.context.cast(code.builder, first, octet.dtype, types.float64))
        number.real, number.imag = sums
        return number._getvalue()

    return _emitting(types.complex128(octet), write)


def _define(operation: Callable, of_real: Callable, of_complex: Callable | None = None) -> None:
    by_parts = {1: _formula(2, of_real), 2: of_complex and _formula(2, of_complex)}

    @overload(operation, strict=False)
    def _(left: Any, right: Any) -> Any:
        apply = isinstance(left, Lanes) and by_parts[left.parts]
        return (lambda left, right: apply(left, right)) if apply else None


def _runs(length: int, second: bool) -> Any:
    """The first or the second of every two runs of lanes, from the left and the right in turn."""
    lanes = [(i & ~length) + length * second + WIDTH * bool(i & length) for i in range(WIDTH)]
    return _formula(2, lambda f, a, b, c, d: (f.pick(a, c, lanes), f.pick(b, d, lanes)))


def _minus_product(f: _Code, x: Any, y: Any, a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    ac, bc, bd, ad = f.mul(a, c), f.mul(b, c), f.mul(b, d), f.mul(a, d)
    return f.sub(f.sub(x, ac), bd), f.add(f.sub(y, bc), ad)


_define(
    operator.add, lambda f, a, b: [f.add(a, b)], lambda f, a, b, c, d: (f.add(a, c), f.add(b, d))
)
_define(
    operator.sub, lambda f, a, b: [f.sub(a, b)], lambda f, a, b, c, d: (f.sub(a, c), f.sub(b, d))
)
_define(
    operator.mul,
    lambda f, a, b: [f.mul(a, b)],
    lambda f, a, b, c, d: (f.sub(f.mul(a, c), f.mul(b, d)), f.add(f.mul(a, d), f.mul(b, c))),
)
_define(operator.truediv, lambda f, a, b: [f.div(a, b)])

# Of real vectors. flipped(a, b) is a times the sign of b, and if_equal(a, b, c, d) is c or else d.
root = _formula(1, lambda f, a: [f.root(a)])
smaller = _formula(2, lambda f, a, b: [f.where(a, "<", b, a, b)])
larger = _formula(2, lambda f, a, b: [f.where(a, ">", b, a, b)])
flipped = _formula(2, lambda f, a, b: [f.flip(a, b)])
if_equal = _formula(4, lambda f, a, b, c, d: [f.where(a, "==", b, c, d)])

# Of complex vectors. minus_product(t, a, b) is t - a conj(b).
real, imaginary = _formula(1, lambda f, a, b: [a], 1), _formula(1, lambda f, a, b: [b], 1)
paired = _formula(2, lambda f, a, b: (a, b), 2)
conjugate = _formula(1, lambda f, a, b: (a, f.sub(b.type(None), b)))
minus_product = _formula(3, _minus_product)
times_conjugate = _formula(
    2, lambda f, a, b, c, d: (f.add(f.mul(a, c), f.mul(b, d)), f.sub(f.mul(b, c), f.mul(a, d)))
)
plus_j = _formula(2, lambda f, a, b, c, d: (f.sub(a, d), f.add(b, c)))
minus_j = _formula(2, lambda f, a, b, c, d: (f.add(a, d), f.sub(b, c)))
# These take only the real part of the right vector, and the last two of the left one too.
times_real = _formula(2, lambda f, a, b, c, d: (f.mul(a, c), f.mul(b, c)))
over_real = _formula(2, lambda f, a, b, c, d: (f.div(a, c), f.div(b, c)))
root_of_ratio = _formula(2, lambda f, a, b, c, d: (f.root(f.div(a, c)), a.type(None)))
larger_real = _formula(2, lambda f, a, b, c, d: (f.where(a, "<", c, c, a), a.type(None)))
first_fours, first_twos, first_ones = (_runs(length, False) for length in (4, 2, 1))
second_fours, second_twos, second_ones = (_runs(length, True) for length in (4, 2, 1))


@helper(allocates=True)
def blank_rows(count: int, like: Array) -> Array:
    """Zeros (count, lanes) whose rows do not straddle cache lines."""
    lanes = VECTOR_BYTES // like.itemsize
    memory = np.zeros((count + 1) * lanes, like.dtype)
    skip = -np.int64(memory.ctypes.data) % VECTOR_BYTES // like.itemsize
    return memory[skip : skip + count * lanes].reshape((count, lanes))
