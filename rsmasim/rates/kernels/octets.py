"""Eight complex numbers in registers, as a type for Numba.

In memory an octet is eight real parts and then eight imaginary ones, in an array of floats whose
type sets the precision. LLVM maps the arithmetic onto whatever vectors the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

WIDTH = 8
FUSED = {"flags": ["contract"]}
# Numba's annotations do not know that an intrinsic is called without its first argument.
intrinsic: Any = extending.intrinsic


class Octet(types.Type):
    """Numba's type for eight complex numbers in vector registers."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.vector = ir.VectorType(
            ir.DoubleType() if dtype.bitwidth == 64 else ir.FloatType(), WIDTH
        )
        self.pair = ir.ArrayType(self.vector, 2)
        super().__init__(name=f"Octet({dtype})")


@register_model(Octet)
class _OctetModel(models.PrimitiveModel):
    def __init__(self, manager: Any, octet: Octet) -> None:
        super().__init__(manager, octet, octet.pair)


def _split(builder: Any, value: Any) -> tuple[Any, Any]:
    return builder.extract_value(value, 0), builder.extract_value(value, 1)


def _join(builder: Any, real: Any, imaginary: Any) -> Any:
    pair = builder.insert_value(ir.ArrayType(real.type, 2)(ir.Undefined), real, 0)
    return builder.insert_value(pair, imaginary, 1)


def _shuffle(builder: Any, left: Any, right: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(left, right, ir.VectorType(ir.IntType(32), WIDTH)(lanes))


def _everywhere(context: Any, builder: Any, octet: Octet, number: Any) -> Any:
    number = context.cast(builder, number, types.float64, octet.dtype)
    first = builder.insert_element(octet.vector(ir.Undefined), number, ir.IntType(32)(0))
    return _shuffle(builder, first, first, [0] * WIDTH)


def _places(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> list[Any]:
    data = context.make_array(kind)(context, builder, array).data
    pairs = builder.bitcast(data, Octet(kind.dtype).pair.as_pointer())
    return [builder.gep(pairs, [index, ir.IntType(32)(part)]) for part in (0, 1)]


@intrinsic
def get(_: Any, array: Any, index: Any) -> Any:
    """Octet `index` of a contiguous array, whatever its shape."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        places = _places(context, builder, array, *values)
        return _join(builder, *(builder.load(place, align=4) for place in places))

    return Octet(array.dtype)(array, types.intp), emit


@intrinsic
def put(_: Any, array: Any, index: Any, octet: Any) -> Any:
    """Store an octet at this index of the array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        places = _places(context, builder, array, *values[:2])
        for part, place in zip(_split(builder, values[2]), places, strict=True):
            builder.store(part, place, align=4)

    return types.void(array, types.intp, octet), emit


@intrinsic
def repeated(_: Any, array: Any, number: Any) -> Any:
    """Eight times `number`, at the precision of `array`."""
    octet = Octet(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = _split(builder, values[1])
        return _join(builder, *(_everywhere(context, builder, octet, part) for part in parts))

    return octet(array, types.complex128), emit


@intrinsic
def scaled(_: Any, octet: Any, factor: Any) -> Any:
    """The octet times a real number."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        by = _everywhere(context, builder, octet, values[1])
        return _join(builder, *(builder.fmul(p, by, **FUSED) for p in _split(builder, values[0])))

    return octet(octet, types.float64), emit


@intrinsic
def total(_: Any, octet: Any) -> Any:
    """The sum of the eight."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums = []
        for part in _split(builder, values[0]):
            for half in (4, 2, 1):
                other = _shuffle(builder, part, part, [lane ^ half for lane in range(WIDTH)])
                part = builder.fadd(part, other)
            first = builder.extract_element(part, ir.IntType(32)(0))
            sums.append(context.cast(builder, first, octet.dtype, types.float64))
        number = context.make_complex(builder, types.complex128)
        number.real, number.imag = sums
        return number._getvalue()

    return types.complex128(octet), emit


def _arithmetic(formula: Callable[..., tuple[Any, Any]]) -> Any:
    """The intrinsic for formula(builder, a, b, c, d) = the parts of (a + jb) with (c + jd)."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            parts = (*_split(builder, values[0]), *_split(builder, values[1]))
            return _join(builder, *formula(_Fused(builder), *parts))

        return left(left, right), emit

    return apply


class _Fused:
    """Sums and products that LLVM may fuse."""

    def __init__(self, builder: Any) -> None:
        self.add = lambda a, b: builder.fadd(a, b, **FUSED)
        self.sub = lambda a, b: builder.fsub(a, b, **FUSED)
        self.mul = lambda a, b: builder.fmul(a, b, **FUSED)
        self.div, self.builder = builder.fdiv, builder
        self.pick = lambda a, b, lanes: _shuffle(builder, a, b, lanes)
        self.larger = lambda a, b: builder.select(builder.fcmp_ordered("<", a, b), b, a)

    def root(self, a: Any) -> Any:
        name = f"llvm.sqrt.v{WIDTH}f{64 if isinstance(a.type.element, ir.DoubleType) else 32}"
        kind = ir.FunctionType(a.type, [a.type])
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return self.builder.call(function, [a])


def _overload(operation: Callable[..., Any], formula: Callable[..., tuple[Any, Any]]) -> None:
    apply = _arithmetic(formula)

    @overload(operation, strict=False)
    def _(left: Any, right: Any) -> Any:
        return (lambda left, right: apply(left, right)) if isinstance(left, Octet) else None


def _runs(length: int, second: bool) -> Any:
    """The first or the second of every two runs of lanes, from the left and the right in turn."""
    lanes = [(i & ~length) + length * second + WIDTH * bool(i & length) for i in range(WIDTH)]
    return _arithmetic(lambda f, a, b, c, d: (f.pick(a, c, lanes), f.pick(b, d, lanes)))


_overload(operator.add, lambda f, a, b, c, d: (f.add(a, c), f.add(b, d)))
_overload(operator.sub, lambda f, a, b, c, d: (f.sub(a, c), f.sub(b, d)))
_overload(
    operator.mul,
    lambda f, a, b, c, d: (f.sub(f.mul(a, c), f.mul(b, d)), f.add(f.mul(a, d), f.mul(b, c))),
)
times_conjugate = _arithmetic(
    lambda f, a, b, c, d: (f.add(f.mul(a, c), f.mul(b, d)), f.sub(f.mul(b, c), f.mul(a, d)))
)
# These take only the real part of the right octet, and the last two of the left one too.
times_real = _arithmetic(lambda f, a, b, c, d: (f.mul(a, c), f.mul(b, c)))
over_real = _arithmetic(lambda f, a, b, c, d: (f.div(a, c), f.div(b, c)))
root_of_ratio = _arithmetic(lambda f, a, b, c, d: (f.root(f.div(a, c)), a.type(None)))
larger = _arithmetic(lambda f, a, b, c, d: (f.larger(a, c), a.type(None)))
plus_j = _arithmetic(lambda f, a, b, c, d: (f.sub(a, d), f.add(b, c)))
minus_j = _arithmetic(lambda f, a, b, c, d: (f.add(a, d), f.sub(b, c)))
first_fours, first_twos, first_ones = (_runs(length, False) for length in (4, 2, 1))
second_fours, second_twos, second_ones = (_runs(length, True) for length in (4, 2, 1))
