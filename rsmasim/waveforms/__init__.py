"""Waveforms: a unitary transform from bins to time samples, and a prefix."""

from rsmasim.waveforms.afdm import Afdm
from rsmasim.waveforms.base import Waveform
from rsmasim.waveforms.fourier import CpOfdm, Narrowband, Ofdm, Otfs
from rsmasim.waveforms.resources import ResourceMap

__all__ = ["Afdm", "CpOfdm", "Narrowband", "Ofdm", "Otfs", "ResourceMap", "Waveform"]
