"""What the transmitter knows of a channel, and which true channels go with that."""

from rsmasim.csit.base import Csit, Perfect
from rsmasim.csit.codebook import Codebook
from rsmasim.csit.delayed import Delayed
from rsmasim.csit.estimate import ChannelEstimate
from rsmasim.csit.outdated import GaussMarkov, PathGain
from rsmasim.csit.parametric import Parametric
from rsmasim.csit.scaled import Scaled

__all__ = [
    "ChannelEstimate",
    "Codebook",
    "Csit",
    "Delayed",
    "GaussMarkov",
    "Parametric",
    "PathGain",
    "Perfect",
    "Scaled",
]
