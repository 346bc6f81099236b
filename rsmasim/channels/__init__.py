"""Models of channels, which all draw paths."""

from rsmasim.channels.base import Channel, ChannelSpread, Dimensions
from rsmasim.channels.cell import Cell
from rsmasim.channels.flat import Awgn, Rayleigh, TwoUser
from rsmasim.channels.geo import Geo
from rsmasim.channels.leo import Leo
from rsmasim.channels.ntn import Ntn
from rsmasim.channels.orbit import Orbit, satellite_doppler_hz
from rsmasim.channels.paths import Paths
from rsmasim.channels.recorded import Recorded, Recording
from rsmasim.channels.tapped import NtnTdl, TwoTap
from rsmasim.channels.tdl import Tdl

__all__ = [
    "Awgn",
    "Cell",
    "Channel",
    "ChannelSpread",
    "Dimensions",
    "Geo",
    "Leo",
    "Ntn",
    "NtnTdl",
    "Orbit",
    "Paths",
    "Rayleigh",
    "Recorded",
    "Recording",
    "Tdl",
    "TwoTap",
    "TwoUser",
    "satellite_doppler_hz",
]
