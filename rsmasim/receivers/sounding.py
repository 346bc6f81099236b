"""What the reserved bins of a frame show of the channel: y = sum of echoes + leakage + noise."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from rsmasim.arrays import GOLDEN, Array, complex_normal, energy, hermitian, phasor, tones
from rsmasim.link import Downlink
from rsmasim.operators.factored import FactoredPaths
from rsmasim.operators.tiling import Tiling
from rsmasim.receivers.estimators import Estimator
from rsmasim.waveforms import Waveform
from rsmasim.waveforms.pilots import PathBounds, PilotLayout

# The leakage is averaged over the corners of the bounds and so many places within them.
INNER_PLACES = 12
# Up to this many samples times reserved bins, the leakage's whole covariance is formed.
LARGEST_COVARIANCE = 2**21
SAMPLES_AT_ONCE = 2**18
# Noise counts as no less than this part of the signal, which keeps the fits well posed.
LEAST_NOISE = 1e-13
# A few typical places do not show all the leakage of fractional paths, so no direction is clean.
# Between subcarriers they show far more of it.
LEAST_LEAKAGE = 1e-3


@dataclass(frozen=True, eq=False)
class Sounding:
    """The reserved bins, in coordinates in which the data's leakage into them is uncorrelated.

    Fractional paths, and Doppler on OFDM, carry data into any guard. Its covariance follows from
    the bounds alone, and most of it lies in a few directions, which a fit can then discount.
    That of one tile has only the pilots within its `cells` (n,), and fits only those cells.
    """

    layout: PilotLayout
    waveform: Waveform
    ideal: bool
    cells: Array | None = None
    kept: dict[str, Any] = field(default_factory=dict)

    def tiles(self, tiling: Tiling | None) -> list["Sounding"]:
        """One sounding for each tile."""
        if tiling is None:
            return [self]
        if "tiles" not in self.kept:
            layout, masks = self.layout, np.equal.outer(np.arange(tiling.count), tiling.of_cell)
            self.kept["tiles"] = [
                Sounding(
                    replace(layout, pilots=layout.pilots * own, reserved=layout.reserved & own),
                    self.waveform,
                    self.ideal,
                    own,
                )
                for own in masks
            ]
        return self.kept["tiles"]

    def overlap(self, places: Array) -> Array:
        """tr(D_q^H D_r) a cell, over the cells that it fits."""
        paths = self.paths(places)
        if self.cells is None:
            return paths.overlap
        gains = paths.subcarrier_gains(np.eye(len(places)))[:, self.cells]
        return gains.conj() @ gains.T / gains.shape[1]

    def observe(self, samples: Array) -> Array:
        """Samples (..., n) to the observations (..., reserved)."""
        bins, axes = self.bins(samples)[..., self.layout.reserved], self._leakage[0]
        return bins if axes is None else (bins.reshape(-1, len(axes)) @ axes).reshape(bins.shape)

    def bins(self, samples: Array) -> Array:
        """All bins, once the Doppler in the middle of the bounds is taken out."""
        return self.waveform.demodulate(samples * self._turn)

    def echoes(self, places: Array) -> Array:
        """What each slot's pilot shows through unit paths at `places`: (paths, slots, reserved).

        A place is a delay in samples + j a Doppler in bins.
        """
        count = max(1, SAMPLES_AT_ONCE // self._pilots.size)
        pieces = (places[start : start + count] for start in range(0, len(places), count))
        heard = [self.observe(self.paths(piece).each(self._pilots)) for piece in pieces]
        return np.concatenate(heard, axis=1).swapaxes(0, 1)

    def near_echoes(self, places: Array) -> Array:
        """`echoes` for places within the bounds, from a polynomial in the delay if that is small.

        A path is its delay followed by its Doppler's ramp, and a delayed pilot is band-limited.
        """
        if (series := self._delayed_pilots) is None:
            return self.echoes(places)
        frame, longest = self.waveform.frame, self.layout.bounds.delay_samples
        terms = np.polynomial.chebyshev.chebvander(2 * places.real / longest - 1, len(series) - 1)
        delayed = (terms @ series).view(complex).reshape(len(places), -1, frame.samples)
        times = frame.times()
        ramps = tones(places.imag / frame.samples, 0, times[-1] + 1)[:, times]
        ramps *= phasor(-places.imag * places.real / frame.samples)[:, None]
        return self.observe(delayed * ramps[:, None])

    @cached_property
    def _delayed_pilots(self) -> Array | None:
        """Chebyshev's coefficients (terms, slots x n x 2), good to about 1e-12."""
        longest = self.layout.bounds.delay_samples
        count = math.ceil(1.6 * longest + 8 * longest ** (1 / 3)) + 6
        if not longest or self.ideal or count * self._pilots.size > SAMPLES_AT_ONCE:
            return None
        nodes = np.polynomial.chebyshev.chebpts1(count)
        delayed = self.paths(longest * (nodes + 1) / 2 + 0j).each(self._pilots).swapaxes(0, 1)
        values = np.ascontiguousarray(delayed).view(float).reshape(count, -1)
        return np.linalg.solve(np.polynomial.chebyshev.chebvander(nodes, count - 1), values)

    def paths(self, places: Array) -> FactoredPaths:
        """Unit paths at these `places`, each a delay + j Doppler."""
        return FactoredPaths(places.real, places.imag, self.waveform.frame, self.ideal)

    def precision(self, samples: Array, noise: float) -> Array:
        """One over the variance of each observation's noise and leakage, for one frame (n,)."""
        power = energy(self.bins(samples))
        is_data = ~self.layout.reserved if self.cells is None else self.cells
        data = max(power[is_data].mean() - noise, 0)
        least = LEAST_LEAKAGE ** (2 if self.waveform.has_subcarriers else 1)
        leakage = self._leakage[1] + least * (not self.layout.bounds.whole)
        return 1 / (max(noise, LEAST_NOISE * power.sum()) + data * leakage)

    @cached_property
    def _pilots(self) -> Array:
        return self.waveform.modulate(self.layout.pilots)

    @cached_property
    def _turn(self) -> Array:
        frame = self.waveform.frame
        return phasor(-self.layout.bounds.middle * frame.times(self.ideal) / frame.samples)

    @cached_property
    def _leakage(self) -> tuple[Array | None, Array]:
        """Its axes, if they are not the bins themselves, and its power along each for unit data."""
        reserved, waveform, one = self.layout.reserved, self.waveform, np.ones(1)
        units = [self.paths(place[None]) for place in _typical_places(self.layout.bounds)]
        is_cyclic = waveform.prefix == "frame" and not (self.ideal or waveform.has_subcarriers)
        is_sharp = self.layout.bounds.whole and (waveform.shifts_bins or is_cyclic)
        if is_sharp or reserved.sum() * len(reserved) > LARGEST_COVARIANCE:
            data = complex_normal(np.random.default_rng(0), (8, len(reserved))) * ~reserved
            heard = (self.bins(unit.apply(one, waveform.modulate(data))) for unit in units)
            return None, np.mean([energy(bins[:, reserved]).mean(axis=0) for bins in heard], axis=0)
        lone = np.equal.outer(np.flatnonzero(reserved), np.arange(len(reserved))) + 0j
        pulses = waveform.modulate(lone) * self._turn.conj()
        rows = (waveform.demodulate(unit.adjoint(one, pulses))[:, ~reserved] for unit in units)
        power, axes = np.linalg.eigh(sum(row @ hermitian(row) for row in rows) / len(units))
        return axes, np.where(power > 1e-13, power, 0)


