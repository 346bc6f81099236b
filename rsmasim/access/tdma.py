"""Time-division multiple access, the orthogonal baseline."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from rsmasim.access.base import Access, Users
from rsmasim.access.beams import Sdma
from rsmasim.access.plan import Design, Plan
from rsmasim.registry import register

if TYPE_CHECKING:
    from rsmasim.optimizers import Optimizer, Problem
    from rsmasim.studies import Scenario


@register("tdma")
@dataclass(frozen=True)
class Tdma(Access):
    """Each group is served alone at full power, for an equal share of the time."""

    def plans(self, audience: Users) -> list[Plan]:
        """The one plan: SDMA's streams, each alone on the air for its share of the time."""
        return [replace(Sdma().plans(audience)[0], time_share=1 / len(audience.groups))]

    def verify(self, scenario: "Scenario") -> Iterator[str]:
        """Warn of an objective that full power does not suit."""
        yield from super().verify(scenario)
        if not scenario.objective.is_linear:
            yield (
                "access=tdma sends at full power in every slot, even where "
                f"objective={scenario.objective.name} would gain from less."
            )

    def design(self, problem: "Problem", optimizer: "Optimizer") -> Design:
        """Design each group's slot alone, and put the beams side by side."""
        plan = problem.plans[0]
        slots = [
            Access.design(self, problem.for_users(users), optimizer) for users in plan.listeners
        ]
        plan = plan.with_bin_power([slot.plan.streams[0].bin_power for slot in slots])
        precoder = np.hstack([slot.precoder for slot in slots])
        if problem.objective.serves_all:
            problem.require(problem.affordable_model(plan), precoder)
        if not problem.traced:
            return Design(plan, precoder)
        longest = max(len(slot.trace) for slot in slots)
        rates = np.array([np.pad(s.trace, (0, longest - len(s.trace)), "edge") for s in slots])
        trace = problem.score(plan, rates.T @ plan.decodes, precoder)
        return Design(plan, precoder, tuple(trace.tolist()))
