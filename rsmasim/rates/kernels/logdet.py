"""A small frame's log-det rates in one call, since a search makes thousands of cheap ones."""

import numpy as np

from rsmasim._support.compiling import kernel
from rsmasim.arrays import Array
from rsmasim.rates.kernels.cholesky import log_determinants
from rsmasim.rates.kernels.terms import average_traces, basis_weights, subtract_terms


@kernel()
def rates_and_gradients(
    bases: Array,
    pairs: Array,
    steering: Array,
    size: int,
    precoders: Array,
    user: Array,
    layer: Array,
    total: Array,
    rest: Array,
) -> tuple[Array, Array]:
    """`TermModel.linearize`, for all users' `bases` and `pairs`; the last four are its `Terms`."""
    (batch, antennas, _), (users, count, samples) = precoders.shape, pairs.shape
    layers, values = bases.shape[1] // count, np.zeros((batch, len(user)))
    slopes = np.zeros((batch, len(user), layers, antennas, antennas), np.complex128)
    for own in range(users):
        weights = basis_weights(own, user, pairs[own], steering, layer, layers, precoders)
        logs, traces = log_determinants(bases[own], bases[own], weights, size)
        average_traces(own, user, pairs[own], steering, logs, traces, samples, values, slopes)
    return subtract_terms(values, slopes, precoders, layer, total, rest)
