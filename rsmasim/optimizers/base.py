"""What every optimiser is given, and what it offers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

from rsmasim.access import Design, Plan, Stream
from rsmasim.arrays import Array, energy
from rsmasim.errors import SolveError
from rsmasim.objectives import Objective, SumRate
from rsmasim.rates import Detection, EquivalentChannel, RateModel, rate_model
from rsmasim.rates.base import finite
from rsmasim.rates.choice import is_large, model_memory
from rsmasim.rates.outage import Outage, QuantileModel
from rsmasim.registry import Part
from rsmasim.schema import Unread

if TYPE_CHECKING:
    from rsmasim.studies import Scenario

# A solver may pass the power limit by this much, which is then scaled away.
POWER_SLACK = 1e-4
# An ascent on a quantile stops short at its kinks, by far less than the quantile's sampling error.
QUANTILE_SLACK = 1e-2
# In nats: the rough rates of a large frame jump by less than this between nearby precoders.
LARGE_FRAME_SLACK = 2e-3


@dataclass(frozen=True)
class PowerLimit:
    """sum |P|^2 <= total or, `per_antenna`, each row of P within total / antennas.

    These are the limits of Xu et al., eq. 26c, and of Yin et al., eq. 2.
    """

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
    objective after every iteration. `models` is the receiver's maker of rate models, by default
    the one of `detection`. With an `outage` goal, a model's rates are low quantiles and not means.
    `watts` turns a power over the noise into the objective's unit.
    """

    geometry: EquivalentChannel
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
    models: Callable[[EquivalentChannel, Plan, Array, bool, bool], RateModel] | None = None
    outage: Outage | None = None
    watts: float = 1.0

    @cached_property
    def snr(self) -> float:
        """The strongest user's mean SNR if it had all the power."""
        return self.geometry.snr(self.limit.total)

    def model(self, plan: Plan, path_gains: Array | None = None, rough: bool = False) -> RateModel:
        """The rates of `plan`, averaged over `path_gains` or else over the problem's samples."""
        gains = self._path_gains if path_gains is None else path_gains
        exact = self.exact and self.outage is None
        if self.models is None:
            model = rate_model(self.geometry, plan, self.detection, gains, exact, rough)
        else:
            model = self.models(self.geometry, plan, gains, exact, rough)
        return model if self.outage is None else QuantileModel(model, self.outage)

    def is_large(self, plan: Plan) -> bool:
        """Whether only a `rough` model of `plan` is affordable."""
        return is_large(self.geometry, plan, self.detection, self.snr)

    def affordable_model(self, plan: Plan, path_gains: Array | None = None) -> RateModel:
        """The exact model, or on a large frame the rough one."""
        return self.model(plan, path_gains, rough=self.is_large(plan))

    def values(self, model: RateModel, precoders: Array) -> Array:
        """The objective of each precoder of a batch."""
        return self.score(model.plan, finite(model.rates(precoders)), precoders)

    def score(self, plan: Plan, step_rates: Array, precoders: Array) -> Array:
        """The objective at the rates (..., steps) that the precoders reach."""
        if self.objective.is_linear:
            return self.objective.score(plan, step_rates)
        return self.objective.score(plan, step_rates, self.watts * plan.power(precoders))

    def for_users(self, users: Sequence[int]) -> "Problem":
        """The task of sending one stream to these users alone, at the highest rate."""
        alone = EquivalentChannel(
            self.geometry.belief.of_users(list(users)), self.geometry.waveform
        )
        plan = Plan((Stream("0", (0,)),), (0,) * len(users), ((0,),) * len(users))
        return replace(self, geometry=alone, plans=[plan], special_cases=[], objective=SumRate())

    def in_span(self, design: Callable[["Problem"], Design]) -> Design:
        """What `design` makes of the problem, posed in the few directions that reach a user.

        Power that goes elsewhere is wasted, unless each antenna has a limit of its own. A
        rate model of the user's own may depend on the real antennas, so it keeps them.
        """
        is_built_in = self.models is None or getattr(self.models, "__module__", "").startswith(
            "rsmasim."
        )
        if self.limit.per_antenna or not is_built_in or self.geometry.span is None:
            return design(self)
        beams, geometry = self.geometry.span
        found = design(replace(self, geometry=geometry))
        return replace(found, precoder=beams @ found.precoder)

    def describe(self, plan: Plan, optimizer: "Optimizer") -> str | None:
        """Text that fixes the optimiser's design for `plan`, if its inputs are that plain.

        A user's own parts may depend on more than their keys, so they are never described.
        """
        geometry, maker = self.geometry, getattr(self.models, "__self__", self.models)
        parts = optimizer, self.objective, geometry.waveform, maker
        is_plain = plan.is_plain and plan.pilot is None and self.exact and self.outage is None
        if not is_plain or not all(type(one).__module__.startswith("rsmasim.") for one in parts):
            return None
        paths = geometry.paths
        arrays = paths.gain, paths.steering, paths.delay_samples, paths.doppler_bins
        numbers = [(a.shape, a.tobytes().hex()) for a in (*arrays, geometry.belief.error_variance)]
        streams = [(stream.name, stream.groups) for stream in plan.streams]
        decoding = plan.user_groups, plan.orders, plan.cancels, plan.residual, plan.time_share
        task = self.limit, self.detection, self.traced, self.watts, paths.ideal, paths.by_antenna
        return repr((parts, numbers, streams, decoding, task))

    def checked(self, design: Design) -> Design:
        """The design as the system would send it, or a SolveError that says why it cannot."""
        if not isinstance(design, Design):
            raise SolveError(f"The optimiser returned {type(design).__name__}, and no Design.")
        plan, asked = design.plan, self.plans[0]
        precoder = np.asarray(design.precoder, complex)
        if precoder.shape != (shape := (self.geometry.antennas, len(plan.streams))):
            raise SolveError(
                f"The precoder has the shape {precoder.shape}, and must be (antennas, streams) = "
                f"{shape}."
            )
        if plan.user_groups != asked.user_groups:
            raise SolveError("The design's plan is for other users than the problem's plans.")
        load = self.limit.load(precoder * np.sqrt(plan.loads)).item()
        if not math.isfinite(load):
            raise SolveError(
                "The precoder or a bin's power is not finite: it holds NaN or infinity."
            )
        if load > 1 + POWER_SLACK:
            kind = "an antenna's" if self.limit.per_antenna else "the total"
            raise SolveError(
                f"The design exceeds {kind} power limit: it uses {load:.6g} times that."
            )
        # How well streams are cancelled is the receiver's to say, whatever plan came back.
        if plan.cancels > asked.cancels or plan.residual < asked.residual:
            plan = replace(plan, cancels=asked.cancels, residual=asked.residual)
        return Design(
            plan, precoder / math.sqrt(load) if load > 1 + 1e-9 else precoder, design.trace
        )

    def require(self, model: RateModel, precoder: Array) -> None:
        """Raise InfeasibleError if the precoder misses the minimum rates."""
        if self.objective.serves_all:
            rates = model.plan.stream_rates(model.rates(precoder[None])[0])
            rates = rates * (1 + QUANTILE_SLACK * (self.outage is not None))
            rates = rates + LARGE_FRAME_SLACK * self.is_large(model.plan)
            self.objective.require(self.objective.shares(model.plan, rates).sum(axis=0))

    @cached_property
    def _path_gains(self) -> Array:
        return self.geometry.belief.sample(self.samples, self.rng)


