from typing import Annotated

import numpy as np

from rsmasim.channels import Channel, Paths
from rsmasim.registry import register
from rsmasim.schema import Between


@register("two_ray")
class TwoRay(Channel):
    """A line of sight and one moving reflection."""

    reflection: Annotated[float, Between(0, 1)] = 0.5
    delay_samples: Annotated[float, Between(0, 64)] = 1.5

    def draw(self, layout, trial, rng):
        shape = (layout.users, 2)
        amplitude = np.array([1, self.reflection])
        return Paths.from_array(
            layout.shape,
            gain=amplitude * np.exp(2j * np.pi * rng.random(shape)),
            angle_deg=rng.uniform(-60, 60, shape),
            delay_samples=np.array([0, self.delay_samples]),
            doppler_bins=np.array([0, 0.3]),
            mean_power=amplitude**2,
            elevation_deg=layout.elevations_deg(rng, shape),
        )
