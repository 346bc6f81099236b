"""Average rates of a stream plan, with their gradients and curvature."""

from rsmasim.rates.base import Bound, RateModel
from rsmasim.rates.choice import Detection, is_flat, rate_model
from rsmasim.rates.geometry import Geometry

__all__ = ["Bound", "Detection", "Geometry", "RateModel", "is_flat", "rate_model"]
