"""The inverse of a received covariance, T = noise I + sum_s A_s A_s^H, by the cheapest way."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple, cast

import numpy as np

from rsmasim.arrays import Array, energy, hermitian
from rsmasim.errors import SolveError
from rsmasim.link.downlink import DENSE_SAMPLES, FORMED_SAMPLES, Downlink
from rsmasim.operators import Propagation
from rsmasim.operators.propagation import BlockPropagation, from_blocks, to_blocks
from rsmasim.rates.krylov import Covariances
from rsmasim.waveforms import Waveform

Inverse = Callable[[Array], Array]

RESIDUAL = 1e-9
# On an estimated channel a solve's error, over the SNR squared, may have this part of its energy.
# That adds at most a thousandth to a symbol's MMSE, and so far less than the estimate's own error.
ESTIMATED_ERROR, LEAST_SNR = 0.03, 30
# The cost of one iteration a sample and pair of paths, where factorising costs the block squared.
# A path's transforms cost as much as 24 pairs, or 200 more outside the compiled kernel.
ITERATION_COST, PROBES_AHEAD = 8, 8


class Covariance(NamedTuple):
    """T of the `streams` of a link. A stream in `variances` has its power times that, (channels,).

    A solve by iteration leaves at most the part `residual` of what it was given.
    """

    link: Downlink
    streams: Sequence[int]
    variances: Mapping[int, Array] = {}
    residual: float = RESIDUAL

    def beam_powers(self) -> dict[int, Array]:
        """Each beam's mean power a sample, (channels,)."""
        powers: dict[int, Array] = {}
        for stream in self.streams:
            ((beam, power),) = self.link.beam_powers([stream]).items()
            powers[beam] = powers.get(beam, 0) + power * self.variance(stream)
        return powers

    def variance(self, stream: int) -> Array:
        """The variance of the stream's symbols on each channel, (channels,); by default 1."""
        return self.variances.get(stream, np.ones(len(self.link.noise)))

    def inverse(self, as_white: bool = False) -> Inverse:
        """y -> T^-1 y. With `as_white`, each stream counts as spread evenly over the frame."""
        link, size = self.link, self.link.waveform.frame.samples
        is_white = as_white or all(map(link.is_white, (self.streams, list(self.variances))))
        if link.factored is None and not link.is_tiled:
            return _from_taps(self, is_white)
        if link.is_tiled and is_white and link.channels[0].is_still:  # type: ignore[attr-defined]
            return _by_cell(self)
        block = link.samples_heard * (link.channels[0].block if is_white else size) // size
        paths = link.weights.shape[-1]
        formed = cache(lambda: _by_block(self) if is_white else _from_taps(self, False))
        # Iterations grow with the root of the SNR, and a few probes will follow the first frames.
        each, spent = (
            ITERATION_COST * paths * (paths + 24 + 200 * link.is_tiled) * (4 + np.sqrt(self.snr)),
            [PROBES_AHEAD],
        )

        def inverse(samples: Array) -> Array:
            spent[0] += samples.shape[1]
            if block <= FORMED_SAMPLES and block**2 <= each * spent[0]:
                return formed()(samples)
            is_plain = is_white and not link.is_tiled
            return (_lanczos if is_plain else _conjugate_gradients)(self, samples)

        return inverse

    @property
    def snr(self) -> float:
        """That of all the streams together, on the strongest channel."""
        gains = energy(self.link.weights).sum(axis=-1).reshape(*self.link.weights.shape[:2], -1)
        heard = sum(power * gains[beam].mean(axis=1) for beam, power in self.beam_powers().items())
        return float((heard / self.link.noise).max())


def invert(link: Downlink, streams: Sequence[int], as_white: bool = False) -> Inverse:
    """y -> T^-1 y. With `as_white`, each stream counts as spread evenly over the frame."""
    return Covariance(link, streams).inverse(as_white)


def _from_taps(covariance: Covariance, is_white: bool) -> Inverse:
    link, streams = covariance.link, covariance.streams
    if is_white:
        powers = covariance.beam_powers()
        return invert_white(
            [link.channels[beam] for beam in powers], [*powers.values()], link.noise
        )
    if link.waveform.frame.samples > DENSE_SAMPLES and link.channels[0].is_sparse:
        return lambda samples: _conjugate_gradients(covariance, samples)
    pulses = [link.send({stream: link.unit_symbols(stream)}).swapaxes(1, 2) for stream in streams]
    return _dense(pulses, [covariance.variance(stream) for stream in streams], link.noise)


