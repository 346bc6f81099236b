"""From precoders to basis weights, and from traces back to gradients."""

import numpy as np

from rsmasim._support.compiling import kernel
from rsmasim.arrays import Array


@kernel()
def basis_weights(
    user: int,
    term_user: Array,
    pairs: Array,
    steering: Array,
    term_layer: Array,
    layers: int,
    precoders: Array,
) -> Array:
    """(Re + Im) W_qr: (the user's terms x batch x samples, layers x paths x paths).

    `pairs` has the user's g_q conj(g_r), (paths x paths, samples).
    """
    batch, antennas, streams = precoders.shape
    (count, samples), paths = pairs.shape, steering.shape[1]
    # An array's sum would make every start import Numba's linear algebra, and SciPy's with it.
    own = 0
    for term in range(len(term_user)):
        own += term_user[term] == user
    weights = np.empty((own * batch * samples, layers * paths * paths))
    along = np.empty(paths, np.complex128)
    outer = np.empty((layers, count), np.complex128)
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
                        outer[layer, q * paths + r] += along[q] * along[r].conjugate()
            for index in range(np.uintp(layers * count)):
                layer, pair = divmod(index, np.uintp(count))
                mix = outer[layer, pair]
                plus, minus = mix.real + mix.imag, mix.real - mix.imag
                for sample in range(np.uintp(samples)):
                    own = pairs[pair, sample]
                    weights[np.uintp(item) + sample, index] = own.real * plus + own.imag * minus
            item += samples
    return weights


@kernel(fastmath={"contract", "reassoc"})
def average_traces(
    user: int,
    term_user: Array,
    pairs: Array,
    steering: Array,
    logs: Array,
    traces: Array,
    all_samples: int,
    values: Array,
    slopes: Array,
) -> None:
    """Add these samples' share to `values` and to G = A^H mean(g_q conj(g_r) tr(T^-1 X_qr))^T A."""
    batch, _, layers, antennas, _ = slopes.shape
    (count, samples), paths = pairs.shape, steering.shape[1]
    mean, right = np.empty(count, np.complex128), np.empty(antennas, np.complex128)
    item = 0
    for term in range(len(term_user)):
        for b in range(batch if term_user[term] == user else 0):
            own = range(np.uintp(item), np.uintp(item + samples))
            for row in own:
                values[b, term] += logs[row] / all_samples
            for layer in range(layers):
                for pair in range(np.uintp(count)):
                    total, index = 0j, np.uintp(layer * count) + pair
                    for row in own:
                        gain, trace = pairs[pair, row - np.uintp(item)], traces[row, index]
                        total += complex(gain.real * trace, gain.imag * trace)
                    mean[pair] = total
                for r in range(paths):
                    right[:] = 0
                    for q in range(paths):
                        t = (1 - 1j) * mean[q * paths + r]
                        t += (1 + 1j) * mean[r * paths + q].conjugate()
                        for n in range(np.uintp(antennas)):
                            right[n] += t * steering[user, q, n]
                    for m in range(antennas):
                        left = steering[user, r, m].conjugate() * (0.5 / all_samples)
                        for n in range(np.uintp(antennas if left else 0)):
                            slopes[b, term, layer, m, n] += left * right[n]
            item += samples


@kernel(fastmath={"contract", "reassoc"})
def subtract_terms(
    values: Array, slopes: Array, precoders: Array, term_layer: Array, total: Array, rest: Array
) -> tuple[Array, Array]:
    """Each step's rate and gradient from those of its two terms."""
    batch, antennas, streams = precoders.shape
    rates = np.empty((batch, len(total)))
    gradients = np.empty((batch, len(total), antennas, streams), np.complex128)
    parts = slopes.view(np.float64)
    # Each term's 2 G p. The last stays 0, and stands for noise alone.
    pulls = np.empty((len(term_layer) + 1, antennas, streams), np.complex128)
    beams = np.empty((2, streams, 2 * antennas))
    for b in range(batch):
        pulls[:] = 0
        for stream in range(streams):
            for n in range(antennas):
                p = 2 * precoders[b, n, stream]
                beams[0, stream, 2 * n], beams[0, stream, 2 * n + 1] = p.real, -p.imag
                beams[1, stream, 2 * n], beams[1, stream, 2 * n + 1] = p.imag, p.real
        for term in range(len(term_layer)):
            for stream in range(streams):
                layer = term_layer[term, stream]
                for m in range(antennas if layer >= 0 else 0):
                    real = imaginary = 0.0
                    for n in range(np.uintp(2 * antennas)):
                        part = parts[b, term, np.uintp(layer), m, n]
                        real += part * beams[0, stream, n]
                        imaginary += part * beams[1, stream, n]
                    pulls[term, m, stream] = complex(real, imaginary)
        for step in range(len(total)):
            one, other = total[step], rest[step]
            rates[b, step] = (values[b, one] if one >= 0 else 0.0) - (
                values[b, other] if other >= 0 else 0.0
            )
            for m in range(antennas):
                for stream in range(streams):
                    gradients[b, step, m, stream] = pulls[one, m, stream] - pulls[other, m, stream]
    return rates, gradients
