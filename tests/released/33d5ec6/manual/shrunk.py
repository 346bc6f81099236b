from dataclasses import replace

from rsmasim.papers.abela import AffineEstimator
from rsmasim.registry import register


@register("shrunk")
class Shrunk(AffineEstimator):
    """Pulls the pilot's least-squares gains a little towards zero."""

    def estimate(self, link, received):
        known = super().estimate(link, received)
        return replace(known, weights=0.9 * known.weights)
