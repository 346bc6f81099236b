"""Linear estimates of one stream's symbols, and their exact quality."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rsmasim.access import Step
from rsmasim.arrays import Array, energy, row_energy
from rsmasim.link.covariance import Inverse
from rsmasim.link.downlink import DENSE_SAMPLES, Downlink
from rsmasim.link.qam import Qam
from rsmasim.rates.diagonal import COMBS, probed_errors
from rsmasim.rates.response import own_gain

# Up to so many symbols, the LMMSE demapper knows the exact error of each.
EXACT_SYMBOLS = 256
# Symbols that spread over the frame have like errors, which this many probes usually find.
FEW_COMBS = 2


class Equalizer(ABC):
    """Symbol i is estimated as f_i^H y, with filters made for the channel in `link`."""

    def __init__(self, link: Downlink, step: Step) -> None:
        self.link, self.step = link, step

    @abstractmethod
    def estimate(self, received: Array) -> Array:
        """Biased estimates (channels, frames, symbols); the bias is real and positive."""

    def detect(self, received: Array, qam: Qam, by_sign: bool) -> tuple[Array, Array]:
        """Unbiased estimates of symbols from `qam`, and their SINRs, which broadcast to them.

        If they will be decided `by_sign`, only their signs need be right.
        """
        return (self.estimate(received), np.ones(1)) if by_sign else self.unbiased(received)

    def unbiased(self, received: Array) -> tuple[Array, Array]:
        """The linear estimates without their bias, and their SINRs (channels, 1, symbols)."""
        gain, sinr = (part[:, None] for part in self.quality)
        return self.estimate(received) / np.where(np.abs(gain) > 1e-200, gain, 1), sinr

    @property
    @abstractmethod
    def filters(self) -> Array:
        """f (channels, symbols, n)."""

    @cached_property
    def moments(self) -> tuple[Array, Array]:
        """The wanted gain and the total power of each estimate, if `link` is the true channel."""
        return self.moments_on(self.link)

    @property
    def sinr(self) -> Array:
        """(channels, symbols)."""
        gain, power = self.moments
        wanted = energy(gain)
        return wanted / np.maximum(power - wanted, 1e-15 * power + 1e-300)

    @property
    def quality(self) -> tuple[Array, Array]:
        """The gain and the SINR that the demapper assumes."""
        return self.moments[0], self.sinr

    def moments_on(self, link: Downlink) -> tuple[Array, Array]:
        """The same on any channel: both (channels, symbols)."""
        wanted = link.match(self.step.stream, self.filters)
        others = [stream for stream in self.step.undecoded if stream != self.step.stream]
        power = row_energy(wanted) + self.power_from(link, others)
        power += link.noise[:, None] * row_energy(self.filters)
        return np.einsum("cii->ci", wanted).conj(), power

    def power_from(self, link: Downlink, streams: Sequence[int]) -> Array | float:
        """What the streams add to the power of each estimate."""
        return sum(row_energy(link.match(stream, self.filters)) for stream in streams)


class LmmseEqualizer(Equalizer):
    """x = A^H T^-1 y over the whole frame. It is `exact` if T is the true covariance.

    On a flat channel it is the equaliser of Yin et al., eqs. 13 and 14.
    """

    def __init__(self, link: Downlink, step: Step, inverse: Inverse, exact: bool = True) -> None:
        super().__init__(link, step)
        self._inverse, self._exact = inverse, exact

    def estimate(self, received: Array) -> Array:
        """G^H T^-1 y: samples (channels, frames, n) to symbols (channels, frames, bins)."""
        return self.link.match(self.step.stream, self._inverse(received))

    @cached_property
    def filters(self) -> Array:
        """T^-1 g_i for each symbol i, (channels, symbols, n)."""
        return self._inverse(self._pulses)

    @cached_property
    def moments(self) -> tuple[Array, Array]:
        """Each estimate's gain on its own symbol, and its power, both (channels, symbols)."""
        if not self._exact:
            return self.moments_on(self.link)
        gain = np.vecdot(self.filters, self._pulses).real
        return gain, gain

    @cached_property
    def quality(self) -> tuple[Array, Array]:
        """Exact moments take a solve for each symbol, so a large frame estimates them."""
        link, stream = self.link, self.step.stream
        amplitude = link.layers[stream].amplitude
        if len(amplitude) <= EXACT_SYMBOLS or not self._exact or np.ptp(amplitude):
            return self.moments[0], self.sinr
        least = COMBS if link.waveform.has_subcarriers else FEW_COMBS
        errors = probed_errors(
            lambda combs: combs - self.estimate(link.send({stream: combs[None]})),
            link.layers[stream].active,
            link.waveform.delay_bins,
            # An estimated channel with filled guards is too rough a model to be worth more.
            most_combs=np.inf if link.vacant is None else 4 * least,
            least_combs=least,
        )
        return 1 - errors, 1 / errors - 1

    @cached_property
    def _pulses(self) -> Array:
        return self.link.send({self.step.stream: self.link.unit_symbols(self.step.stream)})


