"""The rate after a linear MMSE equaliser, with its exact gradient."""

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array, hermitian
from rsmasim.rates.base import Bound
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.logdet import SMALL_FRAME, LogDetModel
from rsmasim.rates.sampled import distinct
from rsmasim.rates.terms import ABSENT
from rsmasim.waveforms import ResourceMap


class LmmseModel(LogDetModel):
    """rate = -mean over samples and symbols of ln e_i, with e_i = 1 - g_i^H T^-1 g_i.

    T = I + sum_{s undecoded} G_s G_s^H as for the log-det, and g_i is column i of the wanted G_j.
    With A = T^-1 G_j and W = diag(1/(n e_i)), dR/d conj(G_s) = [s = j] A W - A W A^H G_s.
    """

    def __init__(self, geometry: EquivalentChannel, plan: Plan, path_gains: Array) -> None:
        super().__init__(geometry, plan, path_gains)
        layers, _, key = distinct(plan.layers(geometry.waveform))
        self._shapes = geometry.keep(("shapes", key), lambda: _shapes(geometry, layers))
        total = self._terms.total
        self._steps = self._terms._replace(
            user=self._terms.user[total], layer=self._terms.layer[total]
        )
        self._wanted = np.array([step.stream for step in plan.steps])

    def rates(self, precoders: Array) -> Array:
        """Each step's mean of -ln e_i, in nats a sample, (batch, steps)."""
        return self.linearize(precoders)[0]

    def linearize(self, precoders: Array) -> tuple[Array, Array]:
        rates, curvature, pull = (part.mean(axis=2) for part in self._evaluate(precoders))
        gradients = self._gradients(precoders, curvature[:, :, None], pull[:, :, None])
        return rates.T, gradients[:, 0]

    def linearize_samples(self, precoders: Array) -> tuple[Array, Array]:
        rates, curvature, pull = self._evaluate(precoders)
        return rates.transpose(1, 2, 0), self._gradients(precoders, curvature, pull)

    def bound(self, precoder: Array) -> Bound:
        rates, gradients = self.linearize(precoder[None])
        curvature = self._evaluate(precoder[None])[1][:, 0].mean(axis=1)[:, self.heard]
        is_heard = self._steps.layer != ABSENT
        return Bound(precoder, rates[0], gradients[0], curvature * is_heard[..., None, None])

    def bin_slopes(self, anchor: Array, precoder: Array) -> None:  # type: ignore[override]
        """None, as bins are not switched for this rate."""
        return None

    def _evaluate(self, precoders: Array) -> tuple[Array, Array, Array]:
        """Rates, and the two parts of their gradients, each (steps, batch, samples, ...)."""
        from rsmasim.rates.kernels.cholesky import lmmse_rates

        precoders, found = np.ascontiguousarray(precoders), []
        for user in np.unique(self._steps.user):
            wanted = self._wanted[self._steps.user == user]
            gains, steering = self._gains[:, user], self.geometry.steering[user]
            items, own = (len(wanted), len(precoders), len(gains)), np.arange(len(wanted))
            layer = np.array(self.heard)[wanted]
            mixes = np.zeros((*items, self._layers, gains.shape[1]), complex)
            mixes[own, :, :, layer] = (
                np.moveaxis(steering @ precoders[..., wanted], 2, 0)[:, :, None] * gains
            )
            rates, traces, along = (lmmse_rates if self._size <= SMALL_FRAME else by_lapack)(
                self.basis[user],
                self._shapes[user],
                self.weights(user, self._steps, precoders),
                mixes.reshape(np.prod(items), -1).view(float),
                self._size,
            )
            along = along.view(complex).reshape(mixes.shape)[own, :, :, layer]
            pull = (along * gains.conj()) @ steering.conj()
            found.append(
                (rates.reshape(items), self.slopes_of(user, traces.reshape(*items, -1)), pull)
            )
        rates, curvature, pull = map(np.concatenate, zip(*found, strict=True))
        return rates, curvature, pull

    def _gradients(self, precoders: Array, curvature: Array, pull: Array) -> Array:
        """(batch, samples, steps, antennas, streams)."""
        steps, batch, samples, _, antennas, _ = curvature.shape
        gradients = np.zeros((steps, batch, samples * antennas, precoders.shape[-1]), complex)
        for layer in range(self._layers):
            heard = precoders * (self._steps.layer == layer)[:, None, None]
            gradients -= curvature[:, :, :, layer].reshape(steps, batch, -1, antennas) @ heard
        gradients[np.arange(steps), :, :, self._wanted] += pull.reshape(steps, batch, -1)
        return np.moveaxis(2 * gradients.reshape(steps, batch, samples, antennas, -1), 0, 2)


def _shapes(channel: EquivalentChannel, layers: list[ResourceMap]) -> list[Array]:
    """For each user D_q V and j D_q V by columns, (layers x paths x 2, 2 n^2); bins off are 0."""
    waves = [np.diag(np.sqrt(layer.power) + 0j) for layer in layers]
    pulses = [layer.waveform.modulate(wave) for layer, wave in zip(layers, waves, strict=True)]
    shapes = []
    for user in range(channel.users):
        sent = np.array([pulse @ matrix.T for pulse in pulses for matrix in channel.matrices(user)])
        shapes.append(np.stack([sent, 1j * sent], axis=1).reshape(2 * len(sent), -1).view(float))
    return shapes


def by_lapack(
    basis: Array, shapes: Array, weights: Array, mixes: Array, size: int
) -> tuple[Array, Array, Array]:
    """What `lmmse_rates` computes, one matrix at a time: its plain twin, and faster if large."""
    lower, diagonal = np.tri(size, dtype=bool), np.arange(size)
    rates, traces, along = np.empty(len(weights)), np.empty(weights.shape), np.empty(mixes.shape)
    below = np.zeros((size, size), complex)
    for item, (weight, mix) in enumerate(zip(weights, mixes, strict=True)):
        below[lower] = (weight @ basis).view(complex)
        pulses = (mix @ shapes).view(complex).reshape(size, size).T
        filters = np.linalg.solve(np.eye(size) + below + hermitian(np.tril(below, -1)), pulses)
        errors = 1 - np.vecdot(pulses.T, filters.T).real
        rates[item] = -np.log(errors).mean() if errors.min() > 0 else np.nan
        weighted = filters / (size * errors)
        spread = 2 * weighted @ hermitian(filters)
        spread[diagonal, diagonal] /= 2
        traces[item] = basis @ spread[lower].view(float)
        along[item] = shapes @ np.ascontiguousarray(weighted.T).ravel().view(float)
    return rates, traces, along
