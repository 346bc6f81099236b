"""What a precoder must do besides carrying data."""

from rsmasim.constraints.base import Constraint, Scene, Unconstrained
from rsmasim.constraints.fisher import Fisher
from rsmasim.constraints.interference import Interference
from rsmasim.constraints.rules import Rules
from rsmasim.constraints.sensing import Sensing

__all__ = ["Constraint", "Fisher", "Interference", "Rules", "Scene", "Sensing", "Unconstrained"]
