"""What a design maximises: a function of the groups' rates and of the power."""

from rsmasim.objectives.base import Objective
from rsmasim.objectives.energy_efficiency import EnergyEfficiency
from rsmasim.objectives.max_min import MaxMin
from rsmasim.objectives.outage_rate import OutageRate
from rsmasim.objectives.secrecy_rate import SecrecyRate
from rsmasim.objectives.sum_rate import SumRate

__all__ = ["EnergyEfficiency", "MaxMin", "Objective", "OutageRate", "SecrecyRate", "SumRate"]
