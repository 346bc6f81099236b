"""Which unknowns a design has: on which parts of the frame a stream has beams of its own."""

from rsmasim.operators.tiling import Tiling
from rsmasim.precoding.digital import Digital, Precoding

__all__ = ["Digital", "Precoding", "Tiling"]
