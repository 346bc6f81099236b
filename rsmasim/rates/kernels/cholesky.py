"""Many small Hermitian factorisations side by side, one in each lane of a SIMD vector.

Numba's own vectoriser keeps partial sums in memory. The few intrinsics below give it a vector type
that lives in registers instead; LLVM maps it onto whatever the processor has.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from rsmasim.arrays import Array
from rsmasim.compiling import helper, kernel, meanwhile

VECTOR_BYTES = 64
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
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row(context, builder, array, *values), align=4)

    return Lanes(array.dtype)(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, row: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _row(context, builder, array, *values[:2]), align=4)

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
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        name = f"llvm.sqrt.v{lanes.vector.count}f{lanes.dtype.bitwidth}"
        kind = ir.FunctionType(lanes.vector, [lanes.vector])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)

    return lanes(lanes), emit


def _define(operation: Callable, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*values, flags=["contract"])

        return left(left, right), emit

    @overload(operation, strict=False)
    def _(left: Any, right: Any) -> Any:
        return (lambda left, right: apply(left, right)) if isinstance(left, Lanes) else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


@helper(forceinline=True)
def _dot(left: Array, first: int, right: Array, second: int, count: int) -> tuple[Any, Any]:
    """sum_k left[first + k] conj(right[second + k]); entry e has its parts in rows 2e, 2e + 1."""
    rr = ii = ir_ = ri = fill(left, 0)
    for k in range(count):
        a, b = load(left, 2 * (first + k)), load(left, 2 * (first + k) + 1)
        c, d = load(right, 2 * (second + k)), load(right, 2 * (second + k) + 1)
        rr, ii, ir_, ri = rr + a * c, ii + b * d, ir_ + b * c, ri + a * d
    return rr + ii, ir_ - ri


@helper(forceinline=True)
def _mix(matrix: Array, source: Array, target: Array) -> None:
    """target = matrix @ source, three rows at a time so that the sums overlap."""
    rows, columns = matrix.shape
    for top in range(0, rows, 3):
        middle, bottom = min(top + 1, rows - 1), min(top + 2, rows - 1)
        a = b = c = fill(source, 0)
        for column in range(columns):
            value = load(source, column)
            a = a + value * fill(source, matrix[np.uintp(top), np.uintp(column)])
            b = b + value * fill(source, matrix[np.uintp(middle), np.uintp(column)])
            c = c + value * fill(source, matrix[np.uintp(bottom), np.uintp(column)])
        store(target, top, a)
        store(target, middle, b)
        store(target, bottom, c)


@helper(forceinline=True)
def _factorize(matrix: Array, size: int, pivots: Array, scales: Array) -> None:
    """I + matrix = L L^H in place, column by column; `scales` is 1 over L's diagonal."""
    one = fill(matrix, 1)
    for j in range(size):
        own = j * (j + 1) // 2
        pivot = one + load(matrix, 2 * (own + j)) - _dot(matrix, own, matrix, own, j)[0]
        scale = one / root(pivot)
        store(pivots, j, pivot)
        store(scales, j, scale)
        for i in range(j + 1, size):
            row = i * (i + 1) // 2
            real, imaginary = _dot(matrix, row, matrix, own, j)
            at = 2 * (row + j)
            store(matrix, at, (load(matrix, at) - real) * scale)
            store(matrix, at + 1, (load(matrix, at + 1) - imaginary) * scale)


