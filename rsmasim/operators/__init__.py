"""What paths do to the samples of a frame."""

from rsmasim.operators.propagation import Propagation, propagate

__all__ = ["Propagation", "propagate"]
