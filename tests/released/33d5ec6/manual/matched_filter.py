from rsmasim.link import Equalizer
from rsmasim.receivers import Detector, Receiver
from rsmasim.registry import register


class MatchedEqualizer(Equalizer):
    def estimate(self, received):
        """The stream's symbols, from samples (channels, frames, samples)."""
        return self.link.match(self.step.stream, received)

    @property
    def filters(self):
        """Each symbol's filter, (channels, symbols, samples): here the pulse that carries it."""
        stream = self.step.stream
        return self.link.send({stream: self.link.unit_symbols(stream)})


class MatchedDetector(Detector):
    def equalizers(self, link, steps):
        return (MatchedEqualizer(link, step) for step in steps)


@register("matched_filter")
class MatchedFilter(Receiver):
    """Correlates with each symbol's received pulse, and ignores all interference."""

    detector = MatchedDetector()