@helper(forceinline=True)
def _invert(factor: Array, size: int, scales: Array, columns: Array) -> None:
    """Overwrite L with (L L^H)^-1, doubled off the diagonal so that a trace is a plain sum.

    `columns` holds conj(L^-1) column by column, which makes every sum run along memory.
    """
    zero = fill(factor, 0)
    for i in range(size):
        scale = load(scales, i)
        for j in range(i + 1):
            column = j * size - j * (j - 1) // 2
            real, imaginary = _dot(factor, i * (i + 1) // 2 + j, columns, column, i - j)
            store(columns, 2 * (column + i - j), scale if i == j else zero - real * scale)
            store(columns, 2 * (column + i - j) + 1, imaginary * scale)
    for i in range(size):
        own = i * size - i * (i - 1) // 2
        for j in range(i + 1):
            other = j * size - j * (j - 1) // 2 + i - j
            real, imaginary = _dot(columns, own, columns, other, size - i)
            weight = fill(factor, 1 if i == j else 2)
            store(factor, i * (i + 1) + 2 * j, real * weight)
            store(factor, i * (i + 1) + 2 * j + 1, imaginary * weight)


@helper(allocates=True)
def _rows(count: int, like: Array) -> Array:
    """Zeros (count, lanes) whose rows do not straddle cache lines."""
    lanes = VECTOR_BYTES // like.itemsize
    memory = np.zeros((count + 1) * lanes, like.dtype)
    skip = -np.int64(memory.ctypes.data) % VECTOR_BYTES // like.itemsize
    return memory[skip : skip + count * lanes].reshape((count, lanes))


@kernel(error_model="numpy")
def log_determinants(basis: Array, probes: Array, weights: Array, size: int) -> tuple[Array, Array]:
    """ln det(T)/n and tr(T^-1 probe)/n for each T = I + weights[i] . basis.

    `basis` and `probes` hold packed Hermitian matrices (count, n (n + 1)), and their type sets the
    precision. A matrix that rounding has made indefinite gives NaN.
    """
    items, lanes = len(weights), VECTOR_BYTES // basis.itemsize
    logs, traces = np.empty(items), np.empty((items, len(probes)))
    weight, trace = _rows(len(basis), basis), _rows(len(probes), basis)
    matrix, columns = _rows(basis.shape[1], basis), _rows(basis.shape[1], basis)
    pivots, scales = _rows(size, basis), _rows(size, basis)
    for start in range(0, items, lanes):
        used = min(lanes, items - start)
        for lane in range(used):
            for index in range(len(basis)):
                weight[index, lane] = weights[start + lane, index]
        _mix(basis.T, weight, matrix)
        _factorize(matrix, size, pivots, scales)
        for lane in range(used):
            total, product = 0.0, 1.0
            for j in range(size):
                # Every pivot of I + (positive semidefinite) is at least 1.
                product *= pivots[j, lane] if pivots[j, lane] > 0.5 else np.nan
                if product > 1e200:
                    total, product = total + math.log(product), 1.0
            logs[start + lane] = (total + math.log(product)) / size
        if len(probes):
            _invert(matrix, size, scales, columns)
            _mix(probes, matrix, trace)
            for lane in range(used):
                for index in range(len(probes)):
                    traces[start + lane, index] = trace[index, lane] / size
    return logs, traces


@kernel(error_model="numpy")
def summed_inverses(basis: Array, weights: Array, shares: Array, size: int) -> Array:
    """sum_i shares[i, k] T_i^-1 as `_invert` packs it, (entries x k, lanes that add up to it)."""
    lanes, (items, count), entries = VECTOR_BYTES // basis.itemsize, shares.shape, basis.shape[1]
    weight, share, sums = (
        _rows(len(basis), basis),
        _rows(count, basis),
        _rows(count * entries, basis),
    )
    matrix, columns = _rows(entries, basis), _rows(entries, basis)
    pivots, scales = _rows(size, basis), _rows(size, basis)
    for start in range(0, items, lanes):
        for lane in range(lanes):
            item = min(start + lane, items - 1)
            for index in range(len(basis)):
                weight[index, lane] = weights[item, index]
            for k in range(count):
                share[k, lane] = shares[item, k] if item == start + lane else 0.0
        _mix(basis.T, weight, matrix)
        _factorize(matrix, size, pivots, scales)
        _invert(matrix, size, scales, columns)
        for entry in range(entries):
            inverse = load(matrix, entry)
            for k in range(count):
                store(
                    sums,
                    entry * count + k,
                    load(sums, entry * count + k) + inverse * load(share, k),
                )
    return sums


@meanwhile
def _prepare_scoring() -> None:
    """A design searches in single precision, and its score will need double."""
    log_determinants(np.zeros((1, 2)), np.zeros((0, 2)), np.zeros((0, 1)), 1)


@helper(forceinline=True)
def _equalize(
    factor: Array, columns: Array, scales: Array, size: int, pulses: Array, start: int
) -> Any:
    """Turn the pulse g at `start` into a = T^-1 g, and return its error 1 - g^H a.

    `factor` holds L by rows, and `columns` by columns.
    """
    zero, error = fill(factor, 0), fill(factor, 1)
    # Forwards the conjugates are kept, which is what _dot needs.
    for t in range(size):
        real, imaginary = _dot(factor, t * (t + 1) // 2, pulses, start, t)
        at, scale = 2 * (start + t), load(scales, t)
        real, imaginary = (
            (load(pulses, at) - real) * scale,
            (imaginary - load(pulses, at + 1)) * scale,
        )
        store(pulses, at, real)
        store(pulses, at + 1, imaginary)
        error = error - real * real - imaginary * imaginary
    for t in range(size - 1, -1, -1):
        below = t * size - t * (t - 1) // 2 + 1
        real, imaginary = _dot(pulses, start + t + 1, columns, below, size - t - 1)
        at, scale = 2 * (start + t), load(scales, t)
        store(pulses, at, (load(pulses, at) - real) * scale)
        store(pulses, at + 1, (zero - load(pulses, at + 1) - imaginary) * scale)
    return error


@helper(forceinline=True)
def _copy(source: Array, entry: int, target: Array, place: int, factor: Any) -> None:
    store(target, 2 * place, load(source, 2 * entry) * factor)
    store(target, 2 * place + 1, load(source, 2 * entry + 1) * factor)


@kernel(error_model="numpy")
def lmmse_rates(
    basis: Array, shapes: Array, weights: Array, mixes: Array, size: int
) -> tuple[Array, Array, Array]:
    """R = -mean ln e_i for each T = I + weights[i] . basis and G = mixes[i] . shapes.

    `shapes` holds matrices (count, 2 n^2) column by column. With A = T^-1 G and W = diag(1/(n e)),
    it also gives tr(A W A^H basis) and Re tr(shapes^H A W), from which the gradient follows.
    """
    items, lanes = len(weights), VECTOR_BYTES // basis.itemsize
    rates, traces, along = np.empty(items), np.empty(weights.shape), np.empty(mixes.shape)
    weight, mix = _rows(len(basis), basis), _rows(len(shapes), basis)
    matrix, columns = _rows(basis.shape[1], basis), _rows(basis.shape[1], basis)
    pulses, by_rows = _rows(shapes.shape[1], basis), _rows(shapes.shape[1], basis)
    errors, scales, one = _rows(size, basis), _rows(size, basis), fill(basis, 1)
    for start in range(0, items, lanes):
        used = min(lanes, items - start)
        weight[:, :used] = weights[start : start + used].T
        mix[:, :used] = mixes[start : start + used].T
        _mix(basis.T, weight, matrix)
        _mix(shapes.T, mix, pulses)
        _factorize(matrix, size, errors, scales)
        for i in range(size):
            for j in range(i + 1):
                _copy(matrix, i * (i + 1) // 2 + j, columns, j * size - j * (j + 1) // 2 + i, one)
        for i in range(size):
            error = _equalize(matrix, columns, scales, size, pulses, i * size)
            store(errors, i, error)
            scale = one / root(error * fill(basis, size))
            for t in range(size):
                _copy(pulses, i * size + t, by_rows, t * size + i, scale)
                _copy(pulses, i * size + t, pulses, i * size + t, scale * scale)
        for i in range(size):
            for j in range(i + 1):
                real, imaginary = _dot(by_rows, i * size, by_rows, j * size, size)
                twice = fill(basis, 1 if i == j else 2)
                store(matrix, i * (i + 1) + 2 * j, real * twice)
                store(matrix, i * (i + 1) + 2 * j + 1, imaginary * twice)
        _mix(basis, matrix, weight)
        _mix(shapes, pulses, mix)
        traces[start : start + used] = weight[:, :used].T
        along[start : start + used] = mix[:, :used].T
        for lane in range(used):
            total, product = 0.0, 1.0
            for i in range(size):
                product *= errors[i, lane] if errors[i, lane] > 0 else np.nan
                if product < 1e-200:
                    total, product = total + math.log(product), 1.0
            rates[start + lane] = -(total + math.log(product)) / size
    return rates, traces, along
