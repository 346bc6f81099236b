"""Evenly spread points, of which a few give a mean as well as many random ones."""

from functools import cache

import numpy as np

from rsmasim.arrays import Array, phasor

CANDIDATES = 64


@cache
def even_normals(count: int, dimensions: int) -> Array:
    """Lattice points as CN(0, I), given the exact mean and covariance where they can be."""
    points = _lattice(count, 2 * dimensions)
    normals = (np.sqrt(-2 * np.log(points[:, ::2])) * phasor(points[:, 1::2])).view(float)
    if count > 1:
        left, size, right = np.linalg.svd(normals - normals.mean(axis=0), full_matrices=False)
        rank = int((size > 1e-9).sum())
        normals = left[:, :rank] @ right[:rank] * np.sqrt(count * 2 * dimensions / rank)
    return np.ascontiguousarray(normals).view(complex) * np.sqrt(0.5)


def _lattice(count: int, dimensions: int) -> Array:
    """A shifted rank-1 lattice in the unit cube, (count, dimensions).

    Each component of its generator in turn minimises the worst-case error for smooth periodic
    functions (Sloan and Reztsov, "Component-by-component construction of good lattice rules").
    """
    rng, index = np.random.default_rng(0), np.arange(count)
    shifts = rng.integers(0, count, dimensions)
    candidates = np.sort(rng.permutation(index[np.gcd(index, count) == 1])[:CANDIDATES])
    places = candidates[:, None] * index % count / count
    factors, product, generator = 1 + 3 * (places**2 - places + 1 / 6), np.ones(count), []
    for _ in range(dimensions):
        # Mirrored candidates tie, and rounding must not choose between them.
        errors = factors @ product
        best = np.argmax(errors <= errors.min() * (1 + 1e-9))
        generator.append(candidates[best])
        product = product * factors[best] / errors[best]
    return ((index[:, None] * generator + shifts) % count + 0.5) / count
