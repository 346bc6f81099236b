"""From beams and the hardware's unknowns to the precoder that a rate model sees, and back.

Each stage takes beams (batch, rows, columns) to others. Gradients are d/dRe + j d/dIm, and have an
axis for the rates after the batch's.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rsmasim.arrays import Array, energy, hermitian
from rsmasim.precoding import Links, Precoding, Surface


class Stage(Protocol):
    """One step from beams to others."""

    def forward(self, x: Array, beams: Array) -> Array:
        """What leaves the stage."""

    def backward(self, x: Array, beams: Array, gradients: Array) -> tuple[Array, Array]:
        """The gradients in what leaves it as those in the beams and in x."""


@dataclass(frozen=True, eq=False)
class Fixed(Stage):
    """A `matrix` without unknowns."""

    matrix: Array

    def forward(self, x: Array, beams: Array) -> Array:
        return self.matrix @ beams

    def backward(self, x: Array, beams: Array, gradients: Array) -> tuple[Array, Array]:
        return hermitian(self.matrix) @ gradients, np.zeros((*gradients.shape[:2], 0))


@dataclass(frozen=True, eq=False)
class Analog(Stage):
    """F B at each transmitter, scaled to the power of its B.

    `wanted` (transmitters, antennas, count) are the beams of a digital array.
    """

    precoding: Precoding
    wanted: Array

    def matrices(self, x: Array) -> Array:
        """Each F, (batch, transmitters, antennas, chains)."""
        own = np.split(x, len(self.wanted), axis=1)
        return np.stack([*map(self.precoding.matrix, own, self.wanted)], axis=1)

    def forward(self, x: Array, beams: Array) -> Array:
        _, _, sent, inner, outer = self._parts(x, beams)
        return (sent * np.sqrt(inner / outer)).reshape(len(x), -1, beams.shape[-1])

    def backward(self, x: Array, beams: Array, gradients: Array) -> tuple[Array, Array]:
        matrices, beams, sent, inner, outer = (one[:, None] for one in self._parts(x, beams))
        shape = gradients.shape[:2]
        gradients = gradients.reshape(*shape, *sent.shape[2:]) * np.sqrt(inner / outer)
        along = (gradients.conj() * sent).real.sum(axis=(-2, -1), keepdims=True)
        gradients = gradients - along / outer * sent
        in_beams = hermitian(matrices) @ gradients + along / inner * beams
        in_matrices = np.moveaxis(gradients @ hermitian(beams), 2, 0)
        own = np.split(x, len(self.wanted), axis=1)
        in_x = np.dstack([*map(self.precoding.pull_back, own, self.wanted, in_matrices)])
        return in_beams.reshape(*shape, -1, beams.shape[-1]), in_x

    def _parts(self, x: Array, beams: Array) -> tuple[Array, ...]:
        matrices, beams = (
            self.matrices(x),
            beams.reshape(len(x), len(self.wanted), -1, beams.shape[-1]),
        )
        sent = matrices @ beams
        powers = (energy(one).sum(axis=(2, 3), keepdims=True).clip(1e-200) for one in (beams, sent))
        return matrices, beams, sent, *powers


@dataclass(frozen=True, eq=False)
class Reflected(Stage):
    """The beams, and below them what each listening antenna gets of them from the surface.

    Those rows are further antennas of a channel that does not change, and are as few as the
    listeners. On the uplink, `spread` (rows, antennas) says where those of the base go.
    """

    surface: Surface
    links: Links
    spread: Array | None = None

    def forward(self, x: Array, beams: Array) -> Array:
        return np.hstack([beams, self._matrix(x) @ beams])

    def backward(self, x: Array, beams: Array, gradients: Array) -> tuple[Array, Array]:
        direct, added = np.split(gradients, [beams.shape[1]], axis=2)
        in_matrix = added @ hermitian(beams)[:, None]
        if self.spread is not None:
            in_matrix = in_matrix.swapaxes(2, 3) @ self.spread
        in_beams = direct + hermitian(self._matrix(x))[:, None] @ added
        return in_beams, self.surface.pull_back(x, self.links, in_matrix)

    def _matrix(self, x: Array) -> Array:
        matrix = self.surface.matrix(x, self.links)
        return matrix if self.spread is None else self.spread @ matrix.swapaxes(1, 2)


@dataclass(frozen=True, eq=False)
class Circuit:
    """`stages` one after another, each with so many unknowns as `sizes` says."""

    stages: Sequence[Stage]
    sizes: Sequence[int]

    def forward(self, x: Array, beams: Array) -> list[Array]:
        """What enters each stage, and what leaves the last."""
        passed = [beams]
        for stage, own in zip(self.stages, self._split(x), strict=True):
            passed.append(stage.forward(own, passed[-1]))
        return passed

    def backward(self, x: Array, passed: list[Array], gradients: Array) -> tuple[Array, Array]:
        """The gradients in the last of what has `passed` as those in the first, and in x."""
        in_x: list[Array] = []
        for stage, own, beams in reversed(
            [*zip(self.stages, self._split(x), passed, strict=False)]
        ):
            gradients, slopes = stage.backward(own, beams, gradients)
            in_x.insert(0, slopes)
        return gradients, np.dstack(in_x)

    def _split(self, x: Array) -> list[Array]:
        return np.split(x, np.cumsum(self.sizes)[:-1], axis=1)
