"""Arrays in, arrays out: the simulator for notebooks and learning, without any file."""

from rsmasim.batch.calls import design, draw, gradient, score
from rsmasim.batch.draws import Draws

__all__ = ["Draws", "design", "draw", "gradient", "score"]
