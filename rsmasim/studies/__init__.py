"""Studies: what one trial measures on a scenario."""

from rsmasim.studies.base import Study
from rsmasim.studies.ber import Ber
from rsmasim.studies.capacity import Capacity
from rsmasim.studies.rate import Convergence, Rate
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.system import System
from rsmasim.studies.throughput import Throughput
from rsmasim.studies.trial import Trial

__all__ = [
    "Ber",
    "Capacity",
    "Convergence",
    "Rate",
    "Scenario",
    "Study",
    "System",
    "Throughput",
    "Trial",
]
