"""Hardware with settings of its own, which map onto a precoder."""

from typing import Annotated, Any

import numpy as np

from rsmasim.arrays import Array, round_half_up
from rsmasim.schema import Between

DIFFERENCE_STEP = 1e-6
PhaseBits = Annotated[int, Between(1, 16)]


class Unknowns:
    """Real unknowns x (batch, size), each of the size of a phase in radians, that make a matrix."""

    phase_bits: int | None = None

    def starts(self, scene: Any, rng: np.random.Generator) -> Array:
        """Where searches begin, (count, size)."""
        raise NotImplementedError

    def matrix(self, x: Array, scene: Any) -> Array:
        """The matrices (batch, rows, columns) that the hardware applies."""
        raise NotImplementedError

    def pull_back(self, x: Array, scene: Any, gradients: Array) -> Array:
        """Gradients (batch, count, rows, columns) in the matrix as those (batch, count, size) in x.

        By default the matrix's slopes are central differences.
        """
        steps, found = DIFFERENCE_STEP * np.eye(x.shape[1]), []
        for point, own in zip(x, gradients, strict=True):
            rise = self.matrix(point + steps, scene) - self.matrix(point - steps, scene)
            found.append(np.tensordot(own.conj(), rise, ((1, 2), (1, 2))).real)
        return np.array(found) / (2 * DIFFERENCE_STEP)

    def rounded(self, x: Array) -> Array:
        """The nearest settings that the hardware has: by default phases of `phase_bits`."""
        if self.phase_bits is None:
            return x
        step = 2 * np.pi / 2**self.phase_bits
        return round_half_up(x / step) * step
