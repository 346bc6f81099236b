"""The Cramer-Rao bound of what a radar measures from the echoes of its own beams."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from rsmasim.arrays import Array, hermitian

RIDGE = 1e-13


@dataclass(frozen=True, eq=False)
class Fisher:
    """F_ij = 2 `gain` Re tr(D_i^H D_j W W^H), where `gain` is the samples over the noise.

    `slopes` (parameters, receive antennas, antennas) holds D_i, the derivative of the echo's matrix
    in each real parameter. See Li, Xu, Stoica, Forsythe and Bliss, "Range Compression and Waveform
    Optimization for MIMO Radar".
    """

    slopes: Array
    gain: float

    @classmethod
    def of_targets(cls, sent: Array, received: Array, echoes: Array, gain: float) -> Self:
        """For G = sum_m echo_m b_m a_m^T: each kind of angle of all targets, and then the echoes.

        `sent` (1 + kinds of angle, targets, antennas) holds a and then its derivatives, and
        `received` the same for b.
        """
        plain = received[0, ..., None] * sent[0, :, None]
        turned = received[1:, ..., None] * sent[0, :, None]
        turned = (turned + received[0, ..., None] * sent[1:, :, None]) * echoes[:, None, None]
        return cls(np.concatenate([*turned, plain, 1j * plain]), gain)

    def bounds(self, columns: Array) -> tuple[Array, Array]:
        """The diagonal of F^-1 for W (batch, antennas, columns), and its gradients in W."""
        slopes, beams = self._narrow
        echoes = slopes @ (beams @ columns)[:, None]
        flat = echoes.reshape(*echoes.shape[:2], -1)
        matrix = 2 * self.gain * (flat @ hermitian(flat)).real
        scales = np.einsum("bii->bi", matrix).clip(1e-100) ** -0.5
        scales = scales[:, None] * scales[..., None]
        inverse = scales * np.linalg.inv(scales * matrix + RIDGE * np.eye(len(slopes)))
        mixed = np.einsum("bij,jrm->bimr", inverse, slopes.conj())
        pulls = hermitian(beams) @ (mixed @ (inverse @ flat).reshape(echoes.shape))
        return np.einsum("bii->bi", inverse), -4 * self.gain * pulls

    @cached_property
    def _narrow(self) -> tuple[Array, Array]:
        """The slopes in the few directions that they have at each end, and the sending ones."""
        left = _row_space(self.slopes.swapaxes(1, 2).conj())
        right = _row_space(self.slopes)
        return left @ self.slopes @ hermitian(right), right

    @property
    def directions(self) -> Array:
        """Orthonormal rows through which alone W counts."""
        return self._narrow[1]


def _row_space(matrices: Array) -> Array:
    _, sizes, rows = np.linalg.svd(np.concatenate(matrices), full_matrices=False)
    return rows[sizes >= 1e-12 * sizes[0]]
