"""The compiled loop of `Propagation`, imported on first use because Numba is slow to load."""

import numpy as np

from rsmasim._support.compiling import kernel
from rsmasim.arrays import Array


@kernel(fastmath=True)
def filter_samples(taps: Array, source: Array, samples: Array, adjoint: bool) -> Array:
    """H x or H^H x, where H[t, source[i, t]] = taps[i, t]. A lone channel or signal serves all."""
    channels, (signals, frames, size) = max(len(taps), len(samples)), samples.shape
    output = np.zeros((channels, frames, size), np.complex128)
    for channel in range(channels):
        own = taps[channel % len(taps)]
        for frame in range(frames):
            given, made = samples[channel % signals, frame], output[channel, frame]
            for lag in range(len(source)):
                if adjoint:
                    for t in range(size):
                        made[np.uintp(source[lag, t])] += own[lag, t].conjugate() * given[t]
                else:
                    for t in range(size):
                        made[t] += own[lag, t] * given[np.uintp(source[lag, t])]
    return output
