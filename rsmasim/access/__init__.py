"""Multiple access as stream plans: who sends what, where, and who decodes it in which order."""

from rsmasim.access.base import Access, Users
from rsmasim.access.beams import Noma, Rsma, Sdma
from rsmasim.access.bins import BinAccess, Ddma, Ddodma, Ddoidma, Dodma, Scheduled
from rsmasim.access.design import Design
from rsmasim.access.layered import Generalized, Hierarchical
from rsmasim.access.plan import Plan, Step, Stream
from rsmasim.access.tdma import Tdma

__all__ = [
    "Access",
    "BinAccess",
    "Ddma",
    "Ddodma",
    "Ddoidma",
    "Design",
    "Dodma",
    "Generalized",
    "Hierarchical",
    "Noma",
    "Plan",
    "Rsma",
    "Scheduled",
    "Sdma",
    "Step",
    "Stream",
    "Tdma",
    "Users",
]
