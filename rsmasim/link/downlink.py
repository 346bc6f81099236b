"""What one user hears of a design, over a batch of channels.

Signals are (channels, frames, samples), and symbols (channels, frames, active bins).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle
from typing import cast

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.access.base import PlanFacts
from rsmasim.arrays import Array, energy
from rsmasim.channels import Paths
from rsmasim.operators import Propagation, propagate
from rsmasim.operators.factored import FactoredPaths
from rsmasim.operators.propagation import FactoredPropagation
from rsmasim.operators.subcarriers import subcarrier_grams
from rsmasim.operators.tiled import TiledPropagation
from rsmasim.operators.tiling import Tiling
from rsmasim.waveforms import ResourceMap, Waveform

# Matrix entries of the channels that are equalised at once.
ENTRIES_AT_ONCE = 2**16
# Above this size, iterating beats forming the matrix.
DENSE_SAMPLES = 128
# Blocks of up to this size are factorised after all, once that is cheaper than to go on iterating.
FORMED_SAMPLES = 4096


@dataclass(frozen=True, eq=False)
class Downlink:
    """y = sum_s amplitudes[s] H_beam[s] V_s x_s + the pilot + CN(0, noise).

    `weights` (beams, channels, paths) are the path gains as each beam meets them, and `delays`,
    `dopplers` and `mean_power` are (channels, paths). With one antenna all streams share one beam.
    `held` (channels, n) replaces the one-tap gains where a receiver has measured those directly.
    `user` is who hears it, and the bins in `vacant` (n,) are known to hold no symbol. Where a
    stream has several beams, `weights` is (beams, channels, tiles, layers, paths). A listener with
    several antennas has `arrivals` (channels, paths, antennas), whose samples follow in turn.
    """

    plan: Plan
    waveform: Waveform
    layers: list[ResourceMap]
    beam: list[int]
    amplitudes: Array
    weights: Array
    delays: Array
    dopplers: Array
    mean_power: Array
    ideal: bool
    noise: Array
    held: Array | None = None
    user: int = 0
    vacant: Array | None = None
    arrivals: Array | None = None

    @cached_property
    def channels(self) -> list[Propagation]:
        """H for each beam."""
        if self.is_tiled:
            given, pairs = (
                (self._unit_paths, self._tiling, self.arrivals),
                zip(self.weights, self.layers, strict=True),
            )
            return [TiledPropagation(own[:, :, : one.layers], *given) for own, one in pairs]
        if self.factored is not None:
            return [FactoredPropagation(weight, self.factored) for weight in self.weights]
        return [self.through(weight, self.delays, self.dopplers) for weight in self.weights]

    @cached_property
    def factored(self) -> FactoredPaths | None:
        """The paths that all channels share, if their delays are fractional and the frame large."""
        frame = self.waveform.frame
        if frame.samples <= DENSE_SAMPLES or self.is_tiled or not (self.delays % 1).any():
            return None
        if (self.delays != self.delays[0]).any() or (self.dopplers != self.dopplers[0]).any():
            return None
        return FactoredPaths(self.delays[0], self.dopplers[0], frame, self.ideal)

    @property
    def samples_heard(self) -> int:
        """The samples of a frame at all of the listener's antennas."""
        return self.waveform.frame.samples * (
            1 if self.arrivals is None else self.arrivals.shape[2]
        )

    @property
    def is_tiled(self) -> bool:
        """Whether a stream has several beams, or the listener several antennas."""
        return self.weights.ndim > 3

    def subcarrier_powers(self, beam: int) -> Array:
        """The power (channels, n) on each subcarrier, when the beam fills the frame evenly."""
        if self.is_tiled:
            return cast(TiledPropagation, self.channels[beam]).cell_powers()
        pairs = zip(cycle(self._unit_paths), self.weights[beam])
        return np.array([subcarrier_grams(paths, own[None])[0, 0].real for paths, own in pairs])

    def _power(self, stream: int) -> Array:
        """The stream's power in each bin. A tile without symbols has no beam, so it may count."""
        own = self.layers[stream]
        if self.plan.live is None:
            return own.power
        return replace(own, bin_power=self.plan.streams[stream].bin_power).power

    @cached_property
    def _tiling(self) -> Tiling:
        return self.plan.tiles_on(self.waveform.frame)

    @cached_property
    def _unit_paths(self) -> list[FactoredPaths]:
        """The paths of each channel, or of all if they are the same."""
        places = self.delays + 1j * self.dopplers
        places = places[:1] if (places == places[0]).all() else places
        return [FactoredPaths(p.real, p.imag, self.waveform.frame, self.ideal) for p in places]

    def through(self, weight: Array, delays: Array, dopplers: Array) -> Propagation:
        """The channels that these paths make on the link's frame."""
        return propagate(weight, delays, dopplers, self.waveform.frame, self.ideal)

    def send(self, symbols: dict[int, Array], pilot: bool = False) -> Array:
        """The noiseless samples that the given streams' symbols, and perhaps the pilot, cause."""
        sent: dict[int, Array] = {}
        for stream, values in symbols.items():
            samples = self.layers[stream].modulate(values * self.amplitudes[stream])
            beam = self.beam[stream]
            sent[beam] = sent[beam] + samples if beam in sent else samples
        if pilot and self.plan.has_pilot:
            signals = self.plan.pilot_signals(self.waveform)[1]
            for beam, mix in self.pilot_mixes.items():
                sent[beam] = sent.get(beam, 0) + (mix @ signals)[None, None]
        first, *others = (self.channels[beam].apply(samples) for beam, samples in sent.items())
        return sum(others, first)

    @cached_property
    def pilot_mixes(self) -> dict[int, Array]:
        """For each beam that the user hears, the amplitude (slots,) of every slot's pilot."""
        by_stream = self.amplitudes[:, None] * self.plan.pilot_signals(self.waveform)[0]
        mixes: dict[int, Array] = {}
        for stream in self.plan.audible(self.user):
            mixes[self.beam[stream]] = mixes.get(self.beam[stream], 0) + by_stream[stream]
        return mixes

    @cached_property
    def filled(self) -> "Downlink":
        """The link as if data filled the guards too, which keeps its covariance banded."""
        pilots = self.plan.pilots
        assert pilots is not None
        layers = replace(pilots.bare, live=None).layers(self.waveform)
        full = pilots.bare.with_bin_power(pilots.scales[:, None] * [one.power for one in layers])
        link = replace(
            self, plan=full, layers=full.layers(self.waveform), vacant=pilots.layout.reserved
        )
        vars(link)["channels"] = self.channels
        return link

    def channel_energy(self) -> Array:
        """The sum of |H|^2/n over the entries of every beam that the user hears, (channels,)."""
        frame, places = self.waveform.frame, self.delays + 1j * self.dopplers
        beams = sorted({self.beam[s] for s in self.plan.audible(self.user)})
        weights = self.weights[beams]
        if self.is_tiled:
            return sum(self.channels[beam].mean_energy() for beam in beams)  # type: ignore[attr-defined, return-value]
        if frame.prefix == "frame" and not self.ideal and (places == places.round()).all():
            return energy(weights[..., None, :] @ _merging(places)).sum(axis=(0, 2, 3))
        overlaps = np.array(
            [FactoredPaths(one.real, one.imag, frame, self.ideal).overlap for one in places]
        )
        return np.vecdot(weights, (overlaps @ weights[..., None])[..., 0]).real.sum(axis=0).clip(0)

    def match(self, stream: int, samples: Array) -> Array:
        """The adjoint of sending one stream."""
        back = self.channels[self.beam[stream]].adjoint(samples)
        return self.layers[stream].demodulate(back) * self.amplitudes[stream].conjugate()

    def unit_symbols(self, stream: int) -> Array:
        """Frames that hold one symbol each, (1, active bins, active bins)."""
        return np.eye(len(self.layers[stream].active), dtype=complex)[None]

    def beam_powers(self, streams: Sequence[int]) -> dict[int, float]:
        """The mean power a sample that the streams put on each beam."""
        powers: dict[int, float] = {}
        for stream in streams:
            power = abs(self.amplitudes[stream]) ** 2 * self._power(stream).mean()
            powers[self.beam[stream]] = powers.get(self.beam[stream], 0) + power
        return powers

    def bin_powers(self, streams: Sequence[int]) -> dict[tuple[int, Waveform], Array]:
        """The power (n,) in each bin. Streams on one beam and waveform act as one."""
        powers: dict[tuple[int, Waveform], Array] = {}
        for stream in streams:
            place = self.beam[stream], self.layers[stream].waveform
            powers[place] = powers.get(place, 0) + abs(self.amplitudes[stream]) ** 2 * self._power(
                stream
            )
        return powers

    def is_white(self, streams: Sequence[int]) -> bool:
        """Whether the streams together fill every beam that they use evenly."""
        filled = self.bin_powers(streams).values()
        return all(np.ptp(power) <= 1e-12 * power.max() for power in filled)

    def minus(self, other: "Downlink") -> "Downlink":
        """What is left of each stream after cancelling it with the gains of `other`."""
        if np.array_equal(self.delays, other.delays) and np.array_equal(
            self.dopplers, other.dopplers
        ):
            return replace(self, weights=self.weights - other.weights)

        def both(name: str) -> Array:
            own, theirs = getattr(self, name), getattr(other, name)
            rows = max(len(own), len(theirs))
            return np.hstack([np.broadcast_to(one, (rows, one.shape[1])) for one in (own, theirs)])

        return replace(
            self,
            weights=np.concatenate([self.weights, -other.weights], axis=-1),
            delays=both("delays"),
            dopplers=both("dopplers"),
            mean_power=both("mean_power"),
        )

    def weakened(self, streams: Sequence[int], factor: float) -> "Downlink":
        """The link with the amplitudes of these streams times `factor`."""
        factors = np.where(np.isin(np.arange(len(self.layers)), streams), factor, 1)
        return replace(self, amplitudes=self.amplitudes * factors)


