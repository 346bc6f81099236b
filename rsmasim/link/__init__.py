"""The link, bits in and bits out: constellations, equalisers and SIC."""

from rsmasim.link.chain import Mismatch, Outcome, decodable_rates, run_link
from rsmasim.link.codec import Codec
from rsmasim.link.downlink import Downlink, downlink
from rsmasim.link.equalizers import Equalizer
from rsmasim.link.qam import Qam

__all__ = [
    "Codec",
    "Downlink",
    "Equalizer",
    "Mismatch",
    "Outcome",
    "Qam",
    "decodable_rates",
    "downlink",
    "run_link",
]
