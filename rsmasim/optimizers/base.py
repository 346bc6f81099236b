"""What every optimiser is given, and what it offers."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array, energy
from rsmasim.errors import SolveError
from rsmasim.optimizers.objectives import Objective, SumRate
from rsmasim.rates import Detection, Geometry, RateModel, rate_model
from rsmasim.registry import Part


@dataclass(frozen=True)
class PowerLimit:
    """sum |P|^2 <= total or, `per_antenna`, each row of P within total / antennas."""

    total: float
    per_antenna: bool = False

    def load(self, precoders: Array) -> Array:
        """The used part of the tightest limit, (..., 1, 1)."""
        rows = energy(precoders).sum(axis=-1, keepdims=True) / self.total
        if self.per_antenna:
            return rows.max(axis=-2, keepdims=True) * rows.shape[-2]
        return rows.sum(axis=-2, keepdims=True)

    def fill(self, precoders: Array) -> Array:
        """The precoders scaled to meet the limit. Scaling all streams up lowers no rate."""
        return precoders / np.sqrt(self.load(precoders).clip(1e-300))


@dataclass(frozen=True, eq=False)
class Problem:
    """One trial's task: choose one of `plans`, and a precoder for it, from what `geometry` knows.

    A sample average uses `samples` errors from `rng`, unless the channel is flat and `exact` is
    set. `free_owners` lets an allocation give bins to other users. `traced` asks for the
    objective after every iteration.
    """

    geometry: Geometry
    plans: list[Plan]
    limit: PowerLimit
    objective: Objective = field(default_factory=SumRate)
    special_cases: list[Plan] = field(default_factory=list)
    detection: Detection = "frame"
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    samples: int = 1000
    exact: bool = True
    free_owners: bool = False
    traced: bool = False

    @cached_property
    def snr(self) -> float:
        """The strongest user's mean SNR if it had all the power."""
        estimate, error = self.geometry.covariance
        return float(self.limit.total * np.einsum("kmm->k", estimate + error).real.max())

    def model(self, plan: Plan, path_gains: Array | None = None, rough: bool = False) -> RateModel:
        """The rates of `plan`, averaged over `path_gains` or else over the problem's samples."""
        gains = self._path_gains if path_gains is None else path_gains
        return rate_model(self.geometry, plan, self.detection, gains, self.exact, rough)

    def values(self, model: RateModel, precoders: Array) -> Array:
        """The objective of each precoder of a batch."""
        return self.objective.score(model.plan, finite(model.rates(precoders)))

    def require(self, model: RateModel, precoder: Array) -> None:
        """Raise InfeasibleError if the precoder misses the minimum rates."""
        if self.objective.serves_all:
            rates = model.plan.stream_rates(model.rates(precoder[None])[0])
            self.objective.require(self.objective.shares(model.plan, rates).sum(axis=0))

    @cached_property
    def _path_gains(self) -> Array:
        return self.geometry.belief.sample(self.samples, self.rng)


def finite(rates: Array) -> Array:
    """`rates`, or a SolveError if a factorisation broke down."""
    if not np.isfinite(rates).all():
        raise SolveError("A rate is not finite: the SNR is beyond what double precision resolves.")
    return rates


@dataclass(frozen=True)
class Optimizer(Part):
    """A method that designs a transmission. A new optimiser needs only `design`.

    `solver` serves the steps that go through CVXPY; with CLARABEL, integer steps go to HiGHS.
    """

    group = "optimizer"
    needs = {"access": ("beams",)}

    solver: Literal["CLARABEL", "MOSEK", "SCS"] = "CLARABEL"

    def design(self, problem: Problem) -> Design:
        raise NotImplementedError
