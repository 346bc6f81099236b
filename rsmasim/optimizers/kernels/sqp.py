"""One iteration of sequential quadratic programming, for many starts side by side.

The problem is: maximise reward . z over a real x and z, subject to c(x) + linear z >= 0. The first
constraints are rates, the next ones power limits 1 - |part of x|^2, and the rest are constants.
The Hessian in x is a damped BFGS estimate, the quadratic subproblem is solved through its dual,
and steps are accepted on an exact penalty function, as in Kraft's SLSQP.
"""

from typing import NamedTuple

import numpy as np

from rsmasim._support.compiling import helper, kernel
from rsmasim.arrays import Array

# z enters linearly; this small curvature makes the subproblem strictly convex.
PROXIMITY = 1e-4
MAX_BACKTRACKS = 12
FRESH, SEARCHING, ALMOST, DONE = range(4)


class Shape(NamedTuple):
    """What all starts share.

    The first entries of x count towards one of so many power `limits`, as `limit_of` says. The
    Hessian has one block from each of the `edges` to the next, and each row holds its block's part.
    """

    reward: Array
    linear: Array
    constants: Array
    limits: int
    limit_of: Array
    edges: Array
    tolerance: float


class State(NamedTuple):
    """One row for each start. A point is x followed by z; `trial` awaits its rates."""

    point: Array
    trial: Array
    direction: Array
    rates: Array
    jacobian: Array
    inverse_hessian: Array
    multipliers: Array
    penalties: Array
    merit: Array
    slope: Array
    length: Array
    backtracks: Array
    phase: Array


class Room(NamedTuple):
    """Space to work in. Code that allocates nothing compiles in half the time."""

    vectors: Array
    images: Array
    matrix: Array
    factor: Array
    chosen: Array


@helper(fastmath={"contract", "reassoc"})
def _times(matrix: Array, vector: Array, product: Array) -> None:
    for i in range(len(matrix)):
        total = 0.0
        for j in range(matrix.shape[1]):
            total += matrix[i, j] * vector[j]
        product[i] = total


@helper(fastmath={"contract", "reassoc"})
def _products(left: Array, right: Array, products: Array, first: int, count: int) -> None:
    """left right^T over `count` columns of `left` from `first` on, which is where they go too."""
    last = len(left) - 1
    for i in range(0, len(left), 4):
        j, k, m = min(i + 1, last), min(i + 2, last), min(i + 3, last)
        one, two, three, four = left[i, first:], left[j, first:], left[k, first:], left[m, first:]
        for n in range(len(right)):
            a = b = c = d = 0.0
            for index in range(count):
                shared = right[n, index]
                a, b = a + one[index] * shared, b + two[index] * shared
                c, d = c + three[index] * shared, d + four[index] * shared
            at = first + n
            products[i, at], products[j, at], products[k, at], products[m, at] = a, b, c, d


@helper(fastmath={"contract", "reassoc"})
def _combine(weights: Array, matrix: Array, total: Array) -> None:
    """The sum of weights[i] matrix[i] over the rows of `matrix`."""
    for j in range(matrix.shape[1]):
        total[j] = 0.0
    for i in range(len(matrix)):
        if weights[i] != 0:
            for j in range(matrix.shape[1]):
                total[j] += weights[i] * matrix[i, j]


@helper()
def _solve_on(room: Room, offset: Array, count: int, y: Array) -> None:
    """Solve matrix y = -offset on the indices chosen[:count], by Cholesky with a tiny ridge."""
    matrix, factor, chosen = room.matrix, room.factor, room.chosen[0]
    for i in range(count):
        for j in range(i + 1):
            total = matrix[chosen[i], chosen[j]]
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            if j < i:
                factor[i, j] = total / factor[j, j]
            else:
                ridge = 1e-13 * matrix[chosen[i], chosen[i]] + 1e-30
                factor[i, i] = np.sqrt(max(total, 0.0) + ridge)
        total = -offset[chosen[i]]
        for k in range(i):
            total -= factor[i, k] * y[k]
        y[i] = total / factor[i, i]
    for i in range(count - 1, -1, -1):
        y[i] /= factor[i, i]
        for k in range(i):
            y[k] -= factor[i, k] * y[i]


@helper()
def _minimize_nonnegative(room: Room, offset: Array, y: Array) -> None:
    """Minimise y . (matrix y / 2 + offset) over y >= 0 by active sets, starting from `y`."""
    size = len(y)
    chosen, free, target, slack = room.chosen[0], room.chosen[1], room.vectors[2], room.vectors[3]
    for i in range(size):
        free[i] = y[i] > 0
    for _ in range(5 * size):
        count = 0
        for i in range(size):
            chosen[count] = i
            count += free[i]
        _solve_on(room, offset, count, target)
        fraction, blocking = 1.0, -1
        for i in range(count):
            now = y[chosen[i]]
            if target[i] < 0 and now < fraction * (now - target[i]):
                fraction, blocking = now / (now - target[i]), chosen[i]
        for i in range(count):
            y[chosen[i]] = max(y[chosen[i]] + fraction * (target[i] - y[chosen[i]]), 0.0)
        if blocking >= 0:
            y[blocking], free[blocking] = 0, False
            continue
        _times(room.matrix, y, slack)
        worst, entering = -1e-9, -1
        for i in range(size):
            if not free[i] and slack[i] + offset[i] < worst:
                worst, entering = slack[i] + offset[i], i
        if entering < 0:
            return
        free[entering] = True


