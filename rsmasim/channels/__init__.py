"""Channels as paths, what the transmitter knows of them, and what they do to samples."""

from rsmasim.channels.base import Channel, Layout, Reach
from rsmasim.channels.csit import Belief, Csit, GaussMarkov, PathGain, Perfect, Scaled
from rsmasim.channels.flat import Awgn, Rayleigh, TwoUser
from rsmasim.channels.geo import Geo
from rsmasim.channels.leo import Leo, satellite_doppler_hz
from rsmasim.channels.paths import Paths
from rsmasim.channels.propagation import Propagation, propagate
from rsmasim.channels.recorded import Recorded, Recording
from rsmasim.channels.tapped import NtnTdl, TwoTap

__all__ = [
    "Awgn",
    "Belief",
    "Channel",
    "Csit",
    "GaussMarkov",
    "Geo",
    "Layout",
    "Leo",
    "NtnTdl",
    "PathGain",
    "Paths",
    "Perfect",
    "Propagation",
    "Rayleigh",
    "Reach",
    "Recorded",
    "Recording",
    "Scaled",
    "TwoTap",
    "TwoUser",
    "propagate",
    "satellite_doppler_hz",
]
