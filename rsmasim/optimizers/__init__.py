"""The optimisers, which choose a precoder or a power for each bin."""

from rsmasim.optimizers.base import Optimizer, PowerLimit, Problem
from rsmasim.optimizers.closed_form import Mrt, Rzf, Unoptimized
from rsmasim.optimizers.diagonalization import BlockDiagonalization
from rsmasim.optimizers.given import Given
from rsmasim.optimizers.sqp import Sqp
from rsmasim.optimizers.waterfilling import WaterFilling
from rsmasim.optimizers.wmmse import Wmmse

__all__ = [
    "BlockDiagonalization",
    "Given",
    "Mrt",
    "Optimizer",
    "PowerLimit",
    "Problem",
    "Rzf",
    "Sqp",
    "Unoptimized",
    "WaterFilling",
    "Wmmse",
]
