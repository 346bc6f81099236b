"""Integrated sensing and communication: the same beams light a radar's targets."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array, energy, from_db
from rsmasim.channels.paths import HALF_WAVELENGTH, ArrayShape, array_response
from rsmasim.constraints.base import Constraint, Scene
from rsmasim.constraints.fisher import Fisher
from rsmasim.errors import refuse_first
from rsmasim.registry import register
from rsmasim.schema import Between, Decibels, Unread

STEP_DEG = 1e-4


@register("sensing")
@dataclass(frozen=True)
class Sensing(Constraint):
    """Enough power toward each target, or a low enough Cramer-Rao bound on its angle.

    Attributes:
        targets_deg: The targets' angles from broadside, along the array's rows.
        gain: The least power toward each, as a share of the most that the array could send there.
        crb_deg: The most root Cramer-Rao bound of each angle, with the echoes' gains unknown.
        beams: The beams without data that every scheme gets; by default one a target.
        cancelled: Whether the users know those beams' signals, and take them out.
        receive_antennas: The line of antennas that hears the echoes; by default a copy of the
            sending array.
        echo_db: An echo's power gain from one antenna to another, with a noise like the users'.
        samples: The number of samples from which the angles are estimated.
    """

    has_listeners = False

    targets_deg: tuple[Annotated[float, Between(-89.9, 89.9)], ...] = (0.0,)
    gain: Annotated[float, Between(1e-12, 1)] | None = None
    crb_deg: Annotated[float, Between(1e-9, 90)] | None = None
    beams: Annotated[int, Between(0, 64)] | None = None
    cancelled: bool = False
    receive_antennas: Annotated[int, Between(1, 1024)] | None = None
    echo_db: Decibels = -20.0
    samples: Annotated[int, Between(1, 10**9)] = 64

    def slack(self, scene: Scene, plan: Plan, precoders: Array) -> Array:
        return self.linearize(scene, plan, precoders)[0]

    def linearize(self, scene: Scene, plan: Plan, precoders: Array) -> tuple[Array, Array]:
        """sqrt(gain / least) - 1 and most / root bound - 1, which both grow like the amplitude."""
        columns, ratios = plan.columns(precoders), []
        if self.gain:
            gains, pulls = self._gains(scene, columns)
            ratios.append((gains / self.gain, pulls / self.gain))
        if self.crb_deg:
            bounds, pulls = self._bounds(scene, columns)
            ratio = self.crb_deg**2 / bounds
            ratios.append((ratio, -(ratio / bounds)[..., None, None] * pulls))
        ratio, pulls = map(np.hstack, zip(*ratios, strict=True))
        roots = np.sqrt(ratio.clip(1e-100))
        return roots - 1, plan.from_columns(pulls / (2 * roots[..., None, None]))

    def metrics(self, scene: Scene, plan: Plan, precoder: Array) -> dict[str, float]:
        columns = plan.columns(precoder[None])
        found = {"target_gain": self._gains(scene, columns)[0].min()}
        if self.crb_deg:
            found["crb_deg"] = np.sqrt(self._bounds(scene, columns)[0].max())
        return found

    def dataless(self) -> tuple[bool, ...]:
        return (self.cancelled,) * (len(self.targets_deg) if self.beams is None else self.beams)

    def aims(self, scene: Scene) -> Array:
        steering = _steering(scene.shape, self.targets_deg)[0]
        return steering.conj().T / np.sqrt(steering.shape[1])

    def directions(self, scene: Scene) -> Array:
        return np.concatenate(_steering(scene.shape, self.targets_deg)[: 2 if self.crb_deg else 1])

    def verify(self, scenario: Any) -> Iterator[str]:
        system, count = scenario.system, len(self.targets_deg)
        causes = {
            "it needs constraint.gain or constraint.crb_deg": not (self.gain or self.crb_deg),
            "it needs a downlink from one transmitter": system.is_uplink or system.transmitters > 1,
            "constraint.targets_deg must name each target once": not count
            or len({*self.targets_deg}) < count,
        }
        refuse_first(causes, "constraint=sensing is refused:")
        yield from super().verify(scenario)

    def unread(self, scenario: Any) -> Unread:
        if not self.crb_deg:
            yield "receive_antennas echo_db samples", "only constraint.crb_deg looks at the echoes"
        if not self.dataless():
            yield "cancelled", "there are no beams without data"

    def _gains(self, scene: Scene, columns: Array) -> tuple[Array, Array]:
        """|a W|^2 over antennas x power, (batch, targets), and the gradients."""
        steering = _steering(scene.shape, self.targets_deg)[0]
        sent, most = steering @ columns, steering.shape[1] * scene.power
        pulls = 2 / most * steering.conj()[..., None] * sent[:, :, None]
        return energy(sent).sum(axis=2) / most, pulls

    def _bounds(self, scene: Scene, columns: Array) -> tuple[Array, Array]:
        """The bounds in square degrees, (batch, targets), and the gradients."""
        fisher = _fisher(self, scene.shape, getattr(scene.shape, "spacing_wavelengths", None))
        bounds, pulls = fisher.bounds(columns)
        return bounds[:, : len(self.targets_deg)], pulls[:, : len(self.targets_deg)]


def _steering(shape: tuple[int, int], angles_deg: tuple[float, ...]) -> Array:
    """The responses and their slopes a degree, (2, targets, antennas)."""
    angles = np.radians(np.add.outer([0, STEP_DEG, -STEP_DEG], angles_deg))
    at, above, below = array_response(shape, np.sin(angles), 0.0)
    return np.array([at, (above - below) / (2 * STEP_DEG)])


@lru_cache(maxsize=16)
def _fisher(keys: Sensing, shape: tuple[int, int], spacing: float | None) -> Fisher:
    line = ArrayShape((keys.receive_antennas or 1, 1)).spaced(spacing or HALF_WAVELENGTH)
    ends = (
        _steering(one, keys.targets_deg)
        for one in (shape, line if keys.receive_antennas else shape)
    )
    echoes = np.full(len(keys.targets_deg), np.sqrt(from_db(keys.echo_db)))
    return Fisher.of_targets(next(ends), next(ends), echoes, keys.samples)