class TapEqualizer(Equalizer):
    """One multiplication a bin, which ignores all leakage between bins.

    The bins are those of the user's last stream. Symbol b is read from the bin cells[b], by
    default from its own.
    """

    def __init__(self, link: Downlink, step: Step, cells: Array | None = None) -> None:
        super().__init__(link, step)
        self._waveform = link.layers[link.plan.orders[step.user][-1]].waveform
        self._cells = cells
        powers = link.beam_powers(step.undecoded)
        taps = {
            beam: own_gain(link.channels[beam], self._waveform, cells)
            if link.held is None
            else link.held
            for beam in powers
        }
        total = link.noise[:, None] + sum(powers[beam] * energy(taps[beam]) for beam in powers)
        wanted = link.amplitudes[step.stream] * taps[link.beam[step.stream]]
        self._weights = (wanted.conj() / total)[:, None]
        self._own_gain = energy(wanted) / total

    @cached_property
    def moments(self) -> tuple[Array, Array]:
        """Each estimate's gain on its own symbol, and its power, both (channels, symbols)."""
        link, layer, streams = self.link, self.link.layers[self.step.stream], self.step.undecoded
        gain = self._own_gain[:, layer.active]
        # A receiver that has only measured taps believes that they are the whole channel.
        if link.held is not None:
            return gain, gain
        is_own = all(link.layers[s].waveform == self._waveform for s in streams)
        is_large = self._waveform.has_subcarriers and len(layer.power) > DENSE_SAMPLES
        if not (is_own and is_large and link.is_white(streams)):
            return self.moments_on(link)
        heard = (p * link.subcarrier_powers(beam) for beam, p in link.beam_powers(streams).items())
        power = energy(self._weights[:, 0]) * (link.noise[:, None] + sum(heard))
        return gain * layer.amplitude**2, power[:, layer.active] * layer.amplitude**2

    def estimate(self, received: Array) -> Array:
        """One weight a bin: samples (channels, frames, n) to symbols (channels, frames, bins)."""
        bins, layer = self._waveform.demodulate(received), self.link.layers[self.step.stream]
        bins = self._weights * (bins if self._cells is None else bins[..., self._cells])
        if layer.waveform == self._waveform:
            return bins[..., layer.active] * layer.amplitude
        return layer.demodulate(self._waveform.modulate(bins))

    @cached_property
    def filters(self) -> Array:
        """Each symbol's weighted pulse, (channels, symbols, n)."""
        pulses = self.link.layers[self.step.stream].pulses()
        bins = self._weights.conj() * self._waveform.demodulate(pulses)
        return self._waveform.modulate(
            bins if self._cells is None else bins[..., np.argsort(self._cells)]
        )


class DataEqualizer(Equalizer):
    """The data symbols' part of an equaliser that was made for the `filled` link."""

    def __init__(self, link: Downlink, whole: Equalizer) -> None:
        super().__init__(link, whole.step)
        own, every = (one.layers[whole.step.stream].active for one in (link, whole.link))
        self._whole, self._data = whole, np.searchsorted(every, own)

    def estimate(self, received: Array) -> Array:
        """The whole frame's estimates, at the data bins alone."""
        return self._whole.estimate(received)[..., self._data]

    def detect(self, received: Array, qam: Qam, by_sign: bool) -> tuple[Array, Array]:
        """The whole frame's symbols and SINRs, at the data bins alone."""
        symbols, sinr = np.broadcast_arrays(*self._whole.detect(received, qam, by_sign))
        return symbols[..., self._data], sinr[..., self._data]

    @cached_property
    def filters(self) -> Array:
        """The filters of the data bins, (channels, symbols, n)."""
        return self._whole.filters[:, self._data]

    @property
    def quality(self) -> tuple[Array, Array]:
        """The gain and the SINR of each data bin, both (channels, symbols)."""
        gain, sinr = self._whole.quality
        return gain[:, self._data], sinr[:, self._data]