@helper(fastmath={"contract", "reassoc"})
def _update_hessian(inverse: Array, vectors: Array, first: int) -> None:
    """BFGS on the inverse. Powell's damping mixes in the `expected` change of the gradient."""
    step, change = vectors[1, first:], vectors[2, first:]
    expected, image = vectors[3, first:], vectors[4, first:]
    seen = foreseen = 0.0
    for i in range(len(inverse)):
        seen += step[i] * change[i]
        foreseen += step[i] * expected[i]
    if seen < 0.2 * foreseen and foreseen > 0:
        mix = 0.8 * foreseen / (foreseen - seen)
        for i in range(len(inverse)):
            change[i] = mix * change[i] + (1 - mix) * expected[i]
        seen = 0.2 * foreseen
    if seen <= 1e-16:
        return
    stretch = 1.0
    for i in range(len(inverse)):
        total = 0.0
        for j in range(len(inverse)):
            total += inverse[i, j] * change[j]
        image[i] = total
        stretch += image[i] * change[i] / seen
    for i in range(len(inverse)):
        along, across = (stretch * step[i] - image[i]) / seen, step[i] / seen
        for j in range(len(inverse)):
            inverse[i, j] += along * step[j] - across * image[j]


@helper()
def _find_direction(shape: Shape, state: State, room: Room, b: int) -> None:
    jacobian, multipliers, linear = state.jacobian[b], state.multipliers[b], shape.linear
    values, offset, in_x, in_z = room.vectors[0], room.vectors[1], room.vectors[2], room.vectors[3]
    curved, size = jacobian.shape
    _times(linear, shape.reward, offset)
    for block in range(len(shape.edges) - 1):
        first, end = shape.edges[block], shape.edges[block + 1]
        _products(jacobian, state.inverse_hessian[b, first:end], room.images, first, end - first)
    _products(jacobian, room.images, room.factor, 0, size)
    _products(linear, linear, room.matrix, 0, linear.shape[1])
    for i in range(len(linear)):
        offset[i] = values[i] + offset[i] / PROXIMITY
        for j in range(len(linear)):
            in_rates = room.factor[i, j] if max(i, j) < curved else 0.0
            room.matrix[i, j] = room.matrix[i, j] * (1 / PROXIMITY) + in_rates
    _minimize_nonnegative(room, offset, multipliers)

    _combine(multipliers, room.images, in_x)
    _combine(multipliers, linear, in_z)
    merit = slope = norm = 0.0
    for j in range(size):
        state.direction[b, j] = in_x[j]
        norm += in_x[j] ** 2
    for j in range(len(shape.reward)):
        state.direction[b, size + j] = (shape.reward[j] + in_z[j]) / PROXIMITY
        merit += shape.reward[j] * state.point[b, size + j]
        slope += shape.reward[j] * state.direction[b, size + j]
    for i in range(len(linear)):
        penalty = max(1.05 * multipliers[i], (state.penalties[b, i] + multipliers[i]) / 2)
        state.penalties[b, i] = penalty
        merit += penalty * min(values[i], 0.0)
        slope -= penalty * min(values[i], 0.0)
    state.merit[b], state.slope[b], state.backtracks[b] = merit, slope, 0
    state.length[b] = 1 / np.sqrt(max(norm, 1.0)) if np.isfinite(norm + slope) else 0.0


@helper()
def _accept(
    shape: Shape, state: State, vectors: Array, b: int, rates: Array, gradients: Array
) -> None:
    jacobian, multipliers = state.jacobian[b], state.multipliers[b]
    size = jacobian.shape[1]
    step, change, before = vectors[1], vectors[2], vectors[3]
    _combine(multipliers, jacobian, before)
    for j in range(size):
        step[j] = state.trial[b, j] - state.point[b, j]
    for j in range(len(shape.limit_of)):
        jacobian[len(rates) + shape.limit_of[j], j] = -2 * shape.limits * state.trial[b, j]
    for i in range(len(rates)):
        state.rates[b, i] = rates[i]
        for j in range(size):
            jacobian[i, j] = gradients[i, j]
    for j in range(state.point.shape[1]):
        state.point[b, j] = state.trial[b, j]
    if state.phase[b] != FRESH:
        _combine(multipliers, jacobian, change)
        for j in range(size):
            change[j] = before[j] - change[j]
            before[j] *= state.length[b]
        for block in range(len(shape.edges) - 1):
            first, end = shape.edges[block], shape.edges[block + 1]
            _update_hessian(state.inverse_hessian[b, first:end], vectors, first)


