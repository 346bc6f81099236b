"""Objectives, and the optimisers that choose a precoder or a power for each bin."""

from rsmasim.optimizers.base import Optimizer, PowerLimit, Problem
from rsmasim.optimizers.ccp import Ccp
from rsmasim.optimizers.closed_form import Mrt, Rzf, Unoptimized
from rsmasim.optimizers.objectives import MaxMin, Objective, SumRate
from rsmasim.optimizers.sqp import Sqp
from rsmasim.optimizers.waterfilling import WaterFilling
from rsmasim.optimizers.wmmse import Wmmse

__all__ = [
    "Ccp",
    "MaxMin",
    "Mrt",
    "Objective",
    "Optimizer",
    "PowerLimit",
    "Problem",
    "Rzf",
    "Sqp",
    "SumRate",
    "Unoptimized",
    "WaterFilling",
    "Wmmse",
]
