from typing import Annotated

from rsmasim.access import Design
from rsmasim.arrays import complex_normal
from rsmasim.optimizers import Optimizer
from rsmasim.registry import register
from rsmasim.schema import Between


@register("random_search")
class RandomSearch(Optimizer):
    """The best of some random precoders at full power."""

    draws: Annotated[int, Between(1, 10_000)] = 200

    def design(self, problem):
        plan = problem.plans[0]
        shape = (self.draws, problem.geometry.antennas, len(plan.streams))
        precoders = problem.limit.fill(complex_normal(problem.rng, shape))
        values = problem.values(problem.model(plan), precoders)
        return Design(plan, precoders[values.argmax()])
