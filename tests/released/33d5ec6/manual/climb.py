from typing import Annotated

import numpy as np

from rsmasim.access import Design
from rsmasim.optimizers import Mrt, Optimizer
from rsmasim.registry import register
from rsmasim.schema import Between


@register("climb")
class Climb(Optimizer):
    """Projected gradient ascent on the sum of the streams' rates.

    Attributes:
        steps: The number of steps.
    """

    steps: Annotated[int, Between(1, 10_000)] = 30

    def design(self, problem):
        start = Mrt().design(problem)
        plan, precoder = start.plan, start.precoder
        model = problem.model(plan)
        lengths = np.geomspace(1e-3, 1, 8)[:, None, None] * np.sqrt(problem.limit.total)
        for _ in range(self.steps):
            (rates,), (gradients,) = model.linearize(precoder[None])
            # A stream has the rate of the weakest user who decodes it.
            weakest = np.where(plan.decodes, rates, np.inf).argmin(axis=1)
            slope = gradients[weakest].sum(axis=0)
            moved = precoder + lengths * slope / np.linalg.norm(slope)
            candidates = np.array([precoder, *problem.limit.fill(moved)])
            precoder = candidates[problem.values(model, candidates).argmax()]
        return Design(plan, precoder)
