"""The rate of a receiver that detects the whole frame at once: ln det / n."""

from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from rsmasim._support.keeping import recall
from rsmasim.access import Plan
from rsmasim.arrays import Array, hermitian
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.sampled import SAMPLES_AT_ONCE, SampledModel, distinct
from rsmasim.rates.terms import ABSENT
from rsmasim.waveforms import ResourceMap

# Up to this many samples a frame, factorising eight matrices side by side beats LAPACK.
SMALL_FRAME = 96


class LogDetModel(SampledModel):
    """rate = mean [ln det(I + sum_{s undecoded} G_s G_s^H) - the same without the wanted] / n.

    G_s = sum_q g_q (steering_q . p_s) D_q V_s. Basis matrices are stored as their lower triangles,
    row by row, with real and imaginary parts in turn. `rough` allows single precision.

    This is the rate of Xu et al., eqs. 21 to 23, averaged as in their eqs. 25 and 28.
    """

    is_costly = True
    _single: Array | None = None
    _averaged: tuple[Array, list[tuple[Array, Array]]] | None = None

    def __init__(
        self, geometry: EquivalentChannel, plan: Plan, path_gains: Array, rough: bool = False
    ) -> None:
        layers, heard, key = distinct(plan.layers(geometry.waveform))
        basis = geometry.keep(("log-det", key), lambda: _basis(geometry, layers))
        self._size = geometry.waveform.frame.samples
        if rough and self._size <= SMALL_FRAME:
            self._single = geometry.keep(("single", key), lambda: np.array(basis, np.float32))
            basis = list(self._single)
        super().__init__(geometry, plan, path_gains, basis, heard)

    def linearize(self, precoders: Array) -> tuple[Array, Array]:
        if self._single is None or len(self._gains) > SAMPLES_AT_ONCE:
            return super().linearize(precoders)
        from rsmasim.rates.kernels.logdet import rates_and_gradients

        given = self._single, self._pairs, self.geometry.steering, self._size
        precoders = np.ascontiguousarray(precoders)
        return rates_and_gradients(*given, precoders, *self.terms_of(precoders))

    def measure(self, basis: Array, probes: Array, weights: Array) -> tuple[Array, Array]:
        """ln det T / n for each T = I + weights[i] . basis, and its derivatives along `probes`."""
        if self._size > SMALL_FRAME:
            return _by_lapack(basis, probes, weights, self._size)
        from rsmasim.rates.kernels.cholesky import log_determinants

        return log_determinants(basis, probes, weights, self._size)

    def bin_slopes(self, anchor: Array, precoder: Array) -> Array:
        """With the filters of `anchor` held, the bound is linear in the on/off state of each bin.

        A bin of any undecoded stream costs p^H (G(without) - G(with)) p, with the G of that bin
        alone; a bin of the wanted stream that is on at the anchor earns 2 Re(p0^H G(without) p).
        """
        channel, terms = self.geometry, self.terms_with_noise
        bins = [ResourceMap(channel.waveform, one) for one in np.eye(self._size)]
        probes = channel.keep("bins", lambda: _basis(channel, bins))
        slopes = self._along(probes, np.ascontiguousarray(anchor[None]))[1][0]
        rest, total = slopes[terms.rest], slopes[terms.total]
        cost = np.einsum("ms,ibmn,ns->isb", precoder.conj(), rest - total, precoder).real
        gain = 2 * np.einsum("ms,ibmn,ns->isb", anchor.conj(), rest, precoder).real
        on = np.array([layer.power for layer in self.plan.layers(channel.waveform)])
        heard = terms.layer[terms.total] != ABSENT
        return gain * on * self.plan.decodes.T[..., None] - cost * heard[..., None]

    def evaluate_anchor(self, precoders: Array) -> tuple[Array, Array]:
        """The terms and derivatives from which the WMMSE bound is made."""
        return self._along(self.basis, precoders)

    def _along(self, probes: list[Array], anchor: Array) -> tuple[Array, Array]:
        """The terms at one precoder, and their G for the layers of `probes`.

        A trace is linear in T^-1, so the inverses are averaged first and probed only once. A
        bound and its arrangement step probe the same averages.
        """
        terms = self.terms_with_noise
        if self._size > SMALL_FRAME or len(self._gains) < 8:
            return self.evaluate(terms, anchor, True, probes)
        if self._averaged is None or not np.array_equal(self._averaged[0], anchor):
            self._averaged = (
                anchor.copy(),
                [self._average(u, anchor) for u in np.unique(terms.user)],
            )
        slopes = []
        for user, (_, sums) in zip(np.unique(terms.user), self._averaged[1], strict=True):
            own, steering = probes[user].reshape(-1, *sums.shape[2:]), self.geometry.steering[user]
            traces = np.vecdot(own, sums) + 1j * np.vecdot(own, sums.swapaxes(2, 3))
            slopes.append(hermitian(steering) @ ((traces + hermitian(traces)) / 2) @ steering)
        values = np.concatenate([logs for logs, _ in self._averaged[1]])
        return values[None], np.concatenate(slopes)[None]

    def _average(self, user: int, anchor: Array) -> tuple[Array, Array]:
        """The user's terms, and the means of (Re + Im)(g_q conj(g_r)) T^-1/n for each."""
        from rsmasim.rates.kernels.cholesky import summed_inverses

        basis, gains = self.basis[user], self._gains[:, user]
        samples, paths = gains.shape
        pairs = gains[:, :, None] * gains[:, None].conj() / (samples * self._size)
        shares = (pairs.real + pairs.imag).reshape(samples, -1)
        weights = self.weights(user, self.terms_with_noise, anchor).reshape(-1, samples, len(basis))
        logs, sums = zip(
            *(summed_inverses(basis, w, shares, self._size) for w in weights), strict=True
        )
        return np.mean(logs, axis=1), np.reshape(sums, (len(weights), 1, paths, paths, -1))


def _basis(channel: EquivalentChannel, layers: list[ResourceMap]) -> list[Array]:
    """For each user, (layers x paths x paths, n (n + 1))."""
    maps = tuple(layer.key for layer in layers)
    return [
        recall(
            ("basis", channel.places(user), channel.mixes(user).tobytes(), maps),
            partial(_basis_of, channel, layers, user),
        )
        for user in range(channel.users)
    ]


def _basis_of(channel: EquivalentChannel, layers: list[ResourceMap], user: int) -> Array:
    size, matrices = channel.waveform.frame.samples, channel.matrices(user)
    lower, paths = np.tri(size, dtype=bool), len(matrices)
    basis = np.empty((len(layers), paths, paths, size * (size + 1) // 2), complex)
    for index, layer in enumerate(layers):
        # With every bin on, V V^H = I whatever the waveform.
        shaped = matrices if layer.bin_power is None else np.array(matrices) @ layer.pulses().T
        for q, r in combinations_with_replacement(range(paths), 2):
            gram = shaped[q] @ hermitian(shaped[r])
            below, above = gram[lower], gram.T[lower].conj()
            basis[index, q, r] = ((1 + 1j) * below + (1 - 1j) * above) / 2
            basis[index, r, q] = ((1 + 1j) * above + (1 - 1j) * below) / 2
    return basis.reshape(-1, basis.shape[-1]).view(float)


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
