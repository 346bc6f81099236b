"""The rates of single error samples, for a user's model that gives only their mean."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from rsmasim.arrays import Array
from rsmasim.rates.base import Bound, RateModel


def with_samples(
    model: RateModel, path_gains: Array, make: Callable[[Array], RateModel]
) -> RateModel:
    """The `model` over `path_gains`, with `make` standing in where it has no single samples."""
    has_own = type(model).linearize_samples is not RateModel.linearize_samples
    return model if has_own else BySample(model, path_gains, make)


class BySample(RateModel):
    """The same model, with one more for each error sample."""

    def __init__(
        self, model: RateModel, path_gains: Array, make: Callable[[Array], RateModel]
    ) -> None:
        self.plan, self._model, self._gains, self._make = model.plan, model, path_gains, make

    def __getattr__(self, name: str) -> Any:
        return getattr(vars(self)["_model"], name)

    def rates(self, precoders: Array) -> Array:
        return self._model.rates(precoders)

    def linearize(self, precoders: Array) -> tuple[Array, Array]:
        return self._model.linearize(precoders)

    def bound(self, precoder: Array) -> Bound:
        return self._model.bound(precoder)

    def bin_slopes(self, anchor: Array, precoder: Array) -> Array | None:
        return self._model.bin_slopes(anchor, precoder)

    def sample_rates(self, precoders: Array) -> Array:
        if type(self._model).sample_rates is not RateModel.sample_rates:
            return self._model.sample_rates(precoders)
        return np.stack([one.rates(precoders) for one in self._each], axis=1)

    def linearize_samples(self, precoders: Array) -> tuple[Array, Array]:
        rates, gradients = zip(*(one.linearize(precoders) for one in self._each), strict=True)
        return np.stack(rates, axis=1), np.stack(gradients, axis=1)

    @cached_property
    def _each(self) -> list[RateModel]:
        return [self._make(gains[None]) for gains in self._gains]
