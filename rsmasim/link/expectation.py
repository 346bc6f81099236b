"""Expectation propagation: an LMMSE equaliser and the constellation, in turns.

Each side tells the other a Gaussian belief about every symbol, less what it was told itself. The
other streams that the user hears count as Gaussian noise.
"""

import numpy as np

from rsmasim.access import Step
from rsmasim.arrays import Array, hermitian
from rsmasim.link.covariance import Covariance, Inverse, invert
from rsmasim.link.downlink import Downlink
from rsmasim.link.equalizers import LmmseEqualizer
from rsmasim.link.qam import Qam
from rsmasim.rates.diagonal import probe

# Up to so many symbols, every one has a variance of its own.
FEW_SYMBOLS = 32
# The share of a new belief, against the one before: with few symbols, and with many.
CAUTIOUS, BOLD = 0.3, 0.8
# A block is finished once the symbols' mean variance is below this part of their spacing squared.
SETTLED = 1e-4
SUBCARRIER_COMBS, SUBCARRIER_ITERATIONS = 6, 3
# That of a solve by iteration.
RESIDUAL = 1e-4


class ExpectationEqualizer(LmmseEqualizer):
    """Its first iteration is the LMMSE equaliser, and so are its rates for Gaussian symbols."""

    def __init__(self, link: Downlink, step: Step, inverse: Inverse, iterations: int) -> None:
        super().__init__(link, step, inverse)
        self._iterations, active = iterations, link.layers[step.stream].active
        self._is_sent = np.ones(len(active), bool) if link.vacant is None else ~link.vacant[active]

    def detect(self, received: Array, qam: Qam, by_sign: bool) -> tuple[Array, Array]:
        """The last beliefs about the symbols: their means, and their SINRs."""
        if self._iterations == 1 or all(one.is_scalar for one in self.link.channels):
            return super().detect(received, qam, by_sign)
        if len(self._is_sent) <= FEW_SYMBOLS:
            return self._detect_each(received, qam)
        return self._detect_together(received, qam)

    def _detect_together(self, received: Array, qam: Qam) -> tuple[Array, Array]:
        """With one prior variance v for all symbols, T = v A A^H + the rest stays banded.

        For the prior mean m, z = m + A^H T^-1 (y - A m)/g has the error variance 1/g - v, where g
        is the diagonal of A^H T^-1 A (Rangan, Schniter and Fletcher, 2019).
        """
        link, stream = self.link, self.step.stream
        is_spread = not link.layers[stream].waveform.has_subcarriers
        mean, variance = (
            np.zeros((*received.shape[:2], len(self._is_sent)), complex),
            np.ones((len(received), 1, 1)),
        )
        going, seen, doubt = variance > 0, mean, variance
        iterations = self._iterations if is_spread else min(self._iterations, SUBCARRIER_ITERATIONS)
        for iteration in range(iterations):
            covariance = Covariance(link, self.step.undecoded, {stream: variance.ravel()}, RESIDUAL)
            inverse = covariance.inverse()
            gain = self._gains(inverse, variance, is_spread)
            left = received - link.send({stream: mean}) if iteration else received
            seen = np.where(going, mean + link.match(stream, inverse(left)) / gain, seen)
            doubt = np.where(going, 1 / gain - variance, doubt)
            if iteration == iterations - 1:
                break
            likely, spread = self._denoise(qam, seen, doubt)
            going &= spread * 2**qam.bits_per_symbol > SETTLED
            if not going.any():
                break
            if is_spread:
                # Taking out what the equaliser has said keeps the two sides' errors independent.
                echo = (spread / doubt).clip(max=0.95)
                likely, spread = (likely - echo * seen) / (1 - echo), spread / (1 - echo)
                share = BOLD if iteration else 1.0
                likely, spread = (
                    mean + share * (likely - mean),
                    variance + share * (spread - variance),
                )
            mean, variance = np.where(going, likely, mean), np.where(going, spread, variance)
        return seen, 1 / doubt

    def _gains(self, inverse: Inverse, variance: Array, is_spread: bool) -> Array:
        """g, as one number a channel where the symbols spread over the frame, or else for each."""
        link, stream = self.link, self.step.stream

        def gains_of(combs: Array) -> Array:
            return link.match(stream, inverse(link.send({stream: combs[None]})))

        layer = link.layers[stream]
        combs = 1 if is_spread else SUBCARRIER_COMBS
        found = probe(gains_of, layer.active, layer.waveform.delay_bins, combs)[:, None] * variance
        found = found.mean(axis=-1, keepdims=True).real if is_spread else found
        # The imaginary parts show how far a probe errs, and nothing is closer than that to 0 or 1.
        margin = np.abs(found.imag).clip(1e-12, 0.5)
        return found.real.clip(margin, 1 - margin) / variance

    def _denoise(self, qam: Qam, seen: Array, doubt: Array) -> tuple[Array, Array]:
        """The symbols' posterior means, and their mean variance (channels, 1, 1)."""
        likely, spread = qam.posterior(seen.real, doubt / 2)
        if qam.bits_per_symbol > 1:
            other, more = qam.posterior(seen.imag, doubt / 2)
            likely, spread = likely + 1j * other, spread + more
        return likely * self._is_sent, (spread * self._is_sent).mean(axis=(1, 2), keepdims=True)

    def _detect_each(self, received: Array, qam: Qam) -> tuple[Array, Array]:
        """The method of Cespedes, Olmos, Sanchez-Fernandez and Perez-Cruz (2014), on real axes."""
        link, pulses, count = self.link, self._pulses[:, self._is_sent], int(self._is_sent.sum())
        others = [stream for stream in self.step.undecoded if stream != self.step.stream]
        whitened = invert(link, others)(pulses) if others else pulses / link.noise[:, None, None]
        gram, heard = (
            2 * pulses.conj() @ whitened.swapaxes(1, 2),
            2 * received @ hermitian(whitened),
        )
        axes = min(qam.bits_per_symbol, 2)
        gram = np.block([[gram.real, -gram.imag], [gram.imag, gram.real]])[
            :, None, : axes * count, : axes * count
        ]
        heard = np.concatenate([heard.real, heard.imag][:axes], axis=-1)
        precision, pull = np.full(heard.shape, float(axes)), np.zeros(heard.shape)
        for iteration in range(self._iterations):
            joint = np.linalg.inv(gram + precision[..., None] * np.eye(axes * count))
            own = np.einsum("...ii->...i", joint)
            doubt = 1 / (1 / own - precision).clip(1e-9)
            seen = doubt * ((joint @ (heard + pull)[..., None])[..., 0] / own - pull)
            likely, spread = qam.posterior(seen, doubt)
            # A floor that sinks keeps early decisions from becoming certain.
            spread = spread.clip(2.0 ** -(qam.bits_per_symbol + iteration))
            share = CAUTIOUS * (spread < doubt)
            precision += share * (1 / spread - 1 / doubt - precision)
            pull += share * (likely / spread - seen / doubt - pull)
        symbols, sinr = np.zeros((2, *received.shape[:2], len(self._is_sent)), complex)
        symbols[..., self._is_sent] = seen[..., :count] + 1j * (
            seen[..., count:] if axes > 1 else 0
        )
        sinr[..., self._is_sent] = (
            axes / 2 / doubt.reshape(*seen.shape[:2], axes, count).sum(axis=2)
        )
        return symbols, sinr.real