def invert_white(
    channels: list[Propagation], powers: Sequence[Array | float], noise: Array
) -> Inverse:
    """The same for T = noise I + sum_b powers[b] H_b H_b^H, with `noise` (channels,)."""
    each = [np.full(len(noise), power, float) for power in powers]
    first = channels[0]
    if len(first.lags) == 1:
        total = sum(
            p[:, None, None] * energy(one.taps) for p, one in zip(each, channels, strict=True)
        )
        scale = 1 / (noise[:, None, None] + total)
        return lambda samples: samples * scale
    signed = (first.lags + first.block // 2) % first.block
    width = min(2 * int(np.ptp(signed)) + 1, first.block)
    if not first.is_sparse or width > first.taps.shape[-1] // 2:
        return _dense([channel.matrix for channel in channels], each, noise)

    from rsmasim.link import banded

    time = np.arange(first.taps.shape[-1])
    within = time % first.block
    place = time - within + np.minimum(2 * within, 2 * (first.block - within) - 1)
    band = np.zeros((len(noise), len(time), width), complex)
    for power, channel in zip(each, channels, strict=True):
        banded.add_covariance(band, channel.taps, first.target, place, power)
    banded.factorize(band, noise)
    return lambda samples: banded.solve(band, place, np.ascontiguousarray(samples))


def _dense(matrices: list[Array], powers: list[Array], noise: Array) -> Inverse:
    total = noise[:, None, None] * np.eye(matrices[0].shape[1], dtype=complex)
    for power, matrix in zip(powers, matrices, strict=True):
        total += power[:, None, None] * matrix @ hermitian(matrix)
    return lambda samples: np.linalg.solve(total, samples.swapaxes(1, 2)).swapaxes(1, 2)


def _by_cell(covariance: Covariance) -> Inverse:
    link, powers = covariance.link, covariance.beam_powers()
    channels: list[Any] = link.channels
    pulses = np.concatenate(
        [
            np.sqrt(p)[:, None, None, None] * channels[beam].cell_matrices
            for beam, p in powers.items()
        ],
        axis=3,
    )
    total = link.noise[:, None, None, None] * np.eye(pulses.shape[2]) + pulses @ hermitian(pulses)
    if total.shape[2] == 1:
        return partial(channels[0].by_cell, 1 / total)
    # Two triangular factors keep their digits at an SNR at which the inverse has lost them.
    root = np.linalg.inv(np.linalg.cholesky(total))
    return lambda samples: channels[0].by_cell(hermitian(root), channels[0].by_cell(root, samples))


def _by_block(covariance: Covariance) -> Inverse:
    from scipy.linalg import LinAlgError, cho_factor, cho_solve
    from scipy.linalg.blas import zherk

    link, powers = covariance.link, covariance.beam_powers()
    blocks = {beam: cast(BlockPropagation, link.channels[beam]).blocks for beam in powers}
    (channels, count, size, _), block = next(iter(blocks.values())).shape, link.channels[0].block
    if size <= DENSE_SAMPLES:
        flat = [one.reshape(channels * count, size, -1) for one in blocks.values()]
        small = _dense(flat, [p.repeat(count) for p in powers.values()], link.noise.repeat(count))

        def together(samples: Array) -> Array:
            given = to_blocks(samples, count, block)
            return from_blocks(
                small(given.reshape(-1, *given.shape[2:])).reshape(given.shape), block
            )

        return together
    factors = {}
    for place in np.ndindex(channels, count):
        total = np.asfortranarray(np.eye(size, dtype=complex) * link.noise[place[0]])
        for beam, power in powers.items():
            total = zherk(power[place[0]], blocks[beam][place], 1.0, total, overwrite_c=True)
        try:
            factors[place] = cho_factor(total, overwrite_a=True, check_finite=False)
        except LinAlgError:
            raise SolveError("The SNR is too high for the LMMSE equaliser of this frame.") from None

    def inverse(samples: Array) -> Array:
        given = to_blocks(samples, count, block)
        solved = [
            cho_solve(f, given[place].T, check_finite=False).T for place, f in factors.items()
        ]
        return from_blocks(np.reshape(solved, given.shape), block)

    return inverse


def _lanczos(covariance: Covariance, samples: Array) -> Array:
    link = covariance.link
    assert link.factored is not None
    powers, noise = covariance.beam_powers(), link.noise[:, None, None]
    weights = link.weights[list(powers)]
    mixes = np.einsum("bc,bcq,bcr->cqr", [*powers.values()], weights, weights.conj()) / noise
    given = samples / noise
    items = mixes.repeat(given.shape[1], axis=0), given.reshape(-1, given.shape[-1])
    tolerance = covariance.residual**1.5
    if link.vacant is not None:
        tolerance = max(tolerance, ESTIMATED_ERROR / max(covariance.snr, LEAST_SNR) ** 2)
    return Covariances(link.factored).solve(*items, tolerance).reshape(given.shape)


def _conjugate_gradients(covariance: Covariance, samples: Array) -> Array:
    link, merged = covariance.link, dict[tuple[int, Waveform], Array]()
    for stream in covariance.streams:
        ((place, power),) = link.bin_powers([stream]).items()
        merged[place] = merged.get(place, 0) + covariance.variance(stream)[:, None, None] * power

    def times(values: Array) -> Array:
        total = link.noise[:, None, None] * values
        for (beam, waveform), power in merged.items():
            back = link.channels[beam].adjoint(values)
            bins = waveform.demodulate(back.reshape(-1, waveform.frame.samples)).reshape(back.shape)
            sent = waveform.modulate((power * bins).reshape(-1, waveform.frame.samples))
            total += link.channels[beam].apply(sent.reshape(back.shape))
        return total

    solution, residual, direction = np.zeros_like(samples), samples.copy(), samples
    size = energy(residual).sum(axis=-1, keepdims=True)
    goal = covariance.residual**2 * size
    for _ in range(50 * samples.shape[-1]):
        going = size > goal
        if not going.any():
            return solution
        image = times(direction)
        curvature = np.vecdot(direction, image).real[..., None]
        length = np.divide(size, curvature, out=np.zeros_like(size), where=going)
        solution += length * direction
        residual -= length * image
        size, before = energy(residual).sum(axis=-1, keepdims=True), size
        direction = (
            residual + np.divide(size, before, out=np.zeros_like(size), where=going) * direction
        )
    raise SolveError("The LMMSE equaliser did not converge: the SNR is too high for this frame.")
