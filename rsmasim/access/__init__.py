"""Multiple access as stream plans: who sends what, where, and who decodes it in which order."""

from rsmasim.access.base import Access, Audience
from rsmasim.access.beams import Noma, Rsma, Sdma
from rsmasim.access.bins import BinAccess, Ddma, Ddodma, Ddoidma, Dodma, Scheduled
from rsmasim.access.coexistence import Coexistence
from rsmasim.access.plan import Design, Plan, Step, Stream

__all__ = [
    "Access",
    "Audience",
    "BinAccess",
    "Coexistence",
    "Ddma",
    "Ddodma",
    "Ddoidma",
    "Design",
    "Dodma",
    "Noma",
    "Plan",
    "Rsma",
    "Scheduled",
    "Sdma",
    "Step",
    "Stream",
]
