"""Rate models that average over error samples without ever forming a sampled channel.

With c = steering . p, every covariance is I + sum_qr W_qr X_qr, where W_qr = g_q conj(g_r) sum_s
c_qs conj(c_rs) holds all that varies and X_qr = D_q V V^H D_r^H is fixed for a layer V. As W is
Hermitian, that is a real combination of Hermitian matrices: (Re + Im) W_qr times
E_qr = ((1 + j) X_qr + (1 - j) X_rq)/2. The E_qr of all layers are the basis.
"""

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.terms import TermModel, Terms
from rsmasim.waveforms import ResourceMap

# Each sample's gradient is held too, so a model takes only so many at once.
SAMPLES_AT_ONCE = 1024


def distinct(layers: Sequence[ResourceMap]) -> tuple[list[ResourceMap], list[int], Hashable]:
    """The different layers, the index of each given one among them, and a key for the set."""
    different = {layer.key: layer for layer in layers}
    keys = list(different)
    return list(different.values()), [keys.index(layer.key) for layer in layers], tuple(keys)


class SampledModel(TermModel):
    """Averages over `path_gains` (samples, users, paths). Subclasses say what a basis means."""

    def __init__(
        self,
        geometry: EquivalentChannel,
        plan: Plan,
        path_gains: Array,
        basis: list[Array],
        heard: list[int],
        leaks: list[int] | None = None,
    ) -> None:
        super().__init__(plan, heard, leaks)
        self.geometry, self.basis = geometry, basis
        self._gains = np.ascontiguousarray(geometry.gains(path_gains))
        self._layers = len(basis[0]) // self._gains.shape[-1] ** 2

    @abstractmethod
    def measure(self, basis: Array, probes: Array, weights: Array) -> tuple[Array, Array]:
        """For each T = I + weights[i] . basis: ln(T) a sample, and its slope along `probes`."""

    def evaluate(
        self, terms: Terms, precoders: Array, slopes: bool, probes: list[Array] | None = None
    ) -> tuple[Array, Array]:
        from rsmasim.rates.kernels.terms import average_traces, basis_weights

        probes = probes or (self.basis if slopes else [basis[:0] for basis in self.basis])
        steering, count = self.geometry.steering, len(self._gains)
        _, paths, antennas = steering.shape
        owner, layer, shape = terms.user, terms.layer, (len(precoders), len(terms.user))
        values = np.zeros(shape)
        derivatives = np.zeros((*shape, len(probes[0]) // paths**2, antennas, antennas), complex)
        for first in range(0, count, SAMPLES_AT_ONCE):
            whole = (
                self._pairs
                if count <= SAMPLES_AT_ONCE
                else _pairs_of(self._gains[first:][:SAMPLES_AT_ONCE])
            )
            for user, basis in enumerate(self.basis):
                pairs = whole[user]
                weights = basis_weights(
                    user, owner, pairs, steering, layer, self._layers, precoders
                )
                logs, traces = self.measure(basis, probes[user], weights)
                average_traces(
                    user, owner, pairs, steering, logs, traces, count, values, derivatives
                )
        return values, derivatives

    def evaluate_samples(self, terms: Terms, precoders: Array) -> tuple[Array, Array]:
        values, slopes = [], []
        for user in np.unique(terms.user):
            weights = self.weights(user, terms, precoders)
            logs, traces = self.measure(self.basis[user], self.basis[user], weights)
            values.append(logs.reshape(-1, len(precoders), len(self._gains)))
            slopes.append(self.slopes_of(user, traces.reshape(*values[-1].shape, -1)))
        return np.moveaxis(np.concatenate(values), 0, 2), np.moveaxis(np.concatenate(slopes), 0, 2)

    def weights(self, user: int, terms: Terms, precoders: Array) -> Array:
        """The basis's weights in each T, (the user's terms x batch x samples, basis)."""
        from rsmasim.rates.kernels.terms import basis_weights

        seen = (user, terms.user, self._pairs[user], self.geometry.steering)
        return basis_weights(*seen, terms.layer, self._layers, precoders)

    def slopes_of(self, user: int, traces: Array) -> Array:
        """Each sample's G (..., samples, layers, antennas, antennas), from its basis traces."""
        paths, antennas = (steering := self.geometry.steering[user]).shape
        pairs = self._pairs[user].T.reshape(-1, 1, paths, paths)
        traces = traces.reshape(*traces.shape[:-1], self._layers, paths, paths)
        weighted = pairs * ((1 - 1j) * traces + (1 + 1j) * traces.swapaxes(-1, -2))
        spread = np.einsum("rm,qn->qrmn", steering.conj(), steering / 2).reshape(paths**2, -1)
        slopes = weighted.reshape(-1, paths**2) @ spread
        return slopes.reshape(*traces.shape[:-2], antennas, antennas)

    @cached_property
    def _pairs(self) -> Array:
        return _pairs_of(self._gains)


def _pairs_of(gains: Array) -> Array:
    """g_q conj(g_r), (users, paths x paths, samples)."""
    last = np.ascontiguousarray(gains.transpose(1, 2, 0))
    return (last[:, :, None] * last[:, None].conj()).reshape(len(last), -1, len(gains))
