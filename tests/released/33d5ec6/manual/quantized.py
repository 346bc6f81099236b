from dataclasses import replace
from typing import Annotated

import numpy as np

from rsmasim.channels import ChannelEstimate, Csit
from rsmasim.registry import register
from rsmasim.schema import Between


@register("quantized")
class Quantized(Csit):
    """Each gain is fed back on a square grid, and its error is taken as Gaussian."""

    step: Annotated[float, Between(1e-6, 10)] = 0.25

    def believe(self, paths, power, rng):
        rounded = self.step * np.round(paths.gain / self.step)
        variance = np.full(paths.gain.shape, self.step**2 / 6)
        return ChannelEstimate(replace(paths, gain=rounded), variance)
