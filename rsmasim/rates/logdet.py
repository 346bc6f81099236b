"""The rate of a receiver that detects the whole frame at once: ln det / n."""

from itertools import combinations_with_replacement

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array, hermitian
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.sampled import SampledModel, distinct
from rsmasim.rates.terms import ABSENT, Terms
from rsmasim.waveforms import ResourceMap

# Up to this many samples a frame, factorising eight matrices side by side beats LAPACK.
SMALL_FRAME = 96


class LogDetModel(SampledModel):
    """rate = mean [ln det(I + sum_{s undecoded} G_s G_s^H) - the same without the wanted] / n.

    G_s = sum_q g_q (steering_q . p_s) D_q V_s. Basis matrices are stored as their lower triangles,
    row by row, with real and imaginary parts in turn. `rough` allows single precision.
    """

    def __init__(
        self, geometry: EquivalentChannel, plan: Plan, path_gains: Array, rough: bool = False
    ) -> None:
        layers, heard, key = distinct(plan.layers(geometry.waveform))
        basis = geometry.keep(("log-det", key), lambda: _basis(geometry, layers))
        self._size = geometry.waveform.frame.samples
        if rough and self._size <= SMALL_FRAME:
            basis = geometry.keep(("single", key), lambda: [b.astype(np.float32) for b in basis])
        super().__init__(geometry, plan, path_gains, basis, heard)

    def measure(self, basis: Array, probes: Array, weights: Array) -> tuple[Array, Array]:
        if self._size > SMALL_FRAME:
            return _by_lapack(basis, probes, weights, self._size)
        from rsmasim.rates.kernels.cholesky import log_determinants

        return log_determinants(basis, probes, weights, self._size)

    def bin_slopes(self, anchor: Array, precoder: Array) -> Array:
        """With the filters of `anchor` held, the bound is linear in the on/off state of each bin.

        A bin of any undecoded stream costs p^H (G(without) - G(with)) p, with the G of that bin
        alone; a bin of the wanted stream that is on at the anchor earns 2 Re(p0^H G(without) p).
        """
        geometry, terms = self.geometry, self.terms_with_noise
        bins = [ResourceMap(geometry.waveform, one) for one in np.eye(self._size)]
        probes = geometry.keep("bins", lambda: _basis(geometry, bins))
        slopes = self._slopes_along(probes, terms, np.ascontiguousarray(anchor[None]))
        rest, total = slopes[terms.rest], slopes[terms.total]
        cost = np.einsum("ms,ibmn,ns->isb", precoder.conj(), rest - total, precoder).real
        gain = 2 * np.einsum("ms,ibmn,ns->isb", anchor.conj(), rest, precoder).real
        on = np.array([layer.power for layer in self.plan.layers(geometry.waveform)])
        heard = terms.layer[terms.total] != ABSENT
        return gain * on * self.plan.decodes.T[..., None] - cost * heard[..., None]

    def _slopes_along(self, probes: list[Array], terms: Terms, precoder: Array) -> Array:
        """G (terms, layers, antennas, antennas) for probes of very many layers.

        A trace is linear in T^-1, so the inverses are averaged first and probed only once.
        """
        if self._size > SMALL_FRAME or len(self._gains) < 8:
            return self.evaluate(terms, precoder, True, probes)[1][0]
        from rsmasim.rates.kernels.cholesky import summed_inverses

        slopes, (samples, _, paths) = [], self._gains.shape
        for user in np.unique(terms.user):
            gains, steering = self._gains[:, user], self.geometry.steering[user]
            pairs = gains[:, :, None] * gains[:, None].conj() / (samples * self._size)
            shares = (pairs.real + pairs.imag).reshape(samples, -1)
            for weights in self.weights(user, terms, precoder).reshape(
                -1, samples, len(self.basis[user])
            ):
                sums = summed_inverses(self.basis[user], weights, shares, self._size).sum(axis=1)
                sums = sums.reshape(-1, paths, paths).transpose(1, 2, 0)
                means = ((1 + 1j) * sums + (1 - 1j) * sums.swapaxes(0, 1)) / 2
                own = probes[user].reshape(-1, paths, paths, sums.shape[-1])
                traces = (1 - 1j) * np.einsum("lqre,qre->lrq", own, means)
                traces += (1 + 1j) * np.einsum("lrqe,qre->lrq", own, means)
                slopes.append(hermitian(steering) @ (traces / 2) @ steering)
        return np.array(slopes)


def _basis(geometry: EquivalentChannel, layers: list[ResourceMap]) -> list[Array]:
    """For each user, (layers x paths x paths, n (n + 1))."""
    size = geometry.waveform.frame.samples
    lower = np.tri(size, dtype=bool)
    bases = []
    for user in range(geometry.users):
        matrices = geometry.matrices(user)
        paths = len(matrices)
        basis = np.empty((len(layers), paths, paths, size * (size + 1) // 2), complex)
        for index, layer in enumerate(layers):
            # With every bin on, V V^H = I whatever the waveform.
            shaped = matrices if layer.bin_power is None else np.array(matrices) @ layer.pulses().T
            for q, r in combinations_with_replacement(range(paths), 2):
                product = shaped[q] @ hermitian(shaped[r])
                below, above = product[lower], product.T[lower].conj()
                basis[index, q, r] = ((1 + 1j) * below + (1 - 1j) * above) / 2
                basis[index, r, q] = ((1 + 1j) * above + (1 - 1j) * below) / 2
        bases.append(basis.reshape(-1, basis.shape[-1]).view(float))
    return bases


def _by_lapack(basis: Array, probes: Array, weights: Array, size: int) -> tuple[Array, Array]:
    from scipy.linalg.lapack import zpotrf, zpotri

    lower, diagonal = np.tri(size, dtype=bool), np.arange(size)
    values, traces = np.full(len(weights), np.nan), np.zeros((len(weights), len(probes)))
    matrix = np.zeros((size, size), complex)
    for item, weight in enumerate(weights):
        matrix[lower] = (weight @ basis).view(complex)
        matrix[diagonal, diagonal] += 1
        # LAPACK reads the array as the upper triangle of the transpose, and works in place.
        _, failed = zpotrf(matrix.T, overwrite_a=True, clean=False)
        if failed:
            continue
        values[item] = 2 * np.log(matrix[diagonal, diagonal].real).mean()
        if len(probes):
            zpotri(matrix.T, overwrite_c=True)
            matrix[diagonal, diagonal] /= 2
            traces[item] = probes @ matrix[lower].view(float) * (2 / size)
    return values, traces
