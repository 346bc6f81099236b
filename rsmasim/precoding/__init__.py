"""Which unknowns a design has: beams for parts of the frame, analog phases, and surfaces."""

from rsmasim.operators.tiling import Tiling
from rsmasim.precoding.digital import Digital, Precoding
from rsmasim.precoding.hybrid import Hybrid
from rsmasim.precoding.surfaces import Links, NoSurface, Ris, Surface
from rsmasim.precoding.unknowns import Unknowns

__all__ = [
    "Digital",
    "Hybrid",
    "Links",
    "NoSurface",
    "Precoding",
    "Ris",
    "Surface",
    "Tiling",
    "Unknowns",
]
