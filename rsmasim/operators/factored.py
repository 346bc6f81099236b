"""Paths as products of a convolution and a phase ramp, which an FFT applies in n log n."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rsmasim.arrays import Array, phasor, tones
from rsmasim.frame import Frame

COLUMNS_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class FactoredPaths:
    """One user's unit paths D_q, as `propagate` defines them, with no n x n array.

    Each path is a sum of parts: one, or three under a chirp-periodic prefix. Within block b a part
    is phases[b] pulses[t - t'] ramps[t'], since exp(j 2 pi k t/n) splits into a factor in t - t'
    and one in t'. Delays and Dopplers are (paths,).
    """

    delay_samples: Array
    doppler_bins: Array
    frame: Frame
    ideal: bool = False

    @property
    def block(self) -> int:
        """The run of samples within which a delay wraps."""
        return self.frame.block(self.ideal)

    @property
    def is_cyclic(self) -> bool:
        """Whether each path is a cyclic convolution and then a ramp."""
        return self.ideal or (self.frame.prefix != "none" and not self._is_chirped)

    @cached_property
    def owners(self) -> Array:
        """The path of each part."""
        return np.tile(np.arange(len(self.delay_samples)), 3 if self._is_chirped else 1)

    @cached_property
    def phases(self) -> Array:
        """(parts, blocks)."""
        starts = self.frame.times(self.ideal)[:: self.block] - self.delay_samples[:, None]
        return phasor(self.doppler_bins[:, None] * starts / self.frame.samples)[self.owners]

    @cached_property
    def ramps(self) -> Array:
        """(parts, block)."""
        time = np.arange(self.block)
        ramps = self._turned(time)
        if not self._is_chirped:
            return ramps
        reads = (time, time - self.block, time + self.block)
        return np.concatenate([ramps * self.frame.extension_phase(read) for read in reads])

    @cached_property
    def responses(self) -> Array:
        """Each cyclic delay over the frequencies of a block, (paths, block)."""
        rising = tones(-self.delay_samples / self.block, -(self.block // 2), self.block)
        return np.fft.ifftshift(rising, axes=1)

    @cached_property
    def pulses(self) -> Array:
        """(parts, 2 block - 1), for t - t' from 1 - block on."""
        lags = np.arange(1 - self.block, self.block)
        if self.frame.prefix == "none" and not self.ideal:
            return np.sinc(lags - self.delay_samples[:, None]) * self._turned(lags)
        pulses = np.fft.ifft(self.responses)[:, lags] * self._turned(lags)
        if not self._is_chirped:
            return pulses
        whole = bool((self.delay_samples == self.delay_samples.round()).all())
        wraps = self.frame.signed(lags % self.block, whole) - lags
        return np.concatenate([pulses * (wraps == turn * self.block) for turn in (0, 1, -1)])

    def spectra(self, size: int) -> Array:
        """The pulses' transforms (parts, size), for a size of at least 2 block - 1."""
        padded = np.zeros((len(self.owners), size), complex)
        padded[:, np.arange(1 - self.block, self.block)] = self.pulses
        return np.fft.fft(padded)

    @cached_property
    def overlap(self) -> Array:
        """tr(D_q^H D_r)/n, (paths, paths)."""
        rows = []
        for pulse, ramp in zip(self.pulses, self.ramps, strict=True):
            rows.append((self.pulses * met_by_each_lag(ramp.conj() * self.ramps)) @ pulse.conj())
        parts = np.array(rows) * (self.phases.conj() @ self.phases.T) / self.frame.samples
        return self.joined(parts)

    def subcarrier_gains(self, weights: Array) -> Array:
        """The gain (..., n) of sum_q weights[..., q] D_q from each OFDM bin to itself."""
        size, parts = self.frame.delay_bins, len(self.owners)
        ramps = (self.phases[..., None] * self.ramps[:, None]).reshape(parts, -1, size)
        near = self.pulses[:, None, self.block - size : self.block + size - 1]
        by_lag = near * met_by_each_lag(ramps) / size
        by_lag[..., size:] += by_lag[..., : size - 1]
        return weights[..., self.owners] @ np.fft.fft(by_lag[..., size - 1 :]).reshape(parts, -1)

    def blocks(self, weights: Array) -> Array:
        """The blocks (channels, blocks, block, block) of sum_q weights[channel, q] D_q."""
        size, gains = self.block, weights[:, None, self.owners] * self.phases.T
        found = np.empty((*gains.shape[:2], size, size), complex)
        # A few columns at a time, each over only the lags that it meets.
        for first in range(0, size, COLUMNS_AT_ONCE):
            ramps = self.ramps[:, first : first + COLUMNS_AT_ONCE].T
            count = len(ramps)
            pulses = self.pulses[:, size - first - count : 2 * size - 1 - first]
            by_lag = (gains[:, :, None] * ramps) @ pulses
            for column in range(count):
                start = count - 1 - column
                found[..., first + column, :] = by_lag[..., column, start : start + size]
        return found.swapaxes(2, 3)

    def joined(self, of_parts: Array) -> Array:
        """Sums (..., paths, paths) over the pairs of parts (..., parts, parts)."""
        paths, each = len(self.delay_samples), len(self.owners) // len(self.delay_samples)
        return of_parts.reshape(*of_parts.shape[:-2], each, paths, each, paths).sum(axis=(-4, -2))

    def apply(self, weights: Array, samples: Array) -> Array:
        """sum_q weights[..., q] D_q x, for `samples` (..., n)."""
        from scipy.fft import fft, ifft

        blocks = samples.reshape(*samples.shape[:-1], -1, self.block)
        gains = np.moveaxis(weights[..., self.owners, None] * self.phases, -2, 0)[..., None]
        if self.is_cyclic:
            spectrum = fft(blocks)
            parts = zip(gains, self.ramps, self.responses, strict=True)
            total = sum(gain * (ramp * ifft(spectrum * own)) for gain, ramp, own in parts)
        else:
            parts = zip(gains, self.ramps, self._padded_spectra, strict=True)
            spectrum = sum(gain * (own * fft(blocks * ramp, len(own))) for gain, ramp, own in parts)
            total = ifft(spectrum)[..., : self.block]
        return np.reshape(total, (*np.shape(total)[:-2], -1))

    def each(self, samples: Array) -> Array:
        """D_q x for every path: (count, n) to (count, paths, n)."""
        return self.apart(samples[:, None])

    def apart(self, samples: Array) -> Array:
        """D_q x_q, for one signal a path, (..., paths, n)."""
        from scipy.fft import fft, ifft

        blocks = samples.reshape(*samples.shape[:-1], -1, self.block)
        blocks = blocks if samples.shape[-2] == 1 else blocks[..., self.owners, :, :]
        if self.is_cyclic:
            parts = self.ramps[:, None] * ifft(fft(blocks) * self.responses[:, None])
        else:
            spectra = self._padded_spectra[:, None]
            parts = ifft(spectra * fft(blocks * self.ramps[:, None], spectra.shape[-1]))
        return self._by_path(parts[..., : self.block] * self.phases[..., None])

    def adjoint_apart(self, samples: Array) -> Array:
        """D_q^H y_q, for one signal a path, (..., paths, n)."""
        from scipy.fft import fft, ifft

        blocks = samples.reshape(*samples.shape[:-1], -1, self.block)[..., self.owners, :, :]
        turns = (self.ramps[:, None] * self.phases[..., None]).conj()
        if self.is_cyclic:
            return self._by_path(ifft(fft(blocks * turns) * self.responses[:, None].conj()))
        spectra = self._padded_spectra[:, None].conj()
        return self._by_path(
            ifft(spectra * fft(blocks, spectra.shape[-1]))[..., : self.block] * turns
        )

    def _by_path(self, parts: Array) -> Array:
        """(..., parts, blocks, block) to (..., paths, n)."""
        found = parts.reshape(*parts.shape[:-3], -1, len(self.delay_samples), self.frame.samples)
        return found.sum(axis=-3) if self._is_chirped else found[..., 0, :, :]

    def adjoint(self, weights: Array, samples: Array) -> Array:
        """The adjoint of `apply`."""
        from scipy.fft import fft, ifft

        blocks = samples.reshape(*samples.shape[:-1], -1, self.block)
        gains = np.moveaxis(weights[..., self.owners, None] * self.phases, -2, 0)[..., None].conj()
        if self.is_cyclic:
            parts = zip(gains, self.ramps.conj(), self.responses.conj(), strict=True)
            total = ifft(sum(gain * (own * fft(blocks * ramp)) for gain, ramp, own in parts))
        else:
            spectrum = fft(blocks, self._padded_spectra.shape[1])
            parts = zip(gains, self.ramps.conj(), self._padded_spectra.conj(), strict=True)
            total = sum(
                gain * (ramp * ifft(spectrum * own)[..., : self.block]) for gain, ramp, own in parts
            )
        return np.reshape(total, (*np.shape(total)[:-2], -1))

    @cached_property
    def _padded_spectra(self) -> Array:
        from scipy.fft import next_fast_len

        return self.spectra(next_fast_len(2 * self.block - 1))

    @property
    def _is_chirped(self) -> bool:
        return self.frame.is_chirped and not self.ideal

    def _turned(self, time: Array) -> Array:
        """The Doppler's turn at consecutive times. An ideal path does not turn within a block."""
        return tones(self.doppler_bins * (not self.ideal) / self.frame.samples, time[0], len(time))


def met_by_each_lag(inputs: Array) -> Array:
    """For each lag from 1 - m on, the sum of the m `inputs` that it keeps within their run."""
    late, early = inputs[..., ::-1].cumsum(axis=-1), inputs.cumsum(axis=-1)
    return np.concatenate([late, early[..., -2::-1]], axis=-1)
