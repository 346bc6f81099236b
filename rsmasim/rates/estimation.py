"""The reported rates of a large frame: random estimates, taken until their error is small."""

import math
from functools import cached_property

import numpy as np

from rsmasim._support.progress import report
from rsmasim.access import Design
from rsmasim.arrays import NATS_PER_BIT, Array
from rsmasim.errors import SolveError
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.large import LanczosModel, MeanPowerModel, SymbolModel, spread_symbols
from rsmasim.rates.probed import BeamsLanczosModel, BeamsPowerModel, BeamsSymbolModel
from rsmasim.rates.residual import doubled_design

# The most that the quadrature may add to a sum rate, and the standard error of one on a known
# channel. The first and four times the second make 0.02 bit/s/Hz.
BIAS, STANDARD_ERROR = 0.004 * NATS_PER_BIT, 0.004 * NATS_PER_BIT
# No mean over channel errors is taken further than to this standard error.
LEAST_ERROR = 0.0005 * NATS_PER_BIT
REPLICATES, LEAST_SAMPLES, MOST_ESTIMATES = 16, 48, 1_000_000
# The cheap model takes this many times the samples that are asked for.
OVERSAMPLING = 8
# Probes or pulses of so many samples in all are held at once, and so many entries of mixes.
SAMPLES_AT_ONCE = 2**19