def _merging(places: Array) -> Array:
    """(channels, paths, paths): takes each path's weight to the first path at its place."""
    same = places[:, :, None] == places[:, None]
    return (same & (same.cumsum(axis=2) == 1)).astype(complex)


def downlink(
    design: Design,
    waveform: Waveform,
    user: int,
    paths: Sequence[Paths],
    gains: Array | None = None,
) -> Downlink:
    """The user's view with unit noise, on each of `paths`.

    With `gains` (channels, users, paths), those are the true gains of the one geometry in `paths`.
    """

    def rows(name: str) -> Array:
        return np.array([getattr(one, name)[user] for one in paths])

    antennas, streams = design.precoder.shape
    gain = rows("gain") if gains is None else gains[:, user]
    beams, beam, amplitudes = design.precoder, list(range(streams)), np.ones(streams, complex)
    is_wide = design.plan.beam_count > 1 or paths[0].arrival is not None
    if antennas == 1 and not is_wide:
        beams, beam, amplitudes = np.ones((1, 1)), [0] * streams, design.precoder[0]
    if is_wide:
        along = rows("steering")[:, None, None] @ design.plan.beams(beams)
        weights = gain[:, None, None] * np.moveaxis(along, -1, 0)
    else:
        weights = gain * np.moveaxis(rows("steering") @ beams, -1, 0)
    return Downlink(
        design.plan,
        waveform,
        design.plan.layers(waveform),
        beam,
        amplitudes,
        weights=weights,
        delays=rows("delay_samples"),
        dopplers=rows("doppler_bins"),
        mean_power=rows("mean_power"),
        ideal=paths[0].ideal,
        noise=np.ones(len(gain)),
        user=user,
        arrivals=None if paths[0].arrival is None else rows("arrival"),
    )


