"""The link, bits in and bits out: codes, constellations, equalisers and SIC."""

from rsmasim.link.chain import Outcome, decodable_rates, run_link
from rsmasim.link.codec import Codec
from rsmasim.link.downlink import Downlink, downlink
from rsmasim.link.polar import PolarCode
from rsmasim.link.qam import Qam
from rsmasim.link.receivers import Joint, Lmmse, OneTap, Practical, Receiver, Symbolwise

__all__ = [
    "Codec",
    "Downlink",
    "Joint",
    "Lmmse",
    "OneTap",
    "Outcome",
    "PolarCode",
    "Practical",
    "Qam",
    "Receiver",
    "Symbolwise",
    "decodable_rates",
    "downlink",
    "run_link",
]
