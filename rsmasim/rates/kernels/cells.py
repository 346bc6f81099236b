"""The rates of cells that are each a flat channel to one antenna."""

import math

import numpy as np

from rsmasim._support.compiling import kernel
from rsmasim.arrays import Array


@kernel(error_model="numpy", fastmath={"contract", "reassoc"})
def cell_rates(
    channels: Array,
    tiles: Array,
    shares: Array,
    steps: Array,
    heard: Array,
    beams: Array,
    rates: Array,
    gradients: Array,
) -> None:
    """Add each cell's share of ln(1 + SINR) to `rates` (batch, samples, 1 or tiles, steps).

    `channels` is (samples, cells, users, antennas) and `beams` (batch, tiles, antennas, streams).
    Each row of `steps` is a user and the stream that it decodes while it hears those in `heard`
    (steps, streams). `gradients` (batch, 0, 1 or samples, steps, tiles, antennas, streams) is added
    to as well.
    """
    samples, cells, _, antennas = channels.shape
    streams, groups = heard.shape[1], gradients.shape[1]
    along, powers = np.empty(streams, np.complex128), np.empty(streams)
    for b in range(len(beams)):
        for i in range(samples):
            for cell in range(cells):
                tile, share = np.uintp(tiles[cell]), shares[cell]
                place, group = tile if rates.shape[2] > 1 else np.uintp(0), i if groups > 1 else 0
                for step in range(len(steps)):
                    user, wanted = np.uintp(steps[step, 0]), np.uintp(steps[step, 1])
                    is_new = step == 0 or steps[step, 0] != steps[step - 1, 0]
                    for s in range(streams if is_new else 0):
                        gain = 0j
                        for m in range(antennas):
                            gain += channels[i, cell, user, m] * beams[b, tile, m, s]
                        along[s], powers[s] = gain, gain.real**2 + gain.imag**2
                    rest = 1.0
                    for s in range(streams):
                        rest += powers[s] if heard[step, s] and s != steps[step, 1] else 0.0
                    sinr = powers[wanted] / rest
                    rates[b, i, place, step] += share * math.log1p(sinr)
                    slope = 2 * share / (rest + powers[wanted])
                    for s in range(streams if groups else 0):
                        if heard[step, s]:
                            size = slope if s == steps[step, 1] else -slope * sinr
                            pull = complex(along[s].real * size, along[s].imag * size)
                            for m in range(antennas):
                                turn = channels[i, cell, user, m].conjugate()
                                gradients[b, group, step, tile, m, s] += turn * pull
