"""What every optimiser is given."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial

import numpy as np

from rsmasim._support.keeping import Keeper
from rsmasim._support.origin import is_built_in
from rsmasim._support.sharing import description
from rsmasim.access import Design, Plan, Stream
from rsmasim.arrays import Array, energy, hermitian
from rsmasim.constraints import Rules
from rsmasim.errors import SolveError
from rsmasim.objectives import Objective, SumRate
from rsmasim.optimizers.limit import PowerLimit
from rsmasim.rates import Detection, EquivalentChannel, RateModel
from rsmasim.rates.backends import Backend, Given, ModelMaker, Task
from rsmasim.rates.base import finite
from rsmasim.rates.charged import ChargedModel
from rsmasim.rates.choice import backend_for, has_modes
from rsmasim.rates.maps import Context, RateMap
from rsmasim.rates.outage import Outage, QuantileModel
from rsmasim.registry import Part

# A solver may pass the power limit by this much, which is then scaled away.
POWER_SLACK = 1e-4
# An ascent on a quantile stops short at its kinks, by far less than the quantile's sampling error.
QUANTILE_SLACK = 1e-2
# In nats: the rough rates of a large frame jump by less than this between nearby precoders.
LARGE_FRAME_SLACK = 2e-3
# A map that needs samples of its own makes them from no more than so many.
MAPPED_SAMPLES = 64
# The fields of a problem that the design of one plan, on evenly spread errors, does not read.
UNREAD = ("plans", "special_cases", "free_owners", "rng", "samples", "with_pilots", "trial")


@dataclass(frozen=True, eq=False)
class Problem(Keeper):
    """One trial's task: choose one of `plans`, and a precoder for it, from what `geometry` knows.

    A sample average uses `samples` errors from `rng`, unless the channel is flat and `exact` is
    set. `free_owners` lets an allocation give bins to other users. `traced` asks for the
    objective after every iteration. `models` is the receiver's maker of rate models, by default
    the one of `detection`. With an `outage` goal, a model's rates are low quantiles and not means.
    `watts` turns a power over the noise into the objective's unit. A prefix leaves the share
    `airtime` of every rate. `with_pilots` puts a design on the air, if that takes pilots.
    With `has_one_truth`, a design is scored on a single true channel, and not by mean rates.
    A design must keep to the `rules`. The rates that count are those after the `maps`, which a
    finite `sharpness` smooths. Behind an analog stage, each beam must be a mix of the orthonormal
    `feeds` (antennas, chains). `trial` is the draw's number.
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
    models: ModelMaker | None = None
    outage: Outage | None = None
    watts: float = 1.0
    airtime: float = 1.0
    with_pilots: Callable[[Design], Design] | None = None
    has_one_truth: bool = False
    design_detection: Detection | None = None
    rules: Rules | None = None
    maps: tuple[RateMap, ...] = ()
    sharpness: float = math.inf
    feeds: Array | None = None
    trial: int = 0

    @property
    def is_extended(self) -> bool:
        """Whether more counts than the users' rates and the power."""
        return bool(self.rules or self.maps)

    @property
    def is_scored_once(self) -> bool:
        """Whether designs are ranked on single true channels. Mapped rates have only a mean."""
        return self.has_one_truth and not self.maps

    @property
    def designed_for(self) -> Detection:
        """The kind of rate that its `models` give."""
        return self.design_detection or self.detection

    @cached_property
    def snr(self) -> float:
        """The strongest user's mean SNR if it had all the power."""
        return self.geometry.snr(self.limit.total)

    @cached_property
    def ridge(self) -> Array:
        """The noise of the dual uplink, and a little more, so that any SNR can be inverted."""
        return (1 + 1e-13 * self.snr) * np.eye(self.geometry.antennas)

    @cached_property
    def group_snrs(self) -> Array:
        """The same for each group's weakest member, (groups,). An absent group's is infinite."""
        plan, snrs = self.plans[0], self.geometry.snrs(self.limit.total)
        weakest = np.full(plan.group_count, np.inf)
        np.minimum.at(weakest, list(plan.user_groups), snrs)
        weakest[list(plan.absent)] = np.inf
        return weakest

    @cached_property
    def deciding_snr(self) -> float:
        """The SNR of one user whose rate would be of the size of the objective."""
        snrs = self.group_snrs
        if self.objective.is_fair:
            return float(snrs.min())
        snrs, weights = (
            np.where(np.isfinite(snrs), snrs, 0),
            self.objective.group_weights(len(snrs)),
        )
        if not np.ptp(weights):
            return float(snrs.max())
        return float(np.expm1((weights / weights.max() * np.log1p(snrs)).max()))

    @cached_property
    def imbalance(self) -> float:
        """The weakest group's SNR over the strongest user's, if the objective must serve it."""
        is_served = self.objective.serves_all and self.group_snrs.min() > 0
        return float(self.group_snrs.min() / self.snr) if is_served else 1.0

    def model(self, plan: Plan, path_gains: Array | None = None, rough: bool = False) -> RateModel:
        """The rates of `plan`, averaged over `path_gains` or else over the problem's samples."""
        gains = self._path_gains if path_gains is None else path_gains
        exact = self.exact and self.outage is None
        task = Task(self.geometry, plan, self.detection, "rough" if rough else "exact", exact)
        if self.maps:
            model = self._mapped(
                task, len(gains) if path_gains is not None else self.samples, gains
            )
        else:
            model = self._made(task, gains)
        model = model if self.outage is None else QuantileModel(model, self.outage)
        return model if self.airtime == 1 else ChargedModel(model, self.airtime)

    def _made(self, task: Task, gains: Array) -> RateModel:
        return (Given(self.models) if self.models else backend_for(task)).model(task, gains)

    def _mapped(self, task: Task, samples: int, gains: Array) -> RateModel:
        belief = self.geometry.belief
        has_own = has_modes(replace(task, detection=self.designed_for)) and not self.has_own_model
        context = Context(belief, samples, task.averages_exactly, has_own, self.sharpness)
        for one in self.maps:
            if (own := one.own_gains(belief, min(samples, MAPPED_SAMPLES))) is not None:
                gains, task = own, replace(task, averages_exactly=False)
        # The maps take differences of the rates, which single precision does not resolve.
        model = self._made(replace(task, purpose="exact") if has_own else task, gains)
        for one in self.maps:
            model = one.wrap(model, context)
        return model

    def backend(self, plan: Plan) -> Backend:
        """The algorithm that designs for `plan`, if rough rates will do."""
        task = partial(
            Task, self.geometry, plan, self.designed_for, "rough", power=self.limit.total
        )
        return self.keep(plan, lambda: backend_for(task()))

    def is_large(self, plan: Plan) -> bool:
        """Whether only a `rough` model of `plan` is affordable."""
        return self.backend(plan).estimates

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
        whole, count = self.plans[0], len(users)
        own = whole.streams[whole.orders[users[0]][-1]]
        stream = Stream("0", (0,), layers=whole.depth, sender=own.sender)
        plan = Plan(
            (stream,), (0,) * count, ((0,),) * count, tiling=whole.tiling, senders=whole.senders
        )
        return replace(
            self,
            geometry=alone,
            plans=[plan],
            special_cases=[],
            objective=SumRate(),
            with_pilots=None,
            has_one_truth=False,
        )

    def at_power(self, part: float) -> "Problem":
        """The task with only this `part` of the power."""
        return replace(self, limit=replace(self.limit, total=part * self.limit.total))

    def in_span(self, design: Callable[["Problem"], Design]) -> Design:
        """What `design` makes of the problem, posed in the few directions that reach a user.

        Power that goes elsewhere is wasted, unless each antenna has a limit of its own. A
        rate model of the user's own may depend on the real antennas, so it keeps them.
        """
        is_real = self.limit.per_antenna or self.has_own_model
        if is_real or (span := self.span(self.limit.blocks)) is None:
            return design(self)
        found = design(self.through(*span))
        return replace(found, precoder=found.plan.mapped(span[0], found.precoder))

    def span(self, blocks: int, *more: Array) -> tuple[Array, EquivalentChannel] | None:
        """`span_of_each`, with what the rules and the maps look at, and `more` rows."""
        given = [
            rows for one in filter(None, [self.rules, *self.maps]) for rows in one.directions()
        ]
        others = [rows for rows in given if rows is not None]
        if len(others) < len(given):
            return None
        return self.geometry.span_of_each(blocks, *others, *more)

    def through(self, beams: Array, channel: EquivalentChannel | None = None) -> "Problem":
        """The task for an array whose antennas are these orthonormal `beams` (antennas, count)."""
        return replace(
            self,
            geometry=channel or self.geometry.within(beams),
            limit=replace(self.limit, antennas=self.limit.antennas and beams.shape[1]),
            rules=self.rules and self.rules.within(beams),
            maps=tuple(one.within(beams) for one in self.maps),
            feeds=None,
        )

    def within(self, precoder: Array) -> tuple["Problem", Array]:
        """The problem and the precoder with one antenna a beam, if that makes rating it cheaper."""
        is_real = self.has_own_model or self.is_extended
        if is_real or (not self.limit.is_whole and self.plans[0].senders > 1):
            return self, precoder
        channel, inner = self.geometry.narrowed(precoder)
        return self if channel is self.geometry else replace(self, geometry=channel), inner

    @property
    def has_own_model(self) -> bool:
        """Whether its rates are those of a user's own model."""
        return self.models is not None and not is_built_in(self.models)

    def describe(self, plan: Plan | list[Plan], optimizer: Part) -> str | None:
        """Text that fixes the optimiser's design for a `plan` or several, if its inputs are plain.

        It holds every field but those that no such design reads. A user's own parts may depend on
        more than their keys, so they are never described.
        """
        plans = plan if isinstance(plan, list) else [plan]
        is_plain = all(one.is_filled and one.pilot is None for one in plans)
        # An outage's judge only chooses among rivals, which a lone plan with one beam lacks.
        is_judged = self.outage and (len(plans) > 1 or plans[0].tiling or plans[0].is_uplink)
        if not (is_plain and self.exact) or is_judged or self.is_extended:
            return None
        own = {one.name: getattr(self, one.name) for one in fields(self) if one.name not in UNREAD}
        own["outage"] = self.outage and replace(self.outage, judge=None)  # type: ignore[arg-type]
        channel, waveform = self.geometry, self.geometry.waveform
        # The log-det rate of whole frames is the same on every waveform.
        is_whole = all(one.is_plain and not channel.is_wide(one) for one in plans)
        is_neutral = is_whole and self.designed_for == "frame" and not self.has_own_model
        backend = is_neutral and type(self.backend(plans[-1])).__name__
        own["geometry"] = channel.belief, waveform.frame if is_neutral else waveform, backend
        return description([own, plans, optimizer])

    def checked(self, design: Design) -> Design:
        """The design as the system would send it, or a SolveError that says why it cannot."""
        if not isinstance(design, Design):
            raise SolveError(f"The optimiser returned {type(design).__name__}, and no Design.")
        plan, asked = design.plan, self.plans[0]
        precoder = np.asarray(design.precoder, complex)
        if precoder.shape != (
            shape := (self.geometry.antennas * plan.beam_count, len(plan.streams))
        ):
            raise SolveError(
                f"The precoder has the shape {precoder.shape}, and must be "
                f"({'beams x ' * (plan.beam_count > 1)}antennas, streams) = {shape}."
            )
        if plan.user_groups != asked.user_groups:
            raise SolveError("The design's plan is for other users than the problem's plans.")
        self._check_sides(plan, precoder)
        load = self.limit.used_by(plan, precoder).item()
        if not math.isfinite(load):
            raise SolveError(
                "The precoder or a bin's power is not finite: it holds NaN or infinity."
            )
        if load > 1 + POWER_SLACK:
            kind = "the total" if self.limit.blocks == 1 else "a transmitter's"
            kind = "an antenna's" if self.limit.per_antenna else kind
            raise SolveError(
                f"The design exceeds {kind} power limit: it uses {load:.6g} times that."
            )
        if self.feeds is not None:
            stray = precoder - plan.mapped(self.feeds @ hermitian(self.feeds), precoder)
            if energy(stray).sum() > 1e-12 * self.limit.total:
                raise SolveError("The precoder holds a beam that the analog stage cannot make.")
        if self.rules:
            self.rules.require(plan, precoder)
        # How well streams are cancelled is the receiver's to say, whatever plan came back.
        if plan.cancels > asked.cancels or plan.residual < asked.residual:
            plan = replace(plan, cancels=asked.cancels, residual=asked.residual)
        return Design(
            plan, precoder / math.sqrt(load) if load > 1 + 1e-9 else precoder, design.trace
        )

    def _check_sides(self, plan: Plan, precoder: Array) -> None:
        asked = self.plans[0]
        if asked.senders == asked.depth == 1:
            return
        has_senders = {s.sender is None for s in plan.streams} == {asked.streams[0].sender is None}
        if (plan.is_uplink, plan.senders) != (asked.is_uplink, asked.senders) or not has_senders:
            raise SolveError("The design's plan has other senders than the problem's plans.")
        mask = plan.mask(self.geometry.antennas)
        if mask is not None and energy(precoder[~mask]).sum() > 1e-20 * self.limit.total:
            raise SolveError(
                "The precoder sends a stream from another transmitter's antennas, or on a layer "
                "that it does not have. Multiply it by plan.mask(antennas)."
            )

    def scaled(self, plan: Plan, precoder: Array) -> Array:
        """The precoder at the most power, up to its own, that the `rules` allow."""
        return self.rules.scaled(plan, precoder[None])[0] if self.rules else precoder

    def require(self, model: RateModel, precoder: Array) -> None:
        """Raise InfeasibleError if the precoder misses the minimum rates."""
        if self.objective.serves_all:
            rates = model.plan.stream_rates(model.rates(precoder[None])[0])
            rates = rates * (1 + QUANTILE_SLACK * (self.outage is not None))
            rates = rates + LARGE_FRAME_SLACK * self.is_large(model.plan)
            self.objective.require(self.objective.shares(model.plan, rates).sum(axis=0))

    @cached_property
    def merits(self) -> dict[tuple[Plan, bytes], tuple[bool, float]]:
        """The designs that have been judged. For an outage, that is as costly as an ascent."""
        return {}

    @cached_property
    def _path_gains(self) -> Array:
        return self.geometry.belief.sample(self.samples, self.rng)
