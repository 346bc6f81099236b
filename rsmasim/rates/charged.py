"""Rates of which an overhead, such as a prefix, takes a fixed share."""

from rsmasim.arrays import Array
from rsmasim.rates.base import Bound, RateModel


class ChargedModel(RateModel):
    """Any model's rates times `airtime`, so that an objective sees the rates that are reported.

    The rates of single samples stay as they are: codes are chosen for each symbol's own SINR.
    """

    def __init__(self, model: RateModel, airtime: float) -> None:
        self.plan, self._model, self._airtime = model.plan, model, airtime

    def rates(self, precoders: Array) -> Array:
        return self._airtime * self._model.rates(precoders)

    def linearize(self, precoders: Array) -> tuple[Array, Array]:
        rates, gradients = self._model.linearize(precoders)
        return self._airtime * rates, self._airtime * gradients

    def sample_rates(self, precoders: Array) -> Array:
        return self._model.sample_rates(precoders)

    def bound(self, precoder: Array) -> Bound:
        anchor, *terms = self._model.bound(precoder)
        return Bound(anchor, *(self._airtime * term for term in terms))

    def bin_slopes(self, anchor: Array, precoder: Array) -> Array | None:
        slopes = self._model.bin_slopes(anchor, precoder)
        return None if slopes is None else self._airtime * slopes
