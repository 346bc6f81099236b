"""Capacities: ceilings that no scheme can pass. Rates are in nats a sample."""

import numpy as np

from rsmasim.arrays import Array, hermitian, water_fill
from rsmasim.errors import SolveError


def frame_capacity(matrices: Array, power: float) -> float:
    """One user who hears antenna m through matrices[m] (rows, n): water-filling over the frame."""
    gains = np.linalg.eigvalsh((matrices @ hermitian(matrices)).sum(axis=0))
    usable = gains[gains > 1e-14 * max(gains.max(), 0)]
    if not usable.size:
        return 0.0
    poured = water_fill(1 / usable, np.array(power * matrices.shape[2]))
    return float(np.log1p(usable * poured).sum() / matrices.shape[2])


def dirty_paper_rates(channel: Array, power: float, weights: Array) -> Array:
    """The users' rates at the largest weighted sum of the flat channel (users, antennas).

    By duality that is a concave problem in the powers of the uplink, with the user of the largest
    weight decoded last (Vishwanath, Jindal and Goldsmith).
    """
    from scipy.optimize import minimize

    order = np.argsort(-weights, kind="stable")
    rows, ranked = np.sqrt(power) * channel[order], weights[order] / weights.max()
    outer = rows.conj()[:, :, None] * rows[:, None, :]
    step = ranked - np.append(ranked[1:], 0)
    scale = min(1.0, max(np.abs(outer).max(), 1e-300))

    def covariances(shares: Array) -> Array:
        return np.eye(channel.shape[1]) + np.cumsum(shares.clip(0)[:, None, None] * outer, axis=0)

    def loss(shares: Array) -> tuple[float, Array]:
        total = covariances(shares)
        slopes = np.tril(np.einsum("imn,knm->ik", np.linalg.inv(total), outer).real)
        return -step @ np.linalg.slogdet(total)[1] / scale, -step @ slopes / scale

    users = len(channel)
    found = minimize(
        loss,
        np.full(users, 1 / users),
        jac=True,
        method="SLSQP",
        bounds=[(0, 1)] * users,
        constraints={"type": "eq", "fun": lambda shares: shares.sum() - 1},
        options={"ftol": 1e-12, "maxiter": 500},
    )
    # The problem is concave, so the gradient bounds the distance to the optimum.
    slope = -loss(found.x)[1]
    if slope.max() - slope @ found.x > 1e-3:
        raise SolveError(f"The dirty-paper capacity was not reached: {found.message}")
    rates = np.diff(np.linalg.slogdet(covariances(found.x))[1], prepend=0)
    return rates[np.argsort(order)]
