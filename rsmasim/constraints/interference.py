"""A limit on the interference at listeners of another system."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array, from_db
from rsmasim.constraints.base import Constraint, Scene
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Decibels

LEAST_DB = -300.0


@register("interference")
@dataclass(frozen=True)
class Interference(Constraint):
    """Each of the `system.protected_users` hears no more than a limit.

    That is its mean power an antenna, tr(W^H C W) with C = E[H^H H] / antennas, over the frame
    and over the errors of its estimate.

    Attributes:
        limit_db: The most interference over the noise.
    """

    yields_to_less_power, has_angles = True, False

    limit_db: Decibels = 0.0

    def slack(self, scene: Scene, plan: Plan, precoders: Array) -> Array:
        return 1 - np.sqrt(_heard(scene, plan, precoders)[0] / from_db(self.limit_db))

    def linearize(self, scene: Scene, plan: Plan, precoders: Array) -> tuple[Array, Array]:
        """1 - sqrt(power / limit), which bends less than the power does."""
        powers, pulls = _heard(scene, plan, precoders)
        loads = np.sqrt(powers / from_db(self.limit_db)).clip(1e-100)
        return 1 - loads, -pulls / (loads * from_db(self.limit_db))[..., None, None]

    def metrics(self, scene: Scene, plan: Plan, precoder: Array) -> dict[str, float]:
        power = _heard(scene, plan, precoder[None])[0].max()
        return {"interference_db": 10 * np.log10(max(power, from_db(LEAST_DB)))}

    def avoided(self, scene: Scene) -> Array:
        return _covariance(scene, None).sum(axis=(0, 1)) / from_db(self.limit_db)

    def directions(self, scene: Scene) -> Array:
        assert scene.protected is not None
        return scene.protected.directions

    def verify(self, scenario: Any) -> Iterator[str]:
        yield from super().verify(scenario)
        if not scenario.system.protected_users:
            raise InputError("constraint=interference is refused: system.protected_users is 0.")


def _covariance(scene: Scene, plan: Plan | None) -> Array:
    assert scene.protected is not None
    tiling = plan.tiling if plan else None
    return scene.protected.tile_covariance(tiling) / scene.protected.receive_antennas


def _heard(scene: Scene, plan: Plan, precoders: Array) -> tuple[Array, Array]:
    """Each listener's power (batch, listeners), and half its gradient."""
    covariance = _covariance(scene, plan).swapaxes(0, 1)[:, :, None]
    pulls = plan.precoders(covariance @ plan.beams(precoders * plan.loads)[:, None])
    return np.einsum("bms,bkms->bk", precoders.conj(), pulls).real.clip(0), pulls
