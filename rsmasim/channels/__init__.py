"""Channels as paths, what the transmitter knows of them, and what they do to samples."""

from rsmasim.channels.base import Channel, ChannelSpread, Dimensions
from rsmasim.channels.cell import Cell
from rsmasim.channels.csit import ChannelEstimate, Csit, GaussMarkov, PathGain, Perfect, Scaled
from rsmasim.channels.flat import Awgn, Rayleigh, TwoUser
from rsmasim.channels.geo import Geo
from rsmasim.channels.leo import Leo
from rsmasim.channels.ntn import Ntn
from rsmasim.channels.orbit import Orbit, satellite_doppler_hz
from rsmasim.channels.paths import Paths
from rsmasim.channels.propagation import Propagation, propagate
from rsmasim.channels.recorded import Recorded, Recording
from rsmasim.channels.tapped import NtnTdl, TwoTap
from rsmasim.channels.tdl import Tdl

__all__ = [
    "Awgn",
    "Cell",
    "Channel",
    "ChannelEstimate",
    "ChannelSpread",
    "Csit",
    "Dimensions",
    "GaussMarkov",
    "Geo",
    "Leo",
    "Ntn",
    "NtnTdl",
    "Orbit",
    "PathGain",
    "Paths",
    "Perfect",
    "Propagation",
    "Rayleigh",
    "Recorded",
    "Recording",
    "Scaled",
    "Tdl",
    "TwoTap",
    "TwoUser",
    "propagate",
    "satellite_doppler_hz",
]
