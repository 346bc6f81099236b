"""Rate models that average over error samples without ever forming a sampled channel.

With c = steering . p, every covariance is I + sum_qr W_qr X_qr, where W_qr = g_q conj(g_r) sum_s
c_qs conj(c_rs) holds all that varies and X_qr = D_q V V^H D_r^H is fixed for a layer V. As W is
Hermitian, that is a real combination of Hermitian matrices: (Re + Im) W_qr times
E_qr = ((1 + j) X_qr + (1 - j) X_rq)/2. The E_qr of all layers are the basis.
"""

from abc import abstractmethod
from collections.abc import Hashable, Sequence

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.rates.geometry import Geometry
from rsmasim.rates.terms import TermModel, Terms
from rsmasim.waveforms import Layer

SAMPLES_AT_ONCE = 1024


def distinct(layers: Sequence[Layer]) -> tuple[list[Layer], list[int], Hashable]:
    """The different layers, the index of each given one among them, and a key for the set."""
    different = {layer.key: layer for layer in layers}
    keys = list(different)
    return list(different.values()), [keys.index(layer.key) for layer in layers], tuple(keys)


class SampledModel(TermModel):
    """Averages over `path_gains` (samples, users, paths). Subclasses say what a basis means."""

    def __init__(
        self,
        geometry: Geometry,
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
        shape = (len(precoders), len(terms.user))
        values = np.zeros(shape)
        derivatives = np.zeros((*shape, len(probes[0]) // paths**2, antennas, antennas), complex)
        for start in range(0, count, SAMPLES_AT_ONCE):
            gains = self._gains[start : start + SAMPLES_AT_ONCE]
            for user, (basis, probe) in enumerate(zip(self.basis, probes, strict=True)):
                seen = (user, terms.user, gains, steering)
                weights = basis_weights(*seen, terms.layer, self._layers, precoders)
                average_traces(
                    *seen, *self.measure(basis, probe, weights), count, values, derivatives
                )
        return values, derivatives
