"""Maps on each step's rate, such as the loss of a short packet or what an eavesdropper learns."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.csit import ChannelEstimate
from rsmasim.rates.base import RateModel


class Context(NamedTuple):
    """How a model was made.

    It averages over the errors of `belief` on so many `samples`, or by quadrature if `is_exact`.
    `has_modes` says that it is an exact log-det. A least or a most is smoothed over 1/`sharpness`
    nats.
    """

    belief: ChannelEstimate
    samples: int
    is_exact: bool
    has_modes: bool
    sharpness: float = np.inf


class RateMap(ABC):
    """Turns the rates of a model into those that count."""

    # Whether a stream that is switched off outright can be worth more than a faint one.
    charges_streams = False
    # Whether it takes a least or a most, which an ascent needs smoothed.
    has_kinks = False

    @abstractmethod
    def wrap(self, model: RateModel, context: Context) -> RateModel:
        """The model of the mapped rates."""

    def own_gains(self, belief: ChannelEstimate, samples: int) -> Array | None:
        """The true gains that the model must rate one by one, if the map needs such."""
        return None

    def avoided(self) -> Array | None:
        """A matrix C (antennas, antennas), if tr(W^H C W) above 1 costs rate."""
        return None

    def directions(self) -> list[Array | None]:
        """Rows (count, antennas) that matter besides the users' own."""
        return []

    def within(self, beams: Array) -> Self:
        """The map for an array whose antennas are these `beams` (antennas, count)."""
        return self


class MappedModel(RateModel):
    """The model whose `linearize` is the given function."""

    def __init__(self, plan: Plan, linearize: Callable[[Array], tuple[Array, Array]]) -> None:
        self.plan, self._linearize = plan, linearize

    def rates(self, precoders: Array) -> Array:
        return self._linearize(precoders)[0]

    def linearize(self, precoders: Array) -> tuple[Array, Array]:
        return self._linearize(precoders)


def above_zero(rates: Array, gradients: Array) -> tuple[Array, Array]:
    """max(rates, 0), and its gradients."""
    return rates.clip(0), np.where(rates[..., None, None] > 0, gradients, 0)
