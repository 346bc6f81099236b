"""Precoders that were made elsewhere."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import Array
from rsmasim.errors import InfeasibleError, InputError, refuse_first
from rsmasim.optimizers.base import Optimizer, Problem
from rsmasim.optimizers.limit import PowerLimit
from rsmasim.optimizers.problem import POWER_SLACK
from rsmasim.rates.choice import RateFacts
from rsmasim.registry import register
from rsmasim.schema import Unread, no_key

Axis = Literal["trial", "antenna", "stream", "power", "part", "tile", "layer"]


@register("file")
@dataclass(frozen=True)
class Given(Optimizer):
    """Your own precoders, from optimizer.path, scored like any others.

    The common stream comes first. Where the scheme has several decoding orders, the best is taken.

    Attributes:
        path: A file of arrays.
        variable: The array's name in a file of several, or the names of its real and imaginary
            parts.
        axes: The array's axes in order; by default trial, antenna, stream. `power` has an entry
            for each point of the power's axis.
        normalize: Whether each precoder is scaled to the power limit.
    """

    takes_tiles = True

    solver: Any = no_key("CLARABEL")
    _: KW_ONLY
    robust: bool = no_key(True)
    path: str
    variable: tuple[str, ...] | None = None
    axes: tuple[Axis, ...] | None = None
    normalize: bool = False
    # (trials, tiles, layers, antennas, streams), from the trial `first` on.
    beams: Array | None = field(default=None, compare=False, repr=False, metadata={"key": False})
    first: int = field(default=0, compare=False, repr=False, metadata={"key": False})
    trials: int = field(default=1, compare=False, repr=False, metadata={"key": False})

    def design(self, problem: Problem) -> Design:
        """The trial's precoder, with the plan that suits it best."""
        assert self.beams is not None
        plans = [problem.rules.widened(p) if problem.rules else p for p in problem.plans]
        precoder = plans[0].precoders(self.beams[problem.trial % self.trials - self.first])
        if np.isnan(precoder).all():
            raise InfeasibleError("No precoder was given for this trial.")
        if self.normalize:
            precoder = precoder / np.sqrt(problem.limit.used_by(plans[0], precoder) or 1)
        if len(plans) > 1:
            plans.sort(
                key=lambda p: -problem.values(problem.affordable_model(p), precoder[None])[0]
            )
        if problem.objective.serves_all:
            problem.require(problem.affordable_model(plans[0]), precoder)
        return Design(plans[0], precoder)

    def design_in_slots(self, problem: Problem, is_free: bool) -> Design:
        return self.design(problem)

    def may_switch_off(self, plan: Any) -> bool:
        return len(plan.streams) > 1

    def excerpt(self, trials: range) -> Self:
        assert self.beams is not None
        kept = self.beams[trials.start - self.first : trials.stop - self.first]
        return replace(self, beams=kept, first=trials.start)

    def verify(self, scenario: Any) -> Iterator[str]:
        is_tuned = scenario.precoding.is_analog or (
            scenario.surface.site and scenario.surface.phases != "random"
        )
        causes = {
            "slots of free lengths; use access.slots=equal": scenario.access.is_free,
            "an order of decoding that only a search finds; use sdma, or noma with "
            "access.order=strength": scenario.plan.is_sortable,
            "phases that are searched too": is_tuned,
            f"study={scenario.study.name}, which tunes itself on other draws, unless the channels "
            "come from a file": scenario.study.is_calibrated
            and scenario.channel.mean_gains() is None,
        }
        refuse_first(causes, "Given precoders are refused with")
        yield from ()

    def check_power(self, scenario: Any) -> Iterator[str]:
        assert self.beams is not None
        plan = scenario.plan
        if not self.normalize:
            loads = scenario.limit.used_by(plan, plan.precoders(self.beams))
            yield from check_loads(scenario.limit, loads, self.path)

    def unread(self, scenario: RateFacts) -> Unread:
        yield "receiver.design csit.assume_ideal", "optimizer=file designs nothing"


def check_loads(limit: PowerLimit, loads: Array, name: str) -> Iterator[str]:
    """Refuse precoders that pass the limit, and warn if none comes near it."""
    loads = np.nan_to_num(loads)
    if loads.max() > 1 + POWER_SLACK:
        raise InputError(
            f"{name} is refused: the precoder of trial {loads.argmax()} uses {loads.max():.6g} "
            f"times the power limit, which is {limit.total:.6g} over a noise of 1. Scale it, or "
            "add optimizer.normalize=true."
        )
    if 0 < loads.max() < 0.5:
        yield (
            f"No precoder of {name} uses more than {loads.max():.3g} of the power limit, which is "
            f"{limit.total:.6g} over a noise of 1. optimizer.normalize=true scales them to it."
        )