@helper()
def _propose(shape: Shape, state: State, loads: Array, b: int) -> None:
    """The next trial point, pulled back into the power limits."""
    trial = state.trial[b]
    for j in range(len(trial)):
        trial[j] = state.point[b, j] + state.length[b] * state.direction[b, j]
    for i in range(shape.limits):
        loads[i] = 0.0
    for j in range(len(shape.limit_of)):
        loads[shape.limit_of[j]] += shape.limits * trial[j] ** 2
    for i in range(shape.limits):
        loads[i] = np.sqrt(max(loads[i], 1.0))
    for j in range(len(shape.limit_of)):
        trial[j] /= loads[shape.limit_of[j]]


@kernel(error_model="numpy", _nrt=False)
def advance(
    shape: Shape, state: State, room: Room, rows: Array, rates: Array, gradients: Array
) -> None:
    """Take the `rates` and `gradients` at the trial points of `rows`, and propose the next."""
    steps, size = gradients.shape[1:]
    for index in range(len(rows)):
        b = rows[index]
        # Where z is just the streams' rates, it takes their true values. Held to its linear guess,
        # it would count one stream's loss and not another's gain, and good steps would be refused.
        for j in range(len(shape.reward) if len(shape.linear) == steps + shape.limits else 0):
            state.trial[b, size + j] = np.inf
            for i in range(steps):
                if shape.linear[i, j] != 0 and rates[index, i] < state.trial[b, size + j]:
                    state.trial[b, size + j] = rates[index, i]
        z, values, merit = state.trial[b, size:], room.vectors[0], 0.0
        _times(shape.linear, z, values)
        for i in range(len(shape.linear)):
            values[i] += shape.constants[i] + (rates[index, i] if i < steps else 0.0)
        for j in range(len(shape.limit_of)):
            values[steps + shape.limit_of[j]] -= shape.limits * state.trial[b, j] ** 2
        for j in range(len(z)):
            merit += shape.reward[j] * z[j]
        for i in range(len(shape.linear)):
            merit += state.penalties[b, i] * (0.0 if values[i] > 0 else values[i])

        gain, hoped = merit - state.merit[b], state.length[b] * state.slope[b]
        is_fresh = state.phase[b] == FRESH
        least_hope = shape.tolerance if state.phase[b] == ALMOST else shape.tolerance / 100
        if np.isfinite(merit) and (is_fresh or gain >= 0.1 * hoped):
            _accept(shape, state, room.vectors, b, rates[index], gradients[index])
            _find_direction(shape, state, room, b)
            # Along a curved, nearly level ridge, steps go on promising what they never gain.
            is_crawling = not is_fresh and gain < shape.tolerance / 5
            if not state.length[b] > 0:
                state.phase[b] = DONE
            elif state.slope[b] > shape.tolerance and not is_crawling:
                state.phase[b] = SEARCHING
            else:
                # One small step may only mean that the Hessian is still being learnt.
                state.phase[b] = DONE if state.phase[b] == ALMOST else ALMOST
        elif is_fresh or state.backtracks[b] >= MAX_BACKTRACKS or not hoped >= least_hope:
            state.phase[b] = DONE
        else:
            shrink = hoped / (2 * (hoped - gain))
            state.length[b] *= shrink if shrink > 0.1 else 0.1
            state.backtracks[b] += 1
        _propose(shape, state, room.vectors[1], b)


def blank_state(shape: Shape, batch: int, size: int, steps: int) -> State:
    """Zeros for `batch` starts with `size` entries in x, and so many rates."""
    constraints, variables = shape.linear.shape
    points = [(size + variables,)] * 3
    hessian = (size, int(np.diff(shape.edges).max()))
    local = [(steps,), (steps + shape.limits, size), hessian, (constraints,), (constraints,)]
    floats = [np.zeros((batch, *lengths)) for lengths in (*points, *local, (), (), ())]
    return State(*floats, *np.zeros((2, batch), np.int64))


def blank_room(shape: Shape, size: int, steps: int) -> Room:
    """The arrays in which one step of the ascent works."""
    constraints, longest = len(shape.linear), max(size, *shape.linear.shape)
    vectors, images = np.zeros((5, longest)), np.zeros((steps + shape.limits, size))
    squares = np.zeros((2, constraints, constraints))
    return Room(vectors, images, squares[0], squares[1], np.zeros((2, constraints), np.int64))


def prepare() -> None:
    """Compile `advance`, by a call without any start."""
    shape = Shape(np.zeros(1), np.zeros((2, 1)), np.zeros(2), 1, np.arange(1), np.arange(2), 0.0)
    nothing = np.zeros(0, np.intp), np.zeros((0, 1)), np.zeros((0, 1, 1))
    advance(shape, blank_state(shape, 1, 1, 1), blank_room(shape, 1, 1), *nothing)