class Estimate:
    """The steps' rates of one design, in nats a sample: log-det, or if `is_linear` LMMSE."""

    def __init__(
        self, geometry: EquivalentChannel, design: Design, is_linear: bool, rng: np.random.Generator
    ) -> None:
        self._channel, self._is_linear, self._rng = geometry, is_linear, rng
        self._frame, self._tolerance = geometry.waveform.frame, BIAS / len(design.plan.streams)
        self._plan, self._precoder = doubled_design(design)
        is_wide = geometry.is_wide(design.plan)
        self._by_symbol = BeamsSymbolModel if is_wide else SymbolModel
        self._by_probe = BeamsLanczosModel if is_wide else LanczosModel
        self._by_power = BeamsPowerModel if is_wide else MeanPowerModel
        users = np.array([step.user for step in self._plan.steps])
        # Errors are watched in each step's rate, and in the sum of each user's.
        self._watched = np.hstack([np.eye(len(users)), users[:, None] == np.unique(users)])

    def mean(self, samples: int) -> Array:
        """The mean over the channel's errors, as good as that of `samples` independent draws.

        It is the mean of the cheap rates over many draws, plus that of the difference to the true
        rates over as many others as its measured variance asks for, with a margin of 2.
        """
        estimate = self._channel.belief
        if estimate.is_certain:
            return self._on_known_channel()
        gains = estimate.draw(LEAST_SAMPLES, self._rng)
        rates, cheap = self._once(gains), self._cheap(gains)
        noise = self._variance(rates[:REPLICATES] - self._once(gains[:REPLICATES])) / 2
        while True:
            allowed = np.maximum((self._variance(rates) - noise) / samples, 2 * LEAST_ERROR**2) / 2
            needed = (self._variance(rates - cheap) / allowed).max()
            if not (more := _more(len(rates), needed, "error samples")):
                break
            gains = estimate.draw(more, self._rng)
            rates, cheap = (
                np.vstack([rates, self._once(gains)]),
                np.vstack([cheap, self._cheap(gains)]),
            )
        # The cheap rates may vary more than the true ones, and then need more draws still.
        count = OVERSAMPLING * samples
        count = np.clip((2 * self._variance(cheap) / allowed).max(), count, 16 * count)
        many = self._cheap(estimate.draw(math.ceil(count), self._rng))
        return (rates - cheap).mean(axis=0) + many.mean(axis=0)

    def each(self, path_gains: Array) -> Array:
        """The rates on each error sample, (samples, steps), with noise far below their spread."""
        if self._channel.belief.is_certain:
            return np.tile(self._on_known_channel().clip(0), (len(path_gains), 1))
        rates, rounds = self._once(path_gains), 1
        pilot = path_gains[np.arange(REPLICATES) % len(path_gains)]
        noise = self._variance(self._once(pilot) - self._once(pilot)) / 2
        spread = self._variance(rates) - noise if len(rates) > 1 else 0
        needed = (noise / np.maximum(spread / 100, STANDARD_ERROR**2)).max()
        while _more(rounds * len(rates), needed * len(rates), "probes"):
            rates, rounds = rates + self._once(path_gains), rounds + 1
        return (rates / rounds).clip(0)

    def _on_known_channel(self) -> Array:
        """Replicates grow side by side, and their spread measures the error.

        For LMMSE each replicate is an even sequence of symbols from a random place. If that would
        take as many solves as there are symbols, all of them are solved for.
        """
        gains, size = self._channel.paths.gain[None], self._frame.samples
        offsets, sums = self._rng.random((REPLICATES, 1, 2)), np.zeros((REPLICATES, 1))
        done, more = 0, REPLICATES * (4 if self._is_linear else 1)
        while more:
            if self._is_linear and REPLICATES * done + more >= size:
                return self._once(gains.repeat(size, 0), np.arange(size)).mean(axis=0)
            counts = done + np.arange(math.ceil(more / REPLICATES))
            symbols = spread_symbols(self._frame, counts, offsets).ravel()
            rates = self._once(gains.repeat(len(symbols), 0), symbols)
            sums, done = (
                sums + rates.reshape(REPLICATES, len(counts), -1).sum(axis=1),
                done + len(counts),
            )
            variance = self._variance(sums / done).max() * self._channel.users
            more = _more(REPLICATES * done, done * variance / STANDARD_ERROR**2, "probes")
        return (sums / done).mean(axis=0)

    def _once(self, path_gains: Array, symbols: Array | None = None) -> Array:
        """An unbiased estimate for each error sample, from one probe or one of `symbols`."""
        if symbols is None:
            symbols = self._rng.integers(0, self._frame.samples, len(path_gains))
        size, rates = max(1, SAMPLES_AT_ONCE // self._frame.samples), []
        for first in range(0, len(path_gains), size):
            given = self._channel, self._plan, path_gains[first : first + size]
            model = (
                self._by_symbol(*given, symbols[first : first + size], self._tolerance)
                if self._is_linear
                else self._by_probe(*given, self._rng, self._tolerance)
            )
            rates.append(model.sample_rates(self._precoder[None])[0])
        return np.concatenate(rates) - (self._leads[symbols] if self._is_linear else 0)

    @cached_property
    def _leads(self) -> Array:
        """A guess at each symbol's rate less the frame's, (n, steps). Its mean is 0."""
        gains = self._channel.paths.gain[None]
        model = self._by_symbol(self._channel, self._plan, gains, np.zeros(1, int))
        guesses = model.guesses(self._precoder)
        return guesses - guesses.mean(axis=0)

    def _cheap(self, path_gains: Array) -> Array:
        pieces = np.array_split(
            path_gains,
            1
            + max(path_gains.size * path_gains.shape[2], len(path_gains) * self._plan.beam_count)
            // SAMPLES_AT_ONCE,
        )
        models = (self._by_power(self._channel, self._plan, gains) for gains in pieces)
        return np.concatenate([model.sample_rates(self._precoder[None])[0] for model in models])

    def _variance(self, rates: Array) -> Array:
        return (rates @ self._watched).var(axis=0, ddof=1)


def _more(done: int, needed: float, unit: str) -> int:
    """How many estimates to take next: none, or up to as many again."""
    if done >= needed:
        return 0
    if not done < MOST_ESTIMATES or not np.isfinite(needed):
        raise SolveError(f"The rates of this large frame did not settle within {done:,} {unit}.")
    report(f"scoring, {done:,} of about {needed:,.0f} {unit}")
    return min(done, max(REPLICATES, math.ceil(1.1 * needed) - done))