sounding_of = lru_cache(maxsize=16)(Sounding)


def _typical_places(bounds: PathBounds) -> Array:
    index = np.arange(INNER_PLACES) + 0.5
    parts = np.append([0, 1, 1j, 1 + 1j], index / INNER_PLACES + 1j * (index * GOLDEN % 1))
    places = parts.real * bounds.delay_samples + 1j * (
        bounds.doppler_bins[0] + parts.imag * bounds.span
    )
    return np.unique(places.round() if bounds.whole else places)


def whole_places(bounds: PathBounds, density: int = 1) -> Array:
    """A grid over the bounds, with at least `density` places a bin."""
    delays = np.linspace(0, bounds.delay_samples, math.ceil(density * bounds.delay_samples) + 1)
    dopplers = np.linspace(*bounds.doppler_bins, math.ceil(density * bounds.span) + 1)
    return np.add.outer(delays, 1j * dopplers).ravel()


class Heard(NamedTuple):
    """One frame's `samples`, its `observed` bins times `scale`, and each beam's pilot `mixes`.

    `scale` (reserved,) makes the noise and the leakage of unit variance.
    """

    sounding: Sounding
    samples: Array
    observed: Array
    scale: Array
    mixes: Array

    def weighted(self, echoes: Array) -> Array:
        """The slots' echoes (..., slots, reserved) as each beam's, scaled like `observed`."""
        return self.mixes @ echoes * self.scale


