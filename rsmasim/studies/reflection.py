"""One trial's channels over a surface, for any of its settings."""

import numpy as np

from rsmasim.arrays import Array, energy
from rsmasim.channels import Paths
from rsmasim.channels.reflection import Hops
from rsmasim.csit import ChannelEstimate
from rsmasim.errors import SolveError
from rsmasim.precoding import Links, Surface
from rsmasim.studies.hardware import Hardware, flat_estimate
from rsmasim.studies.steps import Listener, Purpose, Steps


class Reflection:
    """The hop to the surface is known, since neither end moves.

    Each gain from an element to a listener is estimated like a direct one, with the same relative
    error. `links` holds the estimates.
    """

    def __init__(self, steps: Steps, surface: Surface, trial: int) -> None:
        self._surface, self._is_uplink = surface, steps.system.is_uplink
        self._drawn = steps.direct_paths(trial)
        self._direct: dict[Listener | None, ChannelEstimate] = {}
        hops, means, deviations = [], [], []
        for kind, own in ((None, steps), *steps.twins.items()):
            self._direct[kind] = own.direct_estimate(trial)
            hops.append(_hops(own, surface, trial, steps.rng(trial, Purpose.INCIDENT)))
            mean, deviation = _estimated(own, trial, hops[-1], self._direct[kind].paths)
            means.append(mean)
            deviations.append(deviation)
        direct = np.concatenate([one.paths.flat_matrices for one in self._direct.values()])
        self.links = Links(hops[0].incident, np.concatenate(means), direct, len(means[0]))
        self._outgoing, self._deviation = hops[0].outgoing, np.concatenate(deviations)
        self._edges = np.cumsum([len(one) for one in means])[:-1]

    def at(self, phases: Array, analog: Array | None = None) -> Hardware:
        """The channels at these settings, or a SolveError if the surface would amplify."""
        _, outgoing, direct, users = self.links
        waves = self._waves(phases)
        drawn = self._drawn.flat_matrices + self._outgoing @ waves[:users]
        paths = flat_estimate(drawn, None, self._drawn).paths
        return Hardware(phases, analog, self._estimates(direct + outgoing @ waves, waves), paths)

    def _waves(self, phases: Array) -> Array:
        """What leaves the elements towards each listener, (listeners or 1, elements, antennas)."""
        incident, listeners = self.links.incident, len(self.links.outgoing)
        waves, name = self._surface.reflect(phases[None], incident, listeners), self._surface.name
        if np.shape(waves) not in ((1, count, *incident.shape) for count in (1, listeners)):
            raise SolveError(
                f"reflect of surface={name} returns the shape {np.shape(waves)}, and must return "
                f"(batch, listeners or 1, elements, antennas) = {(1, listeners, *incident.shape)}."
            )
        if not (energy(waves[0]).sum(axis=1) <= (1 + 1e-9) * energy(incident).sum(axis=0)).all():
            raise SolveError(f"surface={name} sends more power than reaches it.")
        return waves[0]

    def lifted(self, phases: Array) -> tuple[Hardware, Array | None]:
        """The channels, and the `spread`, that go with `optimizers.circuit.Reflected`.

        Their errors are those at these settings, which for a surface that only turns phases is any.
        """
        direct, waves = self.links.direct, self._waves(phases)
        listeners, receive, antennas = direct.shape
        if not self._is_uplink:
            own = np.eye(listeners * receive).reshape(listeners, receive, -1)
            return Hardware(estimates=self._estimates(np.dstack([direct, own]), waves)), None
        # Each antenna of the base hears the surface as one more user.
        own = np.eye(antennas)[:, None] * np.eye(receive, 1)
        errors = self._errors(self._direct[None], self._deviation, waves)
        errors = None if errors is None else np.pad(errors, [(0, antennas), *[(0, 0)] * 3])
        estimate = flat_estimate(np.vstack([direct, own]), errors, Paths.flat(direct[:, 0]))
        return Hardware(estimates={None: estimate}), own.reshape(-1, antennas)

    def _estimates(self, mean: Array, waves: Array) -> dict[Listener | None, ChannelEstimate]:
        waves = np.broadcast_to(waves, (len(mean), *waves.shape[-2:]))
        parts = (np.split(one, self._edges) for one in (mean, self._deviation, waves))
        found = {}
        for (kind, direct), own, *reflected in zip(self._direct.items(), *parts, strict=True):
            if (errors := self._errors(direct, *reflected)) is not None:
                errors = np.pad(errors, [*[(0, 0)] * 3, (0, own.shape[2] - errors.shape[3])])
            found[kind] = flat_estimate(own, errors, direct.paths)
        return found

    def _errors(self, direct: ChannelEstimate, deviation: Array, waves: Array) -> Array | None:
        """As `flat_estimate` takes them. Those of all elements add up to one path an antenna."""
        if direct.is_certain and not deviation.any():
            return None
        paths, receive = direct.paths, deviation.shape[1]
        own = np.sqrt(direct.error_variance)[..., None] * paths.arrivals
        rows = np.linalg.qr(deviation[..., None] * waves[..., None, :, :]).R
        reflected = rows[:, :, :, None] * np.eye(receive)[:, None, :, None]
        reflected = reflected.reshape(len(rows), -1, receive, rows.shape[-1])
        return np.hstack([own[..., None] * paths.steering[:, :, None], reflected])


def _hops(steps: Steps, surface: Surface, trial: int, inward: np.random.Generator) -> Hops:
    assert surface.site is not None
    rngs = inward, steps.rng(trial, Purpose.OUTGOING), steps.channel_rng(trial)
    hops = steps.channel.hops(steps.layout, trial, surface.site, *rngs)
    if (gains := steps.system.user_gains) is None:
        return hops
    mean_power = None if hops.mean_power is None else gains * hops.mean_power
    return Hops(hops.incident, hops.outgoing * np.sqrt(gains)[:, None, None], mean_power)


def _estimated(steps: Steps, trial: int, hops: Hops, direct: Paths) -> tuple[Array, Array]:
    """The mean and the standard deviation of R."""
    shape = hops.outgoing.shape
    if steps.csit.is_exact:
        return hops.outgoing, np.zeros(shape)
    gains, rows = steps.slow_gains(direct.user_gain), hops.outgoing.reshape(shape[0], -1)
    gains = None if gains is None else np.where(gains > 0, gains, 1)
    power = energy(rows).mean(axis=1) if hops.mean_power is None else hops.mean_power
    unit, still = rows / np.sqrt(power.clip(1e-300))[:, None], np.zeros(rows.shape)
    mean_power = energy(unit) if hops.mean_power is None else still + 1
    steering = np.zeros((*rows.shape, direct.steering.shape[2]))
    paths = Paths(unit, steering, still, still, mean_power, direct.origin, by_antenna=True)
    if gains is not None:
        paths, power = paths.amplified(gains), power / gains
    found = steps.csit.estimate(paths, steps.power, steps.rng(trial, Purpose.HOP_ESTIMATE), gains)
    scale = np.sqrt(power)[:, None]
    mean, deviation = found.paths.gain * scale, np.sqrt(found.error_variance) * scale
    return mean.reshape(shape), deviation.reshape(shape)
