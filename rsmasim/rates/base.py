"""The interface between rate models and optimisers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.errors import SolveError

DIFFERENCE_STEP = 1e-6


class Bound(NamedTuple):
    """The WMMSE bound: concave, below each step's rate, and touching it at `anchor`.

    At anchor + step it is rates + Re(gradients^H step) - sum_s step_s^H curvature_s step_s, with
    `curvature` (steps, streams, antennas, antennas). Where a stream has several beams, it is
    (steps, streams, beams, antennas, antennas).

    It is the augmented weighted MSE of Xu et al., eqs. 35 and 39, at the filters of eq. 32 and the
    weights of eq. 38.
    """

    anchor: Array
    rates: Array
    gradients: Array
    curvature: Array

    @property
    def by_beam(self) -> Array:
        """The curvature, always with an axis of beams."""
        return self.curvature if self.curvature.ndim == 5 else self.curvature[:, :, None]

    def at(self, precoder: Array) -> Array:
        """The bound on each step's rate at a `precoder` (antennas, streams), in nats, (steps,)."""
        step = precoder - self.anchor
        linear = np.einsum("ims,ms->i", self.gradients.conj(), step)
        beams = step.reshape(*self.by_beam.shape[2:4], -1)
        quadratic = np.einsum("bms,isbmn,bns->i", beams.conj(), self.by_beam, beams)
        return self.rates + (linear - quadratic).real


class RateModel(ABC):
    """Average rates of the steps of `plan`, in nats a sample, with unit noise.

    Precoders come in batches, (batch, antennas, streams). A new model needs only `rates`.
    """

    plan: Plan

    @abstractmethod
    def rates(self, precoders: Array) -> Array:
        """Each step's rate, (batch, steps), in the order of `plan.steps`."""

    def linearize(self, precoders: Array) -> tuple[Array, Array]:
        """The rates, and their gradients d/dRe + j d/dIm, (batch, steps, antennas, streams).

        By default they are central differences, at four evaluations an entry of the precoder.
        """
        return central_differences(self.rates, precoders)

    def bound(self, precoder: Array) -> Bound:
        """The WMMSE bound at one precoder. Only `optimizer=wmmse` and `arrange` need it."""
        raise SolveError(f"The rate model {type(self).__name__} has no WMMSE bound.")

    def linearize_samples(self, precoders: Array) -> tuple[Array, Array]:
        """As `linearize`, for each error sample apart: an axis of samples follows the batch's."""
        raise SolveError(f"The rate model {type(self).__name__} has no rates for single samples.")

    def sample_rates(self, precoders: Array) -> Array:
        """Each step's rate on each error sample, (batch, samples, steps)."""
        return self.linearize_samples(precoders)[0]

    def bin_slopes(self, anchor: Array, precoder: Array) -> Array | None:
        """How the WMMSE bound taken at `anchor` changes, at `precoder`, as each bin is switched.

        (steps, streams, bins), or None for a model in which bins cannot be switched.
        """
        return None


class SampleMean(RateModel):
    """A model that rates each of its `_gains` apart, and averages."""

    _gains: Array

    def rates(self, precoders: Array) -> Array:
        return self.sample_rates(precoders).mean(axis=1)

    def sample_rates(self, precoders: Array) -> Array:
        return self._evaluate(precoders, 0)[0]

    def linearize(self, precoders: Array) -> tuple[Array, Array]:
        rates, gradients = self._evaluate(precoders, 1)
        return rates.mean(axis=1), gradients[:, 0]

    def linearize_samples(self, precoders: Array) -> tuple[Array, Array]:
        return self._evaluate(precoders, len(self._gains))

    @abstractmethod
    def _evaluate(self, precoders: Array, groups: int) -> tuple[Array, Array]:
        """The rates (batch, samples, steps), and no gradients, their mean, or one a sample."""


def central_differences(rows: Callable[[Array], Array], precoders: Array) -> tuple[Array, Array]:
    """The `rows` (batch, rows) of the precoders, and their gradients d/dRe + j d/dIm."""
    shape, gradients = precoders.shape[1:], []
    units = np.kron([[1], [1j]], np.eye(precoders[0].size)).reshape(-1, *shape)
    for precoder in precoders:
        step = DIFFERENCE_STEP * (np.linalg.norm(precoder) or 1)
        rise = rows(precoder + step * units) - rows(precoder - step * units)
        real, imaginary = np.split(rise / (2 * step), 2)
        gradients.append((real + 1j * imaginary).T.reshape(-1, *shape))
    return rows(precoders), np.array(gradients)


def finite(rates: Array) -> Array:
    """`rates`, or a SolveError if a factorisation broke down."""
    if not np.isfinite(rates).all():
        raise SolveError("A rate is not finite: the SNR is beyond what double precision resolves.")
    return rates
