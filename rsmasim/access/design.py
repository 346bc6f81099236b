"""A plan with its precoder."""

from dataclasses import dataclass, replace

import numpy as np

from rsmasim.access.plan import Plan
from rsmasim.arrays import Array, energy

# A stream with less than this part of the power was switched off by the design.
SILENT_FRACTION = 1e-6


@dataclass(frozen=True, eq=False)
class Design:
    """A plan with its `precoder` (antennas, streams), and the objective after each iteration."""

    plan: Plan
    precoder: Array
    trace: tuple[float, ...] = ()

    def on_live_parts(self, strength: Array, by_tile: bool) -> "Design":
        """The design without symbols on the layers that are off, and `by_tile` on such tiles."""
        beams = self.plan.beams(self.precoder)
        live = self._is_on(energy(beams).sum(axis=2), strength)
        live = live if by_tile else np.broadcast_to(live.any(axis=0), live.shape)
        if live.all():
            return self
        precoder = self.plan.precoders(beams * live[:, :, None])
        return replace(self, plan=replace(self.plan, live=live), precoder=precoder)

    def is_sent(self, strength: Array) -> Array:
        """For each stream, whether the design has left it on, given the users' `strength` (users,).

        A faint beam counts as on if its users are so strong that they hear it like the others.
        """
        return self._is_on(energy(self.precoder).sum(axis=0), strength)

    def _is_on(self, power: Array, strength: Array) -> Array:
        heard = power * [strength[list(users)].max(initial=0) for users in self.plan.stream_users]
        least = SILENT_FRACTION * power.shape[-1] / power.size
        return (power >= least * power.sum()) | (heard > least * heard.sum())
