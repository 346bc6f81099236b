"""The estimated channel as matrices on the frame, shared by all rate models of one trial."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from rsmasim.arrays import Array, energy, round_half_up
from rsmasim.channels import ChannelEstimate, Propagation, propagate
from rsmasim.frame import Prefix
from rsmasim.waveforms import Otfs, Waveform

Made = TypeVar("Made")


class EquivalentChannel:
    """Antenna m reaches user k through B_m = sum_q g_q steering[k,q,m] D_kq, for uncertain g.

    When the gains are certain and there are fewer antennas than paths, the antennas stand in for
    the paths, with D_km = B_m and g = 1, which makes every model smaller.
    """

    def __init__(self, belief: ChannelEstimate, waveform: Waveform) -> None:
        self.belief, self.paths, self.waveform = belief, belief.paths, waveform
        self.users, paths, self.antennas = self.paths.steering.shape
        self._by_antenna = belief.is_certain and self.antennas < paths
        identity = np.tile(np.eye(self.antennas, dtype=complex), (self.users, 1, 1))
        self.steering = identity if self._by_antenna else self.paths.steering
        self._kept: dict[Hashable, Any] = {}

    def gains(self, path_gains: Array) -> Array:
        """The g that go with `matrices`, for samples (samples, users, paths) of the estimate."""
        return np.ones((1, self.users, self.antennas), complex) if self._by_antenna else path_gains

    def through(self, user: int, weight: Array) -> Propagation:
        """sum_q weight[c, q] D_q over the user's paths, for each row c."""
        paths = self.paths
        place = paths.delay_samples[user], paths.doppler_bins[user]
        return propagate(weight, *place, self.waveform.frame, paths.ideal)

    def matrices(self, user: int) -> list[Array]:
        """The user's D_q, each (n, n)."""
        weights = np.eye(self.paths.gain.shape[1])
        if self._by_antenna:
            weights = self.paths.steering[user].T * self.paths.gain[user]
        if self.waveform.frame.samples <= 64:
            return list(self.through(user, weights).matrix)
        return [self.through(user, weight[None]).matrix[0] for weight in weights]

    def arrival(self, user: int) -> Array:
        """Where each bin arrives through the user's first path."""
        first = self.paths.delay_samples[user, 0], self.paths.doppler_bins[user, 0]
        return self.waveform.arrival(*round_half_up(np.array(first)).astype(int))

    def keep(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """What `make` returns, made once for each key."""
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]

    @cached_property
    def covariance(self) -> tuple[Array, Array]:
        """tr(B_m^H B_m')/n for the estimate, and the error's part of its mean.

        Both are (users, antennas, antennas), so that a beam p delivers the power p^H (.) p.
        """
        steering, paths = self.paths.steering, self.paths.gain.shape[1]
        overlap = np.ones((self.users, paths, paths), complex)
        if not self.paths.is_flat:
            for user in range(self.users):
                taps = self.through(user, np.eye(paths)).taps.reshape(paths, -1)
                overlap[user] = taps.conj() @ taps.T / self.waveform.frame.samples
        mean = self.paths.gain[..., None] * steering
        error = self.belief.error_variance * np.einsum("kqq->kq", overlap).real
        return (
            np.einsum("kqm,kqr,krn->kmn", mean.conj(), overlap, mean),
            np.einsum("kqm,kq,kqn->kmn", steering.conj(), error, steering),
        )

    @property
    def strength(self) -> Array:
        """Each user's estimated channel energy a sample."""
        if self.paths.by_antenna:
            return energy(self.paths.gain).sum(axis=1)
        return np.einsum("kmm->k", self.covariance[0]).real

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
