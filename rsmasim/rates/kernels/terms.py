"""From precoders to basis weights, and from traces back to gradients."""

import numpy as np

from rsmasim._support.compiling import kernel
from rsmasim.arrays import Array


@kernel()
def basis_weights(
    user: int,
    term_user: Array,
    gains: Array,
    steering: Array,
    term_layer: Array,
    layers: int,
    precoders: Array,
) -> Array:
    """(Re + Im) W_qr: (the user's terms x batch x samples, layers x paths x paths)."""
    batch, antennas, streams = precoders.shape
    samples, _, paths = gains.shape
    # An array's sum would make every start import Numba's linear algebra, and SciPy's with it.
    own = 0
    for term in range(len(term_user)):
        own += term_user[term] == user
    weights = np.empty((own * batch * samples, layers * paths * paths))
    along = np.empty(paths, np.complex128)
    outer = np.empty((layers, paths, paths), np.complex128)
    item = 0
    for term in range(len(term_user)):
        for b in range(batch if term_user[term] == user else 0):
            outer[:] = 0
            for stream in range(streams):
                layer = term_layer[term, stream]
                if layer < 0:
                    continue
                for q in range(paths):
                    along[q] = 0
                    for m in range(antennas):
                        along[q] += steering[user, q, m] * precoders[b, m, stream]
                for q in range(paths):
                    for r in range(paths):
                        outer[layer, q, r] += along[q] * along[r].conjugate()
            for sample in range(samples):
                for q in range(paths):
                    for r in range(q + 1):
                        pair = gains[sample, user, q] * gains[sample, user, r].conjugate()
                        for layer in range(layers):
                            w = pair * outer[layer, q, r]
                            weights[item, (layer * paths + q) * paths + r] = w.real + w.imag
                            weights[item, (layer * paths + r) * paths + q] = w.real - w.imag
                item += 1
    return weights


@kernel()
def average_traces(
    user: int,
    term_user: Array,
    gains: Array,
    steering: Array,
    logs: Array,
    traces: Array,
    all_samples: int,
    values: Array,
    slopes: Array,
) -> None:
    """Add these samples' share to `values` and to G = A^H mean(g_q conj(g_r) tr(T^-1 X_qr))^T A."""
    batch, _, layers, antennas, _ = slopes.shape
    samples, _, paths = gains.shape
    mean = np.empty((layers, paths, paths), np.complex128)
    item = 0
    for term in range(len(term_user)):
        for b in range(batch if term_user[term] == user else 0):
            mean[:] = 0
            for sample in range(samples):
                values[b, term] += logs[item] / all_samples
                for q in range(paths if layers else 0):
                    for r in range(q + 1):
                        pair = gains[sample, user, q] * gains[sample, user, r].conjugate()
                        for layer in range(layers):
                            one = traces[item, (layer * paths + q) * paths + r]
                            other = traces[item, (layer * paths + r) * paths + q]
                            mean[layer, q, r] += pair * complex(one + other, other - one)
                item += 1
            for layer in range(layers):
                for q in range(paths):
                    for r in range(paths):
                        t = mean[layer, q, r] if r <= q else mean[layer, r, q].conjugate()
                        for m in range(antennas):
                            left = steering[user, r, m].conjugate() * t * (0.5 / all_samples)
                            for n in range(antennas):
                                slopes[b, term, layer, m, n] += left * steering[user, q, n]


@kernel(fastmath={"contract", "reassoc"})
def subtract_terms(
    values: Array, slopes: Array, precoders: Array, term_layer: Array, total: Array, rest: Array
) -> tuple[Array, Array]:
    """Each step's rate and gradient from those of its two terms."""
    batch, antennas, streams = precoders.shape
    rates = np.zeros((batch, len(total)))
    gradients = np.zeros((batch, len(total), antennas, streams), np.complex128)
    for b in range(batch):
        for step in range(len(total)):
            for term, sign in ((total[step], 1.0), (rest[step], -1.0)):
                if term < 0:
                    continue
                rates[b, step] += sign * values[b, term]
                for stream in range(streams):
                    layer = term_layer[term, stream]
                    for m in range(antennas if layer >= 0 else 0):
                        product = 0j
                        for n in range(antennas):
                            product += slopes[b, term, layer, m, n] * precoders[b, n, stream]
                        gradients[b, step, m, stream] += 2 * sign * product
    return rates, gradients
