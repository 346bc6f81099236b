"""The estimated channel as matrices on the frame, shared by all rate models of one trial."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property

import numpy as np

from rsmasim._support.keeping import Keeper, recall
from rsmasim.access import Plan
from rsmasim.arrays import Array, energy, hermitian, phasor, round_half_up
from rsmasim.channels import Paths
from rsmasim.csit import ChannelEstimate
from rsmasim.frame import Prefix
from rsmasim.operators import Propagation, propagate
from rsmasim.operators.factored import FactoredPaths
from rsmasim.operators.tiling import Tiling
from rsmasim.waveforms import Otfs, Waveform

# From so many antennas on, it pays to work in the few directions that matter.
LARGE_ARRAY = 8


class EquivalentChannel(Keeper):
    """Antenna m reaches user k through B_m = sum_q g_q steering[k,q,m] D_kq, for uncertain g.

    When the gains are certain and there are fewer antennas than paths, the antennas stand in for
    the paths, with D_km = B_m and g = 1, which makes every model smaller.
    """

    # Whether it only stands in for another channel; see `stilled`.
    is_twin = False

    def __init__(self, belief: ChannelEstimate, waveform: Waveform) -> None:
        self.belief, self.paths, self.waveform = belief, belief.paths, waveform
        self.users, paths, self.antennas = self.paths.steering.shape
        self._by_antenna = belief.is_certain and self.antennas < paths
        self.steering = self.paths.steering
        if self._by_antenna:
            self.steering = np.tile(np.eye(self.antennas, dtype=complex), (self.users, 1, 1))

    def gains(self, path_gains: Array) -> Array:
        """The g that go with `matrices`, for samples (samples, users, paths) of the estimate."""
        return np.ones((1, self.users, self.antennas), complex) if self._by_antenna else path_gains

    def through(self, user: int, weight: Array) -> Propagation:
        """sum_q weight[c, q] D_q over the user's paths, for each row c."""
        paths = self.paths
        place = paths.delay_samples[user], paths.doppler_bins[user]
        return propagate(weight, *place, self.waveform.frame, paths.ideal)

    def places(self, user: int) -> Hashable:
        """Equal for users whose unit paths D_q are the same."""
        paths = self.paths
        place = np.array([paths.delay_samples[user], paths.doppler_bins[user]], float)
        return place.tobytes(), self.waveform.frame, paths.ideal

    def factored(self, user: int) -> FactoredPaths:
        """The user's paths as convolutions and phase ramps, for products by FFT."""
        paths = self.paths
        place = paths.delay_samples[user], paths.doppler_bins[user], self.waveform.frame
        return self.keep(("factored", user), lambda: FactoredPaths(*place, paths.ideal))

    def mixes(self, user: int) -> Array:
        """The weights (paths or antennas, paths) that make each of the user's `matrices`."""
        if self._by_antenna:
            return self.paths.steering[user].T * self.paths.gain[user]
        return np.eye(self.paths.gain.shape[1])

    def matrices(self, user: int) -> list[Array]:
        """The user's D_q, each (n, n)."""
        weights = self.mixes(user)
        if self.waveform.frame.samples <= 64:
            return list(self.through(user, weights).matrix)
        return [self.through(user, weight[None]).matrix[0] for weight in weights]

    def is_wide(self, plan: Plan) -> bool:
        """Whether a stream has several beams, or a user several antennas."""
        return plan.beam_count > 1 or self.paths.arrival is not None

    @cached_property
    def is_still(self) -> bool:
        """Whether nothing leaks from one cell of the OFDM grid into another."""
        paths, frame = self.paths, self.waveform.frame
        if paths.is_flat or paths.ideal:
            return True
        return frame.is_by_symbol() and not (frame.is_chirped or paths.doppler_bins.any())

    @property
    def has_symbol_blocks(self) -> bool:
        """Whether the bins are subcarriers, and nothing leaks from one symbol into the next."""
        return self.waveform.frame.is_by_symbol(self.paths.ideal) and self.waveform.has_subcarriers

    @property
    def receive_antennas(self) -> int:
        """The antennas of each user."""
        return 1 if self.paths.arrival is None else self.paths.arrival.shape[2]

    @cached_property
    def stilled(self) -> "EquivalentChannel":
        """The twin without leakage, in which a cell meets the channel of its symbol's middle."""
        if self.is_still:
            return self
        paths, frame = self.paths, self.waveform.frame
        gap = frame.gap_samples
        late = gap + (frame.delay_bins - 1) / 2 + paths.delay_samples * gap / frame.delay_bins
        twin = replace(
            paths,
            steering=paths.steering * phasor(paths.doppler_bins * late / frame.samples)[..., None],
            doppler_bins=paths.doppler_bins * (1 + gap / frame.delay_bins),
            ideal=True,
        )
        channel = EquivalentChannel(replace(self.belief, paths=twin), self.waveform)
        channel.is_twin = True
        return channel

    def cell_overlap(self, user: int) -> tuple[Array, Array, Array]:
        """O, and each path's phases (paths, symbols) and responses (paths, subcarriers).

        With e their product in a cell, its signal x has x^H D_q^H D_r x = conj(e_q) O_qr e_r. That
        is exact if each symbol has a prefix. Otherwise two paths carry a symbol to times that only
        overlap, and it is close enough to start a design from.
        """

        def find() -> tuple[Array, Array, Array]:
            paths, frame = self.paths, self.waveform.frame
            gap, arrivals = frame.gap_samples, paths.arrivals[user]
            place = paths.delay_samples[user], paths.doppler_bins[user]
            own = replace(frame, prefix="symbol", prefix_samples=gap)
            unit, overlap = FactoredPaths(*place, own, paths.ideal), arrivals.conj() @ arrivals.T
            if frame.prefix != "symbol" and not self.is_still:
                apart = np.abs(np.subtract.outer(place[0], place[0])) / frame.delay_bins
                overlap = overlap * (1 - apart).clip(0)
            overlap = overlap * (unit.ramps.conj() @ unit.ramps.T) / frame.delay_bins
            return overlap, unit.phases, unit.responses

        return self.keep(("overlap", user), find)

    def tile_covariance(self, tiling: Tiling | None) -> Array:
        """The sum of both parts of `covariance` by tile, (tiles, users, antennas, antennas)."""

        def means(values: Array, size: int) -> Array:
            runs = np.split(values, range(size, values.shape[1], size), axis=1)
            return np.array([run.conj() @ run.T / run.shape[1] for run in runs])

        def find(user: int, tiling: Tiling) -> Array:
            gain, steering = self.paths.gain[user], self.paths.steering[user]
            overlap, phases, responses = self.cell_overlap(user)
            pairs = np.outer(gain.conj(), gain) + np.diag(self.belief.error_variance[user])
            by_tile = means(phases, tiling.symbols)[:, None] * means(responses, tiling.subcarriers)
            return (
                hermitian(steering)
                @ (by_tile * overlap * pairs).reshape(-1, *pairs.shape)
                @ steering
            )

        if tiling is None:
            return np.add(*self.covariance)[None]
        return self.keep(tiling, lambda: np.stack([find(k, tiling) for k in range(self.users)], 1))

    def arrival(self, user: int) -> Array:
        """Where each bin arrives through the user's first path."""
        first = self.paths.delay_samples[user, 0], self.paths.doppler_bins[user, 0]
        return self.waveform.arrival(*round_half_up(np.array(first)).astype(int))

    @cached_property
    def covariance(self) -> tuple[Array, Array]:
        """tr(B_m^H B_m')/n for the estimate, and the error's part of its mean.

        Both are (users, antennas, antennas), so that a beam p delivers the power p^H (.) p.
        """
        steering, variance = self.paths.steering, self.belief.error_variance
        arrival = self.paths.arrival
        if self.paths.is_flat and arrival is None:
            estimate = self.flat_channel.conj()[:, :, None] * self.flat_channel[:, None]
        elif self.paths.is_flat and arrival is not None:
            estimate = hermitian(self.paths.flat_matrices) @ self.paths.flat_matrices
            variance = variance * energy(arrival).sum(axis=2)
        else:
            overlap = np.array([self._overlap(user) for user in range(self.users)])
            mean = self.paths.gain[..., None] * steering
            estimate = hermitian(mean) @ overlap @ mean
            variance = variance * np.einsum("kqq->kq", overlap).real
        return estimate, hermitian(steering) @ (variance[..., None] * steering)

    @property
    def flat_channel(self) -> Array:
        """The estimate (users, antennas), if no path has a delay or a Doppler."""
        return self.paths.flat_channel

    def snrs(self, power: float) -> Array:
        """Each user's mean SNR if it had all of `power`, (users,)."""
        if senders := self.paths.senders:
            return power / senders * self.energies
        estimate, error = (np.einsum("kmm->km", part).real for part in self.covariance)
        return power * (estimate + error).sum(axis=1)

    def by_sender(self, senders: int, errors: bool = False) -> Array:
        """The energy (listeners, senders) from each equal block of the antennas."""
        heard = np.add(*self.covariance) if errors else self.covariance[0]
        return np.einsum("kmm->km", heard).real.reshape(self.users, senders, -1).sum(axis=2)

    def snr(self, power: float) -> float:
        """The strongest user's."""
        return float(self.snrs(power).max())

    def within(self, beams: Array) -> "EquivalentChannel":
        """The channel of an array whose antennas are these `beams` (antennas, count)."""
        paths = replace(
            self.paths, steering=self.paths.steering @ beams, by_antenna=False, direction=None
        )
        return EquivalentChannel(replace(self.belief, paths=paths), self.waveform)

    def narrowed(self, precoder: Array) -> tuple["EquivalentChannel", Array]:
        """The same transmission from one antenna a stream, if the array is larger than that."""
        if (
            len(precoder) > self.antennas
            or self.paths.senders
            or self.antennas < max(LARGE_ARRAY, precoder.shape[1] + 1)
        ):
            return self, precoder
        beams, inner = np.linalg.qr(precoder)
        return self.within(beams), inner

    @cached_property
    def span(self) -> "tuple[Array, EquivalentChannel] | None":
        """Fewer orthonormal beams than antennas that reach all users, and the channel within them.

        They span the paths' steering vectors; or, on a flat channel whose errors are the same in
        all directions, the estimates. None if the array is small, or there are no such beams.
        """
        paths, variance = self.paths, self.belief.error_variance
        is_even = paths.by_antenna and paths.arrival is None and (variance == variance[:, :1]).all()
        by_user = paths.is_flat and (is_even or self.belief.is_certain)
        count = self.users * self.receive_antennas if by_user else paths.gain.size
        if self.antennas < max(LARGE_ARRAY, count + 1) or paths.senders:
            return None
        rows = (paths.flat_matrices if by_user else paths.steering).reshape(count, -1)
        beams = np.linalg.qr(hermitian(rows))[0]
        if not by_user or paths.arrival is not None:
            return beams, self.within(beams)
        estimate = ChannelEstimate(Paths.flat(rows @ beams), variance[:, :1].repeat(count, axis=1))
        return beams, EquivalentChannel(estimate, self.waveform)

    @property
    def directions(self) -> Array:
        """Rows (count, antennas) through which alone a beam reaches its users."""
        paths = self.paths
        rows = paths.flat_matrices if paths.is_flat and self.belief.is_certain else paths.steering
        return rows.reshape(-1, self.antennas)

    def span_of_each(
        self, transmitters: int, *others: Array
    ) -> "tuple[Array, EquivalentChannel] | None":
        """`span` with as many beams for every transmitter, which take in the `others` rows too."""
        if transmitters == 1 and not others:
            return self.span
        paths, size = self.paths, self.antennas // transmitters
        if size < LARGE_ARRAY or paths.senders:
            return None
        blocks = (
            np.vstack([self.directions, *others]).reshape(-1, transmitters, size).swapaxes(0, 1)
        )
        # A weak user's direction counts as much as a strong one's.
        blocks = blocks / np.linalg.norm(blocks, axis=2, keepdims=True).clip(1e-300)
        _, sizes, axes = np.linalg.svd(blocks, full_matrices=False)
        if (count := (sizes > 1e-12).sum(axis=1).max()) in (0, size):
            return None
        beams = np.einsum("ab,acm->ambc", np.eye(transmitters), axes[:, :count].conj())
        beams = beams.reshape(self.antennas, -1)
        return beams, self.within(beams)

    def _overlap(self, user: int) -> Array:
        """tr(D_q^H D_r)/n, times the product of their arrivals."""
        arrival = self.paths.arrival
        meeting = 1 if arrival is None else arrival[user].conj() @ arrival[user].T
        size, paths = self.waveform.frame.samples, self.paths.gain.shape[1]

        def find() -> Array:
            if size > 64 and (self.paths.delay_samples[user] % 1).any():
                return self.factored(user).overlap
            taps = self.through(user, np.eye(paths)).taps.reshape(paths, -1)
            return taps.conj() @ taps.T / size

        return recall(("overlap", self.places(user)), find) * meeting

    @property
    def strength(self) -> Array:
        """Each user's estimated channel energy a sample."""
        if senders := self.paths.senders:
            return self.by_sender(senders).max(axis=0)
        if self.paths.by_antenna and self.paths.arrival is None:
            return energy(self.paths.gain).sum(axis=1)
        if self.antennas < LARGE_ARRAY or self.paths.arrival is not None:
            return np.einsum("kmm->k", self.covariance[0]).real
        if self.paths.is_flat:
            return energy(self.flat_channel).sum(axis=1)
        mean = self.paths.gain[..., None] * self.paths.steering
        overlap = np.array([self._overlap(user) for user in range(self.users)])
        return np.vecdot(mean, overlap @ mean).real.sum(axis=1)

    @cached_property
    def energies(self) -> Array:
        """Each user's mean energy (users,), with its errors' but as if no two paths met."""
        if senders := self.paths.senders:
            return self.by_sender(senders, errors=True).max(axis=0)
        power = energy(self.paths.gain) + self.belief.error_variance
        power = power if self.paths.arrival is None else power * energy(self.paths.arrival).sum(2)
        if self.paths.by_antenna:
            return power.sum(axis=1)
        return np.vecdot(power, energy(self.paths.steering).sum(axis=-1))

    @property
    def is_blocked(self) -> Array:
        """Whether each user has no channel at all, (users,)."""
        if self.paths.senders:
            return self.energies == 0
        is_known = ~(self.belief.error_variance * self.paths.mean_power).any(axis=1)
        return np.asarray(is_known & ~self.paths.gain.any(axis=1))

    def miniature(self, samples: int) -> "EquivalentChannel":
        """The same paths on a frame of about `samples` samples, to search on.

        Delays and Dopplers shrink so that l k/n, which sets how paths interact, stays the same;
        the longest delay keeps at least one sample.
        """
        frame, paths = self.waveform.frame, self.paths
        ratio = samples / frame.samples
        shrink = min(1.0, max(np.sqrt(ratio), 1 / max(paths.delay_samples.max(), 1e-9)))
        small = replace(
            paths,
            delay_samples=paths.delay_samples * shrink,
            doppler_bins=paths.doppler_bins * ratio / shrink,
            ideal=False,
        )
        prefix: Prefix = "none" if frame.prefix == "none" and not paths.ideal else "frame"
        return EquivalentChannel(replace(self.belief, paths=small), Otfs(samples, 1, prefix))
