from rsmasim.registry import register
from rsmasim.waveforms import Waveform


@register("single_carrier")
class SingleCarrier(Waveform):
    """Each symbol is one sample."""

    def modulate(self, bins):
        return bins

    def demodulate(self, samples):
        return samples
