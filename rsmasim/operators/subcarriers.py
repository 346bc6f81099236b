"""The power that paths put on each OFDM subcarrier, in time and memory linear in the frame."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rsmasim.arrays import Array, energy, fewest_rows, tones
from rsmasim.operators.factored import FactoredPaths, met_by_each_lag

# Two delays are moved this far apart, where a closed form would divide by their difference.
NUDGE = 1e-5 / np.pi


def subcarrier_grams(paths: FactoredPaths, weights: Array) -> Array:
    """The diagonal of F H_a H_b^H F^H, (rows, rows, n), where H_a = sum_q weights[a, q] D_q."""
    size, grams = paths.frame.delay_bins, 0j
    for own, by_lag in zip(weights.T, _by_lag(paths), strict=True):
        by_lag = np.tensordot(weights.conj(), by_lag, 1)
        by_lag[..., size:] += by_lag[..., : size - 1]
        grams = grams + own[:, None, None, None] * np.fft.fft(by_lag[..., size - 1 :])
    found = np.reshape(grams, (len(weights), len(weights), -1))
    return (found + found.swapaxes(0, 1).conj()) / (2 * size)


def _by_lag(paths: FactoredPaths) -> Iterator[Array]:
    """For each q, the sums of D_q D_r^H along each diagonal in each symbol, (r, symbols, lags).

    D_q D_r^H [t, t'] = ramp_q[t] conj(ramp_r[t']) S. Under a prefix S depends on t - t' alone.
    Without one, S = sum_i sinc(t - i - l_q) sinc(t' - i - l_r) splits by partial fractions.
    """
    size, samples, delays = paths.frame.delay_bins, paths.frame.samples, paths.delay_samples
    lags = np.arange(1 - size, size)
    ramps = (paths.phases[..., None] * paths.ramps[:, None]).reshape(len(delays), -1, size)
    turns = tones(paths.doppler_bins * (not paths.ideal) / samples, 1 - size, len(lags))[:, None]
    if paths.is_cyclic:
        for ramp, turn, response, within in zip(
            ramps, turns, paths.responses, paths.ramps[:, :size], strict=True
        ):
            pulses = np.fft.ifft(response * paths.responses.conj())[:, lags] * turn
            pulses *= met_by_each_lag(within * paths.ramps[:, :size].conj())
            yield (ramp[:, :1] * ramps[..., :1].conj()) * pulses[:, None]
        return

    def tails(late: Array) -> Array:
        steps = np.arange(-samples, samples)
        sums = ((-1.0) ** steps * np.sinc(steps - late[:, None])).cumsum(axis=1)
        return (sums[:, samples:] - sums[:, :samples]).reshape(ramps.shape)

    early = (delays - NUDGE)[:, None, None]
    others = tails(delays - NUDGE)
    for ramp, turn, own, late in zip(
        ramps, turns, tails(delays + NUDGE), delays + NUDGE, strict=True
    ):
        both = ramp * ramps.conj()
        first = np.sin(np.pi * late) * turn * met_by_each_lag(both * others)
        second = np.sin(np.pi * early) * turns * met_by_each_lag(both * own)[..., ::-1]
        yield (first - second) * ((-1.0) ** lags / (np.pi * (late - early - lags)))


@dataclass(frozen=True, eq=False)
class SymbolLeakage:
    """The cells' own gains and leaked power, where each symbol has a prefix and each cell a weight.

    Cell c goes through sum_q weights[..., q, c] D_q. A path's ramp within the symbol spreads it
    over the subcarriers by a cyclic convolution.
    """

    paths: FactoredPaths

    def split(self, weights: Array) -> tuple[Array, Array]:
        """Each cell's gain on its own symbol, and the power that reaches it from all others."""
        from scipy.fft import fft, irfft, rfft

        parts, (_, own, spreads) = self._parts(weights), self._factors
        leaked = 0j
        for j, part in enumerate(np.moveaxis(parts, -3, 0)):
            leaked += rfft(energy(part)) * spreads[j, j, : part.shape[-1] // 2 + 1]
            if j:
                pairs = fft(part[..., None, :, :] * parts[..., :j, :, :].conj())
                cross = (pairs * spreads[j, :j, None]).sum(axis=-3)
                cross += np.roll(cross[..., ::-1], 1, axis=-1).conj()
                leaked += cross[..., : part.shape[-1] // 2 + 1]
        shape = (*weights.shape[:-2], -1)
        gains = own @ parts.reshape(*parts.shape[:-2], -1)
        return gains, irfft(leaked, parts.shape[-1]).reshape(shape).clip(0)

    def pull_back(self, weights: Array, by_gain: Array, by_leak: Array) -> Array:
        """The gradient in the weights, from those in the gains and in the leaked powers."""
        from scipy.fft import fft, ifft

        parts, (mixes, own, spreads) = self._parts(weights), self._factors
        seen = fft(by_leak.reshape(*by_leak.shape[:-1], 1, *parts.shape[-2:]))
        found = np.stack(
            [(ifft(seen * row[:, None].conj()) * parts).sum(axis=-3) for row in spreads], axis=-3
        )
        found = (
            2 * found.reshape(*found.shape[:-2], -1) + own.conj()[:, None] * by_gain[..., None, :]
        )
        return (mixes.T.conj() @ found) * self._gains.conj()

    def _parts(self, weights: Array) -> Array:
        parts = self._factors[0] @ (weights * self._gains)
        return parts.reshape(*parts.shape[:-1], -1, self.paths.block)

    @cached_property
    def _gains(self) -> Array:
        gains = self.paths.phases[..., None] * self.paths.responses[:, None]
        return gains.reshape(len(gains), -1)

    @cached_property
    def _factors(self) -> tuple[Array, Array, Array]:
        """Each path's mix of a few ramps, their means, and the spectra of their leaks' products."""
        mixes, ramps = fewest_rows(self.paths.ramps)
        leaks = np.fft.fft(ramps) / self.paths.block
        own, leaks[:, 0] = leaks[:, 0].copy(), 0
        return mixes, own, np.fft.fft(leaks[:, None] * leaks.conj())