class Found(NamedTuple):
    """Paths at `places` with their `gains` (paths, beams), and each beam's expected |error|^2/n.

    On tiles, the gains are (paths, tiles, layers, beams).
    """

    places: Array
    gains: Array
    errors: Array


@dataclass(frozen=True)
class PilotEstimator(Estimator):
    """Estimates each beam's channel from its pilot in the first frame of a block.

    The noise that the detector assumes rises by each beam's data power times its expected error.
    """

    reads_scheme_pilot = False

    def find(self, heard: Heard, truth: Array) -> Found:
        """The paths of one frame. Only a bound may look at their `truth`, the places."""
        raise NotImplementedError

    def estimate(self, link: Downlink, received: Array) -> Downlink:
        """The link with the paths that `find` sees, and their error added to the noise."""
        beams = [beam for beam, mix in link.pilot_mixes.items() if mix.any()]
        if not beams:
            return replace(link, weights=np.zeros_like(link.weights))
        found = list(self._each(link, received, np.array([link.pilot_mixes[b] for b in beams])))
        count = max(len(one.places) for one in found)
        # A channel with fewer paths repeats its own, without any gain.
        places = np.array([np.resize(one.places, count) for one in found])
        weights = np.zeros(
            (len(link.weights), len(found), *link.weights.shape[2:-1], count), complex
        )
        for channel, one in enumerate(found):
            own = np.moveaxis(one.gains, (0, -1), (-1, 0))
            weights[beams, channel, ..., : len(one.places)] = own
        powers = link.filled.beam_powers(link.plan.audible(link.user))
        errors = np.array([one.errors for one in found]) @ [powers[beam] for beam in beams]
        return replace(
            link,
            weights=weights,
            delays=places.real,
            dopplers=places.imag,
            mean_power=energy(weights).reshape(*weights.shape[:2], -1, count).sum(axis=(0, 2)),
            noise=link.noise + errors,
        )

    def _each(self, link: Downlink, received: Array, mixes: Array) -> Iterator[Found]:
        assert link.plan.pilots is not None
        sounding = sounding_of(link.plan.pilots.layout, link.waveform, link.ideal)
        truths = np.broadcast_to(link.delays + 1j * link.dopplers, link.weights.shape[1:])
        for samples, noise, truth in zip(received[:, 0], link.noise, truths, strict=True):
            found = []
            for one in sounding.tiles(tiling := link.plan.tiling):
                scale = np.sqrt(one.precision(samples, noise))
                heard = Heard(one, samples, one.observe(samples) * scale, scale, mixes)
                found.append(self.find(heard, truth))
            if tiling is None:
                yield found[0]
                continue
            gains = np.stack([one.gains for one in found], axis=1)[:, :, None]
            yield Found(found[0].places, gains, tiling.shares @ [one.errors for one in found])
