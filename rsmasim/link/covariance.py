"""The inverse of a received covariance, T = noise I + sum_s A_s A_s^H, by the cheapest way."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from rsmasim.arrays import Array, energy, hermitian
from rsmasim.errors import SolveError
from rsmasim.link.downlink import DENSE_SAMPLES, Downlink
from rsmasim.operators import Propagation
from rsmasim.rates.krylov import Covariances
from rsmasim.waveforms import Waveform

Inverse = Callable[[Array], Array]

RESIDUAL = 1e-9
# A matrix of up to this size is formed after all, once there is a frame for every so many samples.
FORMED_SAMPLES, SAMPLES_A_FRAME = 2048, 8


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
        if link.factored is None:
            return _from_taps(self, is_white)
        formed = cache(lambda: _from_taps(self, is_white))

        def inverse(samples: Array) -> Array:
            if size <= min(FORMED_SAMPLES, SAMPLES_A_FRAME * samples.shape[1]):
                return formed()(samples)
            return (_lanczos if is_white else _conjugate_gradients)(self, samples)

        return inverse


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


def _lanczos(covariance: Covariance, samples: Array) -> Array:
    link = covariance.link
    assert link.factored is not None
    powers, noise = covariance.beam_powers(), link.noise[:, None, None]
    weights = link.weights[list(powers)]
    mixes = np.einsum("bc,bcq,bcr->cqr", [*powers.values()], weights, weights.conj()) / noise
    given = samples / noise
    items = mixes.repeat(given.shape[1], axis=0), given.reshape(-1, given.shape[-1])
    return Covariances(link.factored).solve(*items, covariance.residual**1.5).reshape(given.shape)


def _conjugate_gradients(covariance: Covariance, samples: Array) -> Array:
    link, merged = covariance.link, dict[tuple[int, Waveform], Array]()
    for stream in covariance.streams:
        ((place, power),) = link.bin_powers([stream]).items()
        merged[place] = merged.get(place, 0) + covariance.variance(stream)[:, None, None] * power

    def times(values: Array) -> Array:
        total = link.noise[:, None, None] * values
        for (beam, waveform), power in merged.items():
            bins = waveform.demodulate(link.channels[beam].adjoint(values))
            total += link.channels[beam].apply(waveform.modulate(power * bins))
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
