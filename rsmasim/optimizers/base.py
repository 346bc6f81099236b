"""What every optimiser offers."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Literal, Self

from rsmasim.access import Design, Plan
from rsmasim.errors import InputError
from rsmasim.optimizers.limit import PowerLimit
from rsmasim.optimizers.problem import Problem
from rsmasim.optimizers.slots import design_in_slots
from rsmasim.rates.choice import RateFacts, model_memory
from rsmasim.rates.equivalent import LARGE_ARRAY
from rsmasim.registry import Part
from rsmasim.schema import Unread

__all__ = ["Optimizer", "PowerLimit", "Problem"]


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
    # Whether its beams follow from a formula, so that only their power can yield to a constraint.
    has_fixed_beams: ClassVar[bool] = False
    # Whether it designs large frames on estimated rates, and needs no n x n matrix for them.
    takes_rough_models: ClassVar[bool] = False
    # Whether it designs in the few directions that reach a user; see `Problem.in_span`.
    works_in_span: ClassVar[bool] = False
    # Whether it designs beams for each tile of a plan; see `Plan.beams`.
    takes_tiles: ClassVar[bool] = False
    # Whether it switches bins of a stream off.
    arrange = False

    solver: Literal["CLARABEL", "MOSEK", "SCS"] = "CLARABEL"
    _: KW_ONLY
    robust: bool = True

    def design(self, problem: Problem) -> Design:
        """The design for one trial.

        Args:
            problem: The `plans` to choose from and the power `limit`. With
                `problem.values(problem.model(plan), precoders)` it rates a batch of precoders.

        Returns:
            One of the plans with a precoder (antennas, streams) within the limit. For example,
            `Design(plan, problem.limit.fill(beams))`.
        """
        raise NotImplementedError

    def design_in_slots(self, problem: Problem, is_free: bool) -> Design:
        """The design for streams that take turns, in slots whose length may be `is_free`."""
        return design_in_slots(problem, self.design, is_free)

    @property
    def needs_bound(self) -> bool:
        """Whether it asks a rate model for its WMMSE bound."""
        return self.arrange

    def may_switch_off(self, plan: Plan) -> bool:
        """Whether a design may give a stream or a bin no power."""
        return "iterative" in self.kinds and (len(plan.streams) > 1 or self.arrange)

    def excerpt(self, trials: range) -> Self:
        """The optimiser with only the data that these trials need, to be sent to a worker."""
        return self

    def check_power(self, scenario: Any) -> Iterator[str]:
        """Raise InputError if it cannot work at this power, and yield any warnings."""
        yield from ()

    def verify(self, scenario: Any) -> Iterator[str]:
        """Refuse the WMMSE bound for what it does not bound."""
        if self.needs_bound and scenario.is_extended:
            raise InputError(
                f"optimizer={self.name}{' with optimizer.arrange' * self.arrange} is refused with "
                "a constraint, short packets or secrecy, of which the WMMSE bound knows nothing. "
                "Use optimizer=sqp, without optimizer.arrange."
            )
        yield from ()

    def memory(self, scenario: RateFacts) -> float:
        if "iterative" not in self.kinds:
            return 0
        antennas, steps = scenario.system.sending_antennas, scenario.plan.step_count
        if self.works_in_span and antennas > LARGE_ARRAY and scenario.system.power_limit == "sum":
            span = scenario.geometry(0).span_of_each(scenario.layout.transmitters)
            antennas = antennas if span is None else span[1].antennas
        unknowns, plan = (
            2
            * antennas
            // scenario.plan.senders
            * len(scenario.plan.streams)
            * scenario.plan.depth,
            scenario.plan,
        )
        search = 20 * (unknowns * (unknowns + 3 * steps) // 2 + 2 * steps * antennas**2)
        search = search * len(plan.tile_shares) // (2 if plan.tiling else 1)
        return search + model_memory(scenario, self.arrange, self.takes_rough_models)

    def unread(self, scenario: RateFacts) -> Unread:
        if scenario.is_certain:
            yield "robust", "the estimate has no error that a design could allow for"
