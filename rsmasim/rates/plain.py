"""Rates straight from their definitions, to check and to time the fast models against."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from rsmasim.access import Plan, Step
from rsmasim.arrays import Array, energy, hermitian
from rsmasim.rates.base import Bound, RateModel
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.waveforms import ResourceMap


class DenseModel(RateModel):
    """The rate of any `detection` from n x n matrices, with a numerical gradient."""

    def __init__(
        self, channel: EquivalentChannel, plan: Plan, path_gains: Array, detection: str
    ) -> None:
        self.plan, self._channel, self._gains, self._detection = (
            plan,
            channel,
            path_gains,
            detection,
        )
        self._layers = [
            ResourceMap(s.waveform or channel.waveform, s.bin_power) for s in plan.streams
        ]

    def rates(self, precoders: Array) -> Array:
        return self.sample_rates(precoders).mean(axis=1)

    def sample_rates(self, precoders: Array) -> Array:
        by_step = [
            [self._rate(precoder, step) for step in self.plan.steps] for precoder in precoders
        ]
        return np.swapaxes(by_step, 1, 2)

    def _pulses(self, precoder: Array, user: int, stream: int) -> Array:
        """G = sum_t sum_q g_q (steering_q . p_t) arrival_q kron D_q Pi_t V, layer by layer."""
        channel, paths = self._channel, self._channel.paths
        tiling = self.plan.tiles_on(channel.waveform.frame)
        along = self.plan.beams(precoder)[..., stream] @ paths.steering[user].T
        cells = tiling.to_cells(self._layers[stream].pulses())
        sent = tiling.to_samples(cells * along[tiling.of_cell].T[:, :, None])
        units = channel.through(user, np.eye(len(sent))).matrix
        heard = np.einsum("qtu,qlbu,qr->qrtlb", units, sent, paths.arrivals[user], optimize=True)
        pulses = np.tensordot(self._gains[:, user], heard, 1)
        return pulses.reshape(len(pulses), heard.shape[1] * heard.shape[2], -1)

    def _rate(self, precoder: Array, step: Step) -> Array:
        """With G_s the pulses of stream s as they arrive, and T = I + sum_s G_s G_s^H."""
        channel, size = self._channel, self._channel.waveform.frame.samples
        arriving = {s: self._pulses(precoder, step.user, s) for s in step.undecoded}
        total = sum(one @ hermitian(one) for one in arriving.values())
        total = total + np.eye(arriving[step.stream].shape[1])
        wanted, bins = arriving[step.stream], self._layers[step.stream].active
        if self._detection == "frame":
            rest = total - wanted @ hermitian(wanted)
            return (np.linalg.slogdet(total)[1] - np.linalg.slogdet(rest)[1]) / size
        if self._detection == "linear":
            share = (wanted.conj() * np.linalg.solve(total, wanted)).real.sum(axis=1)
        else:
            cells = channel.arrival(step.user)[bins] if self._detection == "path" else bins
            filters = channel.waveform.modulate(np.eye(size, dtype=complex)[cells]).T
            heard = (filters.conj() * (total @ filters)).real.sum(axis=1)
            share = energy((filters.conj() * wanted).sum(axis=1)) / heard
        return -np.log1p(-share).sum(axis=1) / size


class PlainModel(RateModel):
    """The log-det rate. It forms every sampled channel and every covariance, in batched NumPy."""

    def __init__(self, geometry: EquivalentChannel, plan: Plan, path_gains: Array) -> None:
        self.plan = plan
        self._size = geometry.waveform.frame.samples
        self._shapes = [
            None if plan.is_plain else layer.pulses().T for layer in plan.layers(geometry.waveform)
        ]
        # For each user B[antenna, sample], each an n x n matrix.
        self._channels = [
            np.array([geometry.through(user, path_gains[:, user] * a).matrix for a in steering.T])
            for user, steering in enumerate(geometry.paths.steering)
        ]

    def rates(self, precoders: Array) -> Array:
        return np.array([[rate for rate, *_ in self._steps(precoder)] for precoder in precoders])

    def linearize(self, precoders: Array) -> tuple[Array, Array]:
        rates = np.zeros((len(precoders), len(self.plan.steps)))
        gradients = np.zeros((*rates.shape, *precoders.shape[1:]), complex)
        for batch, precoder in enumerate(precoders):
            for index, (rate, total, rest) in enumerate(self._steps(precoder)):
                _, wanted, undecoded = self.plan.steps[index]
                rates[batch, index] = rate
                for stream in undecoded:
                    slope = total(stream) if stream == wanted else total(stream) - rest(stream)
                    gradients[batch, index, :, stream] = 2 * slope @ precoder[:, stream]
        return rates, gradients

    def bound(self, precoder: Array) -> Bound:
        antennas, streams = precoder.shape
        curvature = np.zeros((len(self.plan.steps), streams, antennas, antennas), complex)
        for index, (_, total, rest) in enumerate(self._steps(precoder)):
            for stream in self.plan.steps[index].undecoded:
                curvature[index, stream] = rest(stream) - total(stream)
        rates, gradients = self.linearize(precoder[None])
        return Bound(precoder, rates[0], gradients[0], curvature)

    def _steps(self, precoder: Array) -> Iterator[tuple[float, Callable, Callable]]:
        """Each step's rate and, for its T and K, stream -> mean tr(B_m^H (.)^-1 B_m')/n."""
        # WMMSE asks for gradient and curvature at one precoder; they share all the work.
        if not np.array_equal(precoder, self._last[0]):
            self._last = precoder.copy(), [self._user(precoder, c) for c in self._channels]
        for user, wanted, undecoded in self.plan.steps:
            term = self._last[1][user]
            total, total_slope = term(undecoded)
            rest, rest_slope = term(tuple(s for s in undecoded if s != wanted))
            yield total - rest, total_slope, rest_slope

    _last: tuple[Array, list[Callable]] = (np.empty(0), [])

    def _user(self, precoder: Array, channel: Array) -> Callable:
        shaped = [channel if shape is None else channel @ shape for shape in self._shapes]
        effective = [np.tensordot(p, b, 1) for p, b in zip(precoder.T, shaped, strict=True)]
        received = [g @ hermitian(g) for g in effective]

        @cache
        def term(streams: tuple[int, ...]) -> tuple[float, Callable]:
            if not streams:
                return 0.0, lambda stream: _traces(shaped[stream], shaped[stream])
            covariance = np.eye(self._size) + sum(received[s] for s in streams)
            pivots = np.einsum("sii->si", np.linalg.cholesky(covariance)).real
            inverse = cache(lambda: np.linalg.inv(covariance))
            slope = cache(lambda stream: _traces(shaped[stream], inverse() @ shaped[stream]))
            return 2 * np.log(pivots).mean(), lambda s: slope(0 if self.plan.is_plain else s)

        return term


def _traces(left: Array, right: Array) -> Array:
    antennas, samples, size, _ = left.shape
    return left.reshape(antennas, -1).conj() @ right.reshape(antennas, -1).T / (samples * size)
