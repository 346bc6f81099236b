"""Capacities of flat channels with arrays at both ends, in nats a sample.

All are concave problems in the covariances Q_k = F_k F_k^H of an uplink y = sum_k G_k x_k, where
`gains` holds the G_k, (users, antennas of the base, antennas of a user).
"""

import numpy as np

from rsmasim.arrays import Array, energy, hermitian
from rsmasim.errors import SolveError

# The most by which a capacity may be missed, as its concavity bounds that, in nats.
LARGEST_GAP = 1e-3


def uplink_rates(gains: Array, weights: Array, shares_power: bool = False) -> Array:
    """The rates at the largest weighted sum, with tr Q_k <= 1 or else their sum <= 1."""
    return _best_corner(gains, weights, shares_power)[0]


def downlink_rates(channel: Array, weights: Array, limit_of: Array) -> Array:
    """The same by dirty-paper coding, for `channel` (users, receive antennas, antennas).

    The antennas of each of `limit_of` (antennas,) share an equal part of the power 1. That is the
    dual uplink under the worst noise that is equal within each (Yu and Lan, "Transmitter
    Optimization for the Multi-Antenna Downlink With Per-Antenna Power Constraints").
    """
    from scipy.optimize import minimize

    def corner(levels: Array) -> tuple[Array, Array, Array]:
        noise = np.exp(levels) / np.exp(levels).mean()
        return *_best_corner(
            hermitian(channel) / np.sqrt(noise[limit_of, None]), weights, True
        ), noise

    def value(levels: Array) -> tuple[float, Array]:
        rates, by_noise, noise = corner(levels)
        slopes = np.bincount(limit_of, by_noise)
        return weights @ rates / unit, (slopes - slopes.sum() * noise / len(noise)) / unit

    start = np.zeros(limit_of.max() + 1)
    first = corner(start)[0]
    if len(start) == 1 or not (unit := min(weights @ first, weights.max())):
        return first
    bounds, options = [(-12, 12)] * len(start), {"ftol": 1e-11, "gtol": 1e-6}
    return corner(
        minimize(value, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
    )[0]


def fair_uplink_rates(gains: Array) -> Array:
    """The rates whose least is largest: the least over all sets S of ln det(I + sum_S) / |S|.

    The users of that set get it, and the others share what is left in the same way.
    """
    users = len(gains)
    sets = (np.arange(1, 2**users)[:, None] >> np.arange(users) & 1).astype(float)
    factors = np.ones((users, 1, 1)) if gains.shape[2] == 1 else _fair_factors(gains, sets)
    bounds, rates, fixed = _bounds(gains, factors, sets)[0], np.zeros(users), np.zeros(users, bool)
    while not fixed.all():
        joining = sets[:, ~fixed].sum(axis=1)
        is_open = (joining > 0) & sets[:, fixed].all(axis=1)
        levels = np.where(is_open, (bounds - rates.sum()) / joining.clip(1), np.inf)
        joins = (sets[levels.argmin()] > 0) & ~fixed
        rates[joins], fixed = levels.min(), fixed | joins
    return rates


def _bounds(gains: Array, factors: Array, sets: Array) -> tuple[Array, Array, Array]:
    """Each set's ln det T, its T^-1, and its slopes G^H T^-1 G (sets, users, ...) in the Q_k."""
    pulses = gains @ factors
    heard = np.tensordot(sets, pulses @ hermitian(pulses), 1)
    sizes, axes = np.linalg.eigh(heard)
    inverse = axes / (1 + sizes.clip(0)[:, None]) @ hermitian(axes)
    slopes = hermitian(gains) @ inverse[:, None] @ gains * sets[..., None, None]
    return np.log1p(sizes.clip(0)).sum(axis=1), inverse, slopes


def _factors(point: Array, shape: tuple[int, ...], shares_power: bool) -> tuple[Array, Array]:
    factors = point.view(complex).reshape(shape)
    power = energy(factors).sum(axis=None if shares_power else (1, 2), keepdims=True)
    return factors / np.sqrt(power), np.sqrt(power)


def _pulled_back(slopes: Array, factors: Array, size: Array, shares_power: bool) -> Array:
    """From slopes (..., users, d, d) in the Q_k to those in the unscaled F_k."""
    gradients, axes = 2 * slopes @ factors, (-3, -2, -1)[not shares_power :]
    along = (factors.conj() * gradients).real.sum(axis=axes, keepdims=True)
    return ((gradients - along * factors) / size).view(float).reshape(*slopes.shape[:-3], -1)


def _start(gains: Array) -> Array:
    return np.tile(np.eye(gains.shape[2], dtype=complex), (len(gains), 1, 1))


def _best_corner(gains: Array, weights: Array, shares_power: bool) -> tuple[Array, Array]:
    """The rates, and their weighted sum's slope in the logarithm of each antenna's noise.

    The user of the largest weight is decoded last (Tse and Hanly, 1998).
    """
    from scipy.optimize import minimize

    ranks, start = np.argsort(np.argsort(-weights, kind="stable")), _start(gains)
    sets, steps = (
        1.0 * (ranks <= np.arange(len(ranks))[:, None]),
        -np.diff(np.sort(weights)[::-1], append=0),
    )
    unit = weights.max() * np.clip(energy(gains).max(), 1e-300, 1)

    def loss(point: Array) -> tuple[float, Array]:
        factors, size = _factors(point, start.shape, shares_power)
        bounds, _, slopes = _bounds(gains, factors, sets)
        slopes = np.tensordot(steps, slopes, 1)
        return -steps @ bounds / unit, -_pulled_back(slopes, factors, size, shares_power) / unit

    options = {"ftol": 1e-15, "gtol": 1e-9, "maxiter": 3000}
    found = minimize(loss, start.ravel().view(float), jac=True, method="L-BFGS-B", options=options)
    factors = _factors(found.x, start.shape, shares_power)[0]
    bounds, inverse, slopes = _bounds(gains, factors, sets)
    slopes = np.tensordot(steps, slopes, 1)
    most = np.linalg.eigvalsh(slopes)[:, -1]
    gap = (most.max() if shares_power else most.sum()) - np.vdot(factors, slopes @ factors).real
    if gap > LARGEST_GAP * unit:
        raise SolveError(f"The capacity was not reached: {found.message}")
    return np.diff(bounds, prepend=0)[ranks], steps @ (np.einsum("imm->im", inverse).real - 1)


def _fair_factors(gains: Array, sets: Array) -> Array:
    from scipy.optimize import minimize

    start, counts = _start(gains), sets.sum(axis=1)
    unit = max((_bounds(gains, start / np.sqrt(gains.shape[2]), sets)[0] / counts).min(), 1e-300)

    def room(x: Array) -> Array:
        return (
            _bounds(gains, _factors(x[1:], start.shape, False)[0], sets)[0] / unit - counts * x[0]
        )

    def slopes(x: Array) -> Array:
        factors, size = _factors(x[1:], start.shape, False)
        own = _pulled_back(_bounds(gains, factors, sets)[2], factors, size, False)
        return np.column_stack([-counts, own / unit])

    first = np.append(1, start.ravel().view(float))
    found = minimize(
        lambda x: (-x[0], -np.eye(1, len(x))[0]),
        first,
        jac=True,
        method="SLSQP",
        constraints={"type": "ineq", "fun": room, "jac": slopes},
        options={"ftol": 1e-10, "maxiter": 1000},
    )
    if not found.success:
        raise SolveError(f"The max-min capacity was not reached: {found.message}")
    return _factors(found.x[1:], start.shape, False)[0]