@dataclass(frozen=True)
class Optimizer(Part):
    """A method that designs a transmission. A new optimiser needs only `design`.

    Attributes:
        solver: The solver of the convex steps. With CLARABEL, integer steps go to HiGHS. MOSEK
            needs the extra `mosek` and a licence.
        robust: Whether the design allows for the CSIT errors. With false it takes the estimate as
            exact, and is still scored on the true errors.
    """

    group = "optimizer"
    needs = {"access": ("beams",)}
    requires = ("design",)
    # Whether its design is the same on every channel.
    is_fixed: ClassVar[bool] = False
    # Whether it designs large frames on estimated rates, and needs no n x n matrix for them.
    takes_rough_models: ClassVar[bool] = False
    # Whether it switches bins of a stream off.
    arrange = False

    solver: Literal["CLARABEL", "MOSEK", "SCS"] = "CLARABEL"
    _: KW_ONLY
    robust: bool = True

    def design(self, problem: Problem) -> Design:
        """One of the problem's plans, with a precoder (antennas, streams) within the limit."""
        raise NotImplementedError

    def may_switch_off(self, plan: Plan) -> bool:
        """Whether a design may give a stream or a bin no power."""
        return "iterative" in self.kinds and (len(plan.streams) > 1 or self.arrange)

    def memory(self, scenario: "Scenario") -> float:
        """That of the rate model which it designs with."""
        if "iterative" not in self.kinds:
            return 0
        antennas, steps = scenario.system.antennas, scenario.plan.step_count
        unknowns = 2 * antennas * len(scenario.plan.streams)
        search = 20 * (unknowns * (unknowns + 3 * steps) // 2 + 2 * steps * antennas**2)
        return search + model_memory(scenario, self.arrange, self.takes_rough_models)

    def unread(self, scenario: "Scenario") -> Unread:
        """`robust`, where the transmitter knows the channel."""
        if scenario.is_certain:
            yield "robust", "the transmitter knows the channel"
