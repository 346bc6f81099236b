"""E ln(1 + |P^H v|^2) for a complex Gaussian vector v, and its slope E[v v^H / (1 + |P^H v|^2)].

Let P^H S P = V diag(e) V^H for the covariance S, and u = V^H P^H m for the mean m. Then
F(s) = E exp(-s X) = prod_i exp(-s |u_i|^2/d_i)/d_i with d_i = 1 + s e_i, and
E ln(1 + X) = ln(1 + E X) - integral of (F(s) - exp(-s E X)) exp(-s) d(ln s).
The integrand is smooth and falls off at both ends, so the trapezoid rule converges geometrically.
"""

import math

import numpy as np

from rsmasim.arrays import Array
from rsmasim.compiling import kernel

SPACING = 0.6  # in ln s; the error is about exp(-pi^2/SPACING), 1e-7
NODES = np.exp(2.9 - SPACING * np.arange(400))
WEIGHTS = SPACING * np.exp(-NODES)
NEGLIGIBLE = 1e-4  # s E[X] below which the integrand, of the order of its square, is dropped


@kernel(fastmath=True)
def _principal_axes(error: Array, beams: Array) -> tuple[Array, Array, Array]:
    """e, P V and S P V."""
    shaped = error @ beams
    spread, axes = np.linalg.eigh(np.ascontiguousarray(beams.conj().T) @ shaped)
    axes = np.ascontiguousarray(axes)
    return np.maximum(spread, 0.0), beams @ axes, shaped @ axes


@kernel(fastmath=True, error_model="numpy")
def _integrate(spread: Array, along: Array, first: Array, second: Array) -> tuple[float, float]:
    """The value and E 1/(1 + X); fills in the integrals of F s^2/d_i and F s^3/(d_i d_j)."""
    rank = len(spread)
    power = along.real**2 + along.imag**2
    mean = power.sum() + spread.sum()
    value, inverse = math.log1p(mean), 1 / (1 + mean)
    first[:], second[:] = 0, 0
    shrunk = np.empty(rank)
    for node in range(len(NODES) if spread.sum() > 0 else 0):
        s = NODES[node]
        if s * mean < NEGLIGIBLE:
            break
        product, exponent = 1.0, 0.0
        for i in range(rank):
            factor = 1 / (1 + s * spread[i])
            shrunk[i] = s * factor
            product *= factor
            exponent += shrunk[i] * power[i]
        if exponent > 80:
            continue
        transform = WEIGHTS[node] * product * math.exp(-exponent)
        excess = transform - WEIGHTS[node] * math.exp(-min(s * mean, 80.0))
        value -= excess
        inverse += excess * s
        for i in range(rank):
            weighted = transform * s * shrunk[i]
            first[i] += weighted
            for j in range(rank):
                second[i, j] += weighted * shrunk[j]
    return value, inverse


@kernel(fastmath=True)
def _slope(
    mean: Array,
    error: Array,
    shaped: Array,
    along: Array,
    inverse: float,
    first: Array,
    second: Array,
    slope: Array,
) -> None:
    """Under exp(-s X), v is again Gaussian; this integrates its second moment over s."""
    antennas, rank = shaped.shape
    pull = np.zeros(antennas, np.complex128)
    inner = np.empty((antennas, rank), np.complex128)
    for m in range(antennas):
        for j in range(rank):
            pull[m] += shaped[m, j] * along[j] * first[j]
            inner[m, j] = shaped[m, j] * -first[j]
        for i in range(rank):
            left = shaped[m, i] * along[i]
            for j in range(rank):
                inner[m, j] += left * second[i, j] * along[j].conjugate()
    for m in range(antennas):
        for n in range(m + 1):
            entry = inverse * (mean[m] * mean[n].conjugate() + error[m, n])
            entry -= mean[m] * pull[n].conjugate() + pull[m] * mean[n].conjugate()
            for j in range(rank):
                entry += inner[m, j] * shaped[n, j].conjugate()
            slope[m, n], slope[n, m] = entry, entry.conjugate()


@kernel()
def average_logs(
    mean: Array, error: Array, term_user: Array, term_layer: Array, precoders: Array, slopes: bool
) -> tuple[Array, Array]:
    """Terms (batch, terms) and slopes for v = conj(h) ~ CN(mean[user], error[user])."""
    batch, antennas, _ = precoders.shape
    terms = len(term_user)
    values = np.zeros((batch, terms))
    derivatives = np.zeros((batch, terms, int(slopes), antennas, antennas), np.complex128)
    # Terms with the same streams and the same error share their axes, the costly part.
    leader = np.arange(terms)
    for term in range(terms):
        for earlier in range(term):
            if leader[earlier] == earlier and _same(term_layer[term], term_layer[earlier]):
                alike = _same(error[term_user[term]].ravel(), error[term_user[earlier]].ravel())
                leader[term] = earlier if alike else leader[term]
    for lead in range(terms):
        streams = np.flatnonzero(term_layer[lead] >= 0)
        rank, own_error = len(streams), error[term_user[lead]]
        first, second = np.empty(rank), np.empty((rank, rank))
        along = np.empty(rank, np.complex128)
        for b in range(batch if leader[lead] == lead else 0):
            beams = np.ascontiguousarray(precoders[b][:, streams])
            spread, shaped = np.zeros(rank), np.zeros_like(beams)
            if rank and own_error.any():
                spread, beams, shaped = _principal_axes(own_error, beams)
            for term in range(lead, terms):
                if leader[term] != lead:
                    continue
                centre = mean[term_user[term]]
                for i in range(rank):
                    along[i] = 0
                    for m in range(antennas):
                        along[i] += beams[m, i].conjugate() * centre[m]
                values[b, term], inverse = _integrate(spread, along, first, second)
                if slopes:
                    slope = derivatives[b, term, 0]
                    _slope(centre, own_error, shaped, along, inverse, first, second, slope)
    return values, derivatives


@kernel()
def _same(left: Array, right: Array) -> bool:
    index = 0
    while index < len(left) and left[index] == right[index]:
        index += 1
    return index == len(left)
