"""The interface between rate models and optimisers."""

from abc import ABC, abstractmethod

from rsmasim.access import Plan
from rsmasim.arrays import Array


class RateModel(ABC):
    """Average rates of the steps of `plan`, in nats a sample, with unit noise.

    Precoders come in batches, (batch, antennas, streams).
    """

    plan: Plan

    @abstractmethod
    def rates(self, precoders: Array) -> Array:
        """(batch, steps)."""

    @abstractmethod
    def linearize(self, precoders: Array) -> tuple[Array, Array]:
        """The rates, and their gradients d/dRe + j d/dIm, (batch, steps, antennas, streams)."""

    @abstractmethod
    def curvature(self, precoder: Array) -> Array:
        """C (steps, streams, antennas, antennas) of the WMMSE bound at one precoder.

        rate(P + step) >= rate(P) + Re(gradient^H step) - sum_s step_s^H C_s step_s.
        """

    def bin_slopes(self, anchor: Array, precoder: Array) -> Array | None:
        """How the WMMSE bound taken at `anchor` changes, at `precoder`, as each bin is switched.

        (steps, streams, bins), or None for a model in which bins cannot be switched.
        """
        return None
