import numpy as np

from rsmasim.objectives import Objective
from rsmasim.registry import register


@register("proportional_fair")
class ProportionalFair(Objective):
    """The sum of the logarithms of the rates in bit/s/Hz."""

    metric = "log_utility"

    def value(self, group_rates, power):
        """Rates (..., groups) and powers (...) to values (...)."""
        return np.log(group_rates / np.log(2)).sum(axis=-1)

    def gradient(self, group_rates, power):
        """The slopes in the rates and in the power. Without this method they are numerical."""
        return 1 / group_rates, 0 * power
