"""Rates as differences of terms, each the log of a received covariance.

A step's rate is term(all undecoded streams) - term(those without the wanted one). Each term depends
on the precoder through sum_s p_s p_s^H alone, so one matrix, its derivative G in that sum, gives
both the gradient 2 G p_s and the WMMSE curvature G(without) - G(with).
"""

from abc import abstractmethod
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from rsmasim._support.keeping import Keeper
from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.rates.base import Bound, RateModel

ABSENT, FEW_STREAMS = -1, 8


class Terms(NamedTuple):
    """Distinct terms, sorted by user.

    `layer[term, stream]` says through which layer the stream enters the term, or is ABSENT.
    `total` and `rest` give each step's two terms; ABSENT stands for noise alone, whose value is 0.
    """

    user: Array
    layer: Array
    total: Array
    rest: Array

    def rates(self, values: Array) -> Array:
        """The steps' rates (..., steps) from the terms' `values` (..., terms)."""
        values = np.concatenate([values, np.zeros((*values.shape[:-1], 1))], axis=-1)
        return values[..., self.total] - values[..., self.rest]


class TermModel(RateModel, Keeper):
    """A rate model that only has to evaluate terms.

    Stream s is heard through the layer `heard[s]`. While it is being decoded, `leaks[s]` is the
    layer through which it disturbs itself, or ABSENT.
    """

    # Whether a term costs so much that it pays to look for streams which are off.
    is_costly: ClassVar[bool] = False

    def __init__(self, plan: Plan, heard: list[int], leaks: list[int] | None = None) -> None:
        self.plan, self.heard = plan, heard
        self._leaks = leaks or [ABSENT] * len(heard)
        key = "terms", *heard, *self._leaks
        self._terms = plan.keep(key, lambda: self._list_terms(keep_noise=False))

    @abstractmethod
    def evaluate(self, terms: Terms, precoders: Array, slopes: bool) -> tuple[Array, Array]:
        """Values (batch, terms) and, if `slopes`, G (batch, terms, layers, antennas, antennas)."""

    def evaluate_samples(self, terms: Terms, precoders: Array) -> tuple[Array, Array]:
        """As `evaluate` with slopes, with an axis of samples after the batch's."""
        raise NotImplementedError

    def linearize_samples(self, precoders: Array) -> tuple[Array, Array]:
        from rsmasim.rates.kernels.terms import subtract_terms

        terms = self.terms_of(precoders)
        values, slopes = self.evaluate_samples(terms, np.ascontiguousarray(precoders))
        items = values.shape[:2]
        flat = (np.ascontiguousarray(a).reshape(-1, *a.shape[2:]) for a in (values, slopes))
        rates, gradients = subtract_terms(*flat, precoders.repeat(items[1], 0), *terms[1:])
        return rates.reshape(*items, -1), gradients.reshape(*items, *gradients.shape[1:])

    def rates(self, precoders: Array) -> Array:
        terms = self.terms_of(precoders)
        return terms.rates(self.evaluate(terms, np.ascontiguousarray(precoders), slopes=False)[0])

    def linearize(self, precoders: Array) -> tuple[Array, Array]:
        from rsmasim.rates.kernels.terms import subtract_terms

        terms, precoders = self.terms_of(precoders), np.ascontiguousarray(precoders)
        values, slopes = self.evaluate(terms, precoders, slopes=True)
        return subtract_terms(values, np.ascontiguousarray(slopes), precoders, *terms[1:])

    def terms_of(self, precoders: Array) -> Terms:
        """The terms that these precoders need. A stream that is off has no rate and no slope."""
        if not self.is_costly or np.count_nonzero(precoders[0]) == precoders[0].size:
            return self._terms
        is_on = np.asarray(precoders.any(axis=(0, 1)))
        return self.keep(is_on.tobytes(), lambda: self._terms_for(is_on))

    def _terms_for(self, is_on: Array) -> Terms:
        off = tuple(np.flatnonzero(~is_on).tolist())
        if not off or all(step.stream in off for step in self.plan.steps):
            return self._terms
        # A plan outlives its trials, so it keeps them only where the patterns are few.
        keeper = self.plan if len(self.heard) <= FEW_STREAMS else self
        key = "terms", off, *self.heard, *self._leaks
        return keeper.keep(key, lambda: self._list_terms(False, off))

    def bound(self, precoder: Array) -> Bound:
        from rsmasim.rates.kernels.terms import subtract_terms

        terms, precoders = self.terms_with_noise, np.ascontiguousarray(precoder[None])
        values, slopes = self.evaluate_anchor(precoders)
        rates, gradients = subtract_terms(
            values, np.ascontiguousarray(slopes), precoders, *terms[1:]
        )
        difference = (slopes[0, terms.rest] - slopes[0, terms.total])[:, self.heard]
        heard = terms.layer[terms.total] != ABSENT
        return Bound(precoder, rates[0], gradients[0], difference * heard[..., None, None])

    def evaluate_anchor(self, precoders: Array) -> tuple[Array, Array]:
        """`evaluate` for a bound: at one precoder, with slopes, and with the noise's terms."""
        return self.evaluate(self.terms_with_noise, precoders, slopes=True)

    @cached_property
    def terms_with_noise(self) -> Terms:
        """The terms with noise alone among them, since its slope is not zero."""
        return self._list_terms(keep_noise=True)

    def _list_terms(self, keep_noise: bool, off: tuple[int, ...] = ()) -> Terms:
        found: dict[tuple[int, tuple[int, ...]], int] = {}

        def index(user: int, layers: list[int]) -> int:
            if max(layers) == ABSENT and not keep_noise:
                return ABSENT
            return found.setdefault((user, tuple(layers)), len(found))

        total, rest = [], []
        for user, stream, undecoded in self.plan.steps:
            on = () if stream in off else set(undecoded) - set(off)
            layers = [layer if s in on else ABSENT for s, layer in enumerate(self.heard)]
            total.append(index(user, layers))
            layers[stream] = self._leaks[stream] if on else ABSENT
            rest.append(index(user, layers))
        users, layers_of = zip(*found, strict=True)
        return Terms(*(np.array(column) for column in (users, layers_of, total, rest)))
