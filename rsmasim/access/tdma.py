"""Time-division multiple access, the orthogonal baseline."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from rsmasim.access.base import Designer, Layered, PlanFacts, Users
from rsmasim.access.beams import Sdma
from rsmasim.access.design import Design
from rsmasim.access.plan import Plan
from rsmasim.access.sides import uplink_plan
from rsmasim.registry import register
from rsmasim.schema import Handicaps, Unread

EQUAL_SLOTS = (
    "TDMA keeps equal slots, although its weakest user needs a longer one. The fair setting is "
    "access.slots=optimal."
)


@register("tdma")
@dataclass(frozen=True)
class Tdma(Layered):
    """Each group is served alone, in a slot of its own.

    A slot is sent at full power, unless the objective gains from less. On the uplink the limit is
    a mean over time, so a slot of the share t sends P/t.

    Attributes:
        slots: Whether the slots are `equal`, or have the `optimal` lengths for the objective. For
            a plain sum rate that gives all the time to the best group.
    """

    slots: Literal["equal", "optimal"] = "equal"

    @property
    def is_free(self) -> bool:
        return self.slots == "optimal"

    def plans(self, audience: Users) -> list[Plan]:
        """The one plan: SDMA's streams, each alone on the air for its share of the time."""
        return [replace(Sdma().plans(audience)[0], time_share=1 / len(audience.groups))]

    def uplink_plans(self, audience: Users) -> tuple[list[Plan], list[Plan]]:
        """Each slot has a listener of its own, who hears only that user."""
        plan = uplink_plan(audience.groups, audience.groups, len(audience.groups))
        return [replace(plan, time_share=1 / len(audience.groups))], []

    def design(self, problem: Any, optimizer: Designer) -> Design:
        """Design each group's slot alone, and put the beams side by side."""
        return problem.checked(optimizer.design_in_slots(problem, self.is_free))

    def unread(self, scenario: PlanFacts) -> Unread:
        yield from super().unread(scenario)
        if scenario.plan.group_count == 1:
            yield "slots", "one group has all the time"

    def handicaps(self, scenario: PlanFacts) -> Handicaps:
        if not self.is_free and scenario.objective.serves_all:
            yield "slots", EQUAL_SLOTS
