"""Channel estimation by LMMSE interpolation between the pilots of a lattice."""

import math
from dataclasses import dataclass

import numpy as np

from rsmasim.arrays import Array, energy
from rsmasim.receivers.sounding import Found, Heard, PilotEstimator, Sounding, whole_places
from rsmasim.registry import register
from rsmasim.waveforms.pilots import PathBounds, PilotLayout

# Nodes beyond the pi/2 a bin with which Gauss's rule begins to converge.
SPARE_NODES = 3


@register("interpolation")
@dataclass(frozen=True)
class Interpolation(PilotEstimator):
    """The LMMSE estimate for paths that are spread evenly within the bounds.

    That is the robust Wiener filter of Li, Cimini and Sollenberger (1998). It is written as
    Gaussian gains on a fixed grid of paths, so it gives the leakage between subcarriers too.
    """

    reads_tiles = True

    def find(self, heard: Heard, truth: Array) -> Found:
        """The LMMSE gains on the fixed grid of paths."""
        return wiener_gains(heard, *_prior(heard.sounding))

    def memory(self, layout: PilotLayout) -> float:
        paths = len(_nodes(layout.bounds)[0])
        unknowns = paths * len(layout.pilots)
        return 3.0 * unknowns * (unknowns + layout.reserved.sum()) + 8 * paths * len(
            layout.reserved
        )


def wiener_gains(
    heard: Heard, places: Array, shares: Array, echoes: Array, overlap: Array
) -> Found:
    """The LMMSE gains of paths that have these `shares` of a beam's power, and this overlap."""
    basis = heard.weighted(echoes) * np.sqrt(shares)[:, None, None]
    flat = basis.reshape(-1, basis.shape[-1])
    if heard.sounding.cells is not None:
        return _from_few(heard, places, np.sqrt(shares), basis, overlap)
    gram, matched = flat.conj() @ flat.T, basis.conj() @ heard.observed
    # Each beam's power, by the method of moments. A little of the noise is left in, as a floor.
    own = gram.reshape(2 * matched.shape)
    noise, scatter = np.einsum("qbqb->b", own).real, np.einsum("qbrb->b", energy(own))
    size = np.sqrt((energy(matched).sum(axis=0) - noise).clip(noise / 20) / scatter.clip(1e-300))
    sizes, deviation = np.tile(size, len(places)), np.outer(np.sqrt(shares), size)
    posterior = np.linalg.inv(gram * np.outer(sizes, sizes) + np.eye(len(gram)))
    gains = (posterior @ (matched * size).ravel()).reshape(deviation.shape) * deviation
    by_beam = np.einsum("qbrb->bqr", posterior.reshape(2 * deviation.shape))
    errors = np.einsum("qb,bqr,rb,rq->b", deviation, by_beam, deviation, overlap).real
    return Found(places, gains, errors.clip(0))


def _from_few(heard: Heard, places: Array, roots: Array, basis: Array, overlap: Array) -> Found:
    """The same through the covariance of the observations, of which a tile has only a few."""
    by_beam = basis.swapaxes(0, 1)
    shapes = by_beam.swapaxes(1, 2) @ by_beam.conj()
    noise, scatter = np.einsum("boo->b", shapes).real, energy(shapes).sum(axis=(1, 2))
    seen = energy(by_beam.conj() @ heard.observed).sum(axis=1)
    power = (seen - noise).clip(noise / 20) / scatter.clip(1e-300)
    inverse = np.linalg.inv(np.tensordot(power, shapes, 1) + np.eye(shapes.shape[1]))
    cross = (power[:, None] * roots)[..., None] * by_beam.conj()
    known = np.einsum("bqo,bqo->b", (cross @ inverse).conj(), overlap @ cross).real
    errors = power * (roots**2 @ overlap.diagonal().real) - known
    return Found(places, (cross @ (inverse @ heard.observed)).T, errors.clip(0))


def _prior(sounding: Sounding) -> tuple[Array, Array, Array, Array]:
    if "prior" not in sounding.kept:
        places, shares = _nodes(sounding.layout.bounds)
        sounding.kept["prior"] = places, shares, sounding.echoes(places), sounding.overlap(places)
    return sounding.kept["prior"]


def _nodes(bounds: PathBounds) -> tuple[Array, Array]:
    """Places that stand for all within the bounds, and each one's share of the power."""
    if bounds.whole:
        places = whole_places(bounds)
        return places, np.full(len(places), 1 / len(places))

    def along(low: float, high: float) -> tuple[Array, Array]:
        count = math.ceil(np.pi / 2 * (high - low)) + SPARE_NODES if high > low else 1
        nodes, weights = np.polynomial.legendre.leggauss(count)
        return low + (high - low) * (nodes + 1) / 2, weights / 2

    (delays, first), (dopplers, second) = (
        along(0, bounds.delay_samples),
        along(*bounds.doppler_bins),
    )
    return np.add.outer(delays, 1j * dopplers).ravel(), np.outer(first, second).ravel()
