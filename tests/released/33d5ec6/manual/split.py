import numpy as np

from rsmasim.access import Design
from rsmasim.optimizers import Optimizer
from rsmasim.registry import register


@register("split")
class Split(Optimizer):
    """Zero-forcing private beams, and the best of twenty power splits."""

    def design(self, problem):
        plan, channel = problem.plans[0], problem.geometry.flat_channel
        directions = channel / np.linalg.norm(channel, axis=1, keepdims=True)
        common = np.linalg.svd(directions)[2][0].conj()
        private = np.linalg.pinv(directions)
        private /= np.linalg.norm(private)
        precoders = np.sqrt(problem.limit.total) * np.array(
            [
                np.column_stack([np.sqrt(1 - share) * common, np.sqrt(share) * private])
                for share in np.geomspace(1e-3, 1, 20)
            ]
        )
        values = problem.values(problem.model(plan), precoders)
        return Design(plan, precoders[values.argmax()])