def in_batches(gains: Array, waveform: Waveform, block_samples: int = 1) -> Iterator[Array]:
    """`gains` in pieces whose channel matrices and blocks of samples stay small."""
    size = max(1, ENTRIES_AT_ONCE // max(waveform.frame.samples**2, block_samples))
    return (gains[start : start + size] for start in range(0, len(gains), size))


def link_memory(scenario: PlanFacts, frames: int, needs_matrices: bool) -> float:
    """The complex numbers that the link holds for so many frames a block."""
    system, streams = scenario.system, len(scenario.plan.streams)
    samples, reach = scenario.waveform.frame.samples, scenario.reach
    paths = scenario.paths(0).gain.shape[1]
    band = 2 * min(reach.delay_samples, samples) + 4 * paths
    matrices: float = 8 * needs_matrices
    beams, block = streams if system.sending_antennas > 1 else 1, scenario.frame.block()
    if not system.is_plain:
        ends = system.base_antennas if system.is_uplink else scenario.layout.user_antennas
        block = 1 if reach.is_flat else block * (block * ends <= FORMED_SAMPLES)
        return (
            samples
            * ends
            * system.users
            * (8 * frames * (paths + 1) + block * (ends + streams * scenario.plan.depth))
        )
    if (scenario.plan.tiling or not reach.whole) and samples > DENSE_SAMPLES and not needs_matrices:
        band = (16 + 8 * frames * bool(scenario.plan.tiling)) * paths * system.users / streams
        matrices = (block <= FORMED_SAMPLES) * (2 + system.users * beams) * block / samples
    elif not reach.whole:
        # Each user keeps the taps and the matrix of every beam.
        matrices = 8 + 2 * system.users * beams
    return samples * (8 * (system.users + streams) * frames + band * streams + matrices * samples)
