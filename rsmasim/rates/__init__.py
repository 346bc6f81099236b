"""Average rates of a stream plan, with their gradients and curvature."""

from rsmasim.rates.backends import Detection, is_flat
from rsmasim.rates.base import Bound, RateModel
from rsmasim.rates.choice import rate_model
from rsmasim.rates.equivalent import EquivalentChannel

__all__ = ["Bound", "Detection", "EquivalentChannel", "RateModel", "is_flat", "rate_model"]
