"""What paths do to the samples of a frame."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rsmasim.arrays import Array, phasor
from rsmasim.frame import Frame
from rsmasim.operators.factored import FactoredPaths


@dataclass(frozen=True, eq=False)
class Propagation:
    """A batch of time-varying filters H: y[t] = sum_i taps[i, t] x[t - lags[i]].

    The index t - lag wraps within each run of `block` samples; where energy is lost instead, the
    tap is zero. `taps` is (channels, lags, samples), and signals are (channels, frames, samples):
    every frame of a channel meets the same H.
    """

    taps: Array
    lags: Array
    block: int

    @cached_property
    def source(self) -> Array:
        """The input sample that each tap reads, (lags, samples)."""
        return _source(self.lags, self.taps.shape[-1], self.block)

    @cached_property
    def target(self) -> Array:
        """The output sample to which each tap carries each input sample, (lags, samples)."""
        return _source(-self.lags, self.taps.shape[-1], self.block)

    @cached_property
    def is_scalar(self) -> bool:
        """Whether H is a multiple of the identity."""
        return self.lags.tolist() == [0] and bool((self.taps == self.taps[..., :1]).all())

    @property
    def is_sparse(self) -> bool:
        """Whether applying the taps one by one is cheaper than a product with the matrix."""
        return len(self.lags) ** 2 <= self.taps.shape[-1]

    def apply(self, samples: Array) -> Array:
        """H x."""
        if self.is_sparse:
            return self._filter(samples, adjoint=False)
        return samples @ self.matrix.swapaxes(-1, -2)

    def adjoint(self, samples: Array) -> Array:
        """H^H y."""
        if self.is_sparse:
            return self._filter(samples, adjoint=True)
        return (samples.conj() @ self.matrix).conj()

    @cached_property
    def matrix(self) -> Array:
        """H, (channels, samples, samples)."""
        channels, _, samples = self.taps.shape
        matrix = np.zeros((channels, samples, samples), complex)
        matrix[:, np.arange(samples), self.source] = self.taps
        return matrix

    def _filter(self, samples: Array, adjoint: bool) -> Array:
        if not self.lags.any():
            return (self.taps.conj() if adjoint else self.taps) * samples
        from rsmasim.operators.kernels import filter_samples

        return filter_samples(
            self.taps, self.source, np.ascontiguousarray(samples, complex), adjoint
        )


class BlockPropagation(Propagation):
    """One that is applied without its taps, and by its `blocks` once a solver has formed those."""

    is_scalar = is_sparse = False

    @cached_property
    def blocks(self) -> Array:
        """The blocks on the diagonal of H, (channels, blocks, antennas x block, layers x block)."""
        return self._form()

    @cached_property
    def matrix(self) -> Array:
        """H, (channels, samples, samples)."""
        size = self.blocks.shape[1] * self.blocks.shape[3]
        return self.apply(np.eye(size, dtype=complex)[None]).swapaxes(1, 2)

    def apply(self, samples: Array) -> Array:
        """H x, for samples (channels, frames, n)."""
        if not self._is_formed:
            return self._apply(samples)
        given = to_blocks(samples, self.blocks.shape[1], self.block)
        return from_blocks(given @ self.blocks.swapaxes(2, 3), self.block)

    def adjoint(self, samples: Array) -> Array:
        """H^H y, for samples (channels, frames, n)."""
        if not self._is_formed:
            return self._adjoint(samples)
        given = to_blocks(samples, self.blocks.shape[1], self.block)
        return from_blocks(given.conj() @ self.blocks, self.block).conj()

    @property
    def _is_formed(self) -> bool:
        return "blocks" in vars(self)

    def _form(self) -> Array:
        raise NotImplementedError

    def _apply(self, samples: Array) -> Array:
        raise NotImplementedError

    def _adjoint(self, samples: Array) -> Array:
        raise NotImplementedError


def to_blocks(samples: Array, count: int, size: int) -> Array:
    """(channels, frames, rows x n) to (channels, blocks, frames, rows x size)."""
    split = samples.reshape(*samples.shape[:2], -1, count, size)
    return split.transpose(0, 3, 1, 2, 4).reshape(len(samples), count, samples.shape[1], -1)


def from_blocks(blocks: Array, size: int) -> Array:
    """The inverse of `to_blocks`."""
    split = blocks.reshape(*blocks.shape[:3], -1, size)
    return split.transpose(0, 2, 3, 1, 4).reshape(len(blocks), blocks.shape[2], -1)


class FactoredPropagation(BlockPropagation):
    """The same for `weights` (channels, paths) on one set of paths, applied by FFT.

    A fractional delay has a tap for every lag, and they are only computed if they are asked for.
    """

    weights: Array
    paths: FactoredPaths

    def __init__(self, weights: Array, paths: FactoredPaths) -> None:
        vars(self).update(
            weights=weights, paths=paths, lags=np.arange(paths.block), block=paths.block
        )

    @cached_property
    def taps(self) -> Array:
        """The same filters as taps, (channels, lags, samples)."""
        paths = self.paths
        place = paths.delay_samples, paths.doppler_bins, paths.frame, paths.ideal
        return propagate(self.weights, *place).taps

    def _form(self) -> Array:
        return self.paths.blocks(self.weights)

    def _apply(self, samples: Array) -> Array:
        return self.paths.apply(self.weights[:, None], samples)

    def _adjoint(self, samples: Array) -> Array:
        return self.paths.adjoint(self.weights[:, None], samples)


def propagate(
    weight: Array, delay_samples: Array, doppler_bins: Array, frame: Frame, ideal: bool = False
) -> Propagation:
    """H = sum_q weight_q D_q, where D[t, t'] = exp(j 2 pi k (t - l)/n) sinc(t - t' - l).

    The three arrays broadcast to (channels, paths). Under a prefix the sinc is the periodic one.
    An `ideal` path turns by its Doppler once a symbol and wraps within the symbol, which shifts
    the delay-Doppler grid cyclically with the phase exp(-j 2 pi k l/n).

    This is the time-domain channel of Xu et al., eqs. 15 to 17, and for whole delays under a prefix
    that of Liu et al., eq. 9, and of Abela et al., eq. 24.
    """
    weight, delay, doppler = np.broadcast_arrays(weight, delay_samples, doppler_bins)
    channels, paths = weight.shape
    if channels > 2 * paths and (delay == delay[0]).all() and (doppler == doppler[0]).all():
        unit = propagate(np.eye(paths), delay[0], doppler[0], frame, ideal)
        return replace(unit, taps=np.tensordot(weight, unit.taps, 1))
    samples, block = frame.samples, frame.block(ideal)
    if not (delay.any() or doppler.any()):
        taps = np.repeat(weight.sum(axis=1).astype(complex)[:, None, None], samples, axis=-1)
        return Propagation(taps, np.zeros(1, int), block)
    time = frame.times(ideal)
    whole = bool((delay == delay.round()).all())
    lags = np.unique(delay.astype(int) % block) if whole else np.arange(block)
    lossy = frame.prefix == "none" and not ideal

    taps = np.zeros((len(weight), len(lags), samples), complex)
    for gain, late, shift in zip(weight.T, delay.T, doppler.T, strict=True):
        shifts, which = np.unique(shift, return_inverse=True)
        ramp = phasor(shifts[:, None] * time / samples)[which]
        ramp *= (gain * phasor(-shift * late / samples))[:, None]
        if whole:
            rows = np.searchsorted(lags, late.astype(int) % block)
            ramp = ramp * (time >= late[:, None]) if lossy else ramp
            if (rows == rows[0]).all():
                taps[:, rows[0]] += ramp
            else:
                taps[np.arange(len(rows)), rows] += ramp
        elif lossy:
            pulse = np.sinc(np.arange(1 - samples, samples) - late[:, None])
            taps += ramp[:, None] * pulse[:, time - _source(lags, samples, block) + samples - 1]
        else:
            pulse = np.fft.ifft(phasor(-late[:, None] * np.fft.fftfreq(block)))
            taps += ramp[:, None] * pulse[..., None]
    if frame.is_chirped and not ideal:
        taps *= frame.extension_phase(np.arange(samples) - frame.signed(lags, whole)[:, None])
    return Propagation(taps, lags, block)


def _source(lags: Array, samples: int, block: int) -> Array:
    time = np.arange(samples)
    return time - time % block + (time - lags[:, None]) % block
