"""Symbol-wise rates when one antenna gives each bin to one user, at a power of its own."""

from dataclasses import dataclass

import numpy as np

from rsmasim._support.keeping import recall
from rsmasim.access import Design
from rsmasim.arrays import Array, energy
from rsmasim.channels import ChannelSpread
from rsmasim.operators.factored import FactoredPaths
from rsmasim.operators.subcarriers import subcarrier_grams
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.response import bin_response
from rsmasim.waveforms import Waveform


@dataclass(frozen=True, eq=False)
class Coupling:
    """SINR[k, b] = gain[k, b] p[b] / (1 + sum_t leak[k, t, b] p[source[k, t, b]]).

    p is the power of each bin, with mean 1; the transmit power is part of `gain` and `leak`.

    It follows from the input-output relation of Liu et al., eq. 18.
    """

    gain: Array
    leak: Array
    source: Array

    def disturbance(self, power: Array) -> Array:
        """Noise and interference (users, n)."""
        return 1 + (self.leak * power[self.source]).sum(axis=1)

    def rates(self, bin_power: Array) -> Array:
        """Each user's rate in nats a bin, for the powers (users, n) of the bins that it owns."""
        return np.log1p(self.gain * bin_power / self.disturbance(bin_power.sum(0))).mean(axis=1)


def couple(
    geometry: EquivalentChannel, power: float, follows_path: bool, even: bool = False
) -> Coupling:
    """The coupling of a known channel. If `even`, it need only hold when all bins have power 1."""
    rows = [_user(geometry, user, follows_path, even) for user in range(geometry.users)]
    gain = np.array([row[0] for row in rows])
    shape = (geometry.users, max(len(row[1]) for row in rows), gain.shape[1])
    leak, source = np.zeros(shape), np.zeros(shape, np.int32)
    for user, (_, leaks, sources) in enumerate(rows):
        leak[user, : len(leaks)], source[user, : len(leaks)] = leaks, sources
    leak *= power
    return Coupling(power * gain, leak, source)


def coupling_memory(
    waveform: Waveform, reach: ChannelSpread, follows_path: bool, users: int, powers_vary: bool
) -> float:
    """The entries of the n x n matrices that `couple` needs where it has no closed form."""
    if not reach.whole or waveform.has_subcarriers:
        is_closed = waveform.has_subcarriers and not powers_vary
    else:
        shifts = waveform.shifts_bins and waveform.prefix == "frame"
        is_closed = reach.is_flat or (shifts and follows_path)
    return 0 if is_closed else (8 + users) * waveform.frame.samples**2


def _user(
    geometry: EquivalentChannel, user: int, follows_path: bool, even: bool
) -> tuple[Array, ...]:
    waveform = geometry.waveform
    bins = np.arange(waveform.frame.samples)
    if geometry.paths.is_flat or (follows_path and _shifts_the_grid(geometry, user)):
        (first, wanted), *echoes = merged_taps(geometry, user).items()
        sources = [
            waveform.arrival(first[0] - late, first[1] - shift) for (late, shift), _ in echoes
        ]
        leaks = np.array([strength for _, strength in echoes])[:, None]
        return np.full(len(bins), wanted), leaks, np.reshape(sources, (-1, len(bins)))
    weights = _gains(geometry, user)[None]
    if even and waveform.has_subcarriers:
        key = "subcarriers", geometry.places(user), weights.tobytes()
        gain, total = recall(key, lambda: _on_subcarriers(geometry.factored(user), weights))
        return gain, (total - gain).clip(0)[None], bins[None]
    channel = geometry.through(user, weights)
    cells = geometry.arrival(user) if follows_path else bins
    leak = energy(bin_response(channel, waveform)[0])[:, cells]
    gain = leak.diagonal().copy()
    np.fill_diagonal(leak, 0)
    return (gain, leak.sum(axis=0)[None], bins[None]) if even else (gain, leak, bins[:, None])


def _on_subcarriers(paths: FactoredPaths, weights: Array) -> Array:
    """Each subcarrier's own power gain, and all the power that reaches it."""
    own = energy(paths.subcarrier_gains(weights)[0])
    return np.array([own, subcarrier_grams(paths, weights)[0, 0].real])


def _gains(channel: EquivalentChannel, user: int) -> Array:
    return channel.paths.gain[user] * channel.paths.steering[user, :, 0]


def _places(channel: EquivalentChannel, user: int) -> list[tuple[float, float]]:
    """Each path's delay and Doppler. On so few numbers, Python is faster than NumPy."""
    paths = channel.paths
    return [
        *zip(paths.delay_samples[user].tolist(), paths.doppler_bins[user].tolist(), strict=True)
    ]


def merged_taps(geometry: EquivalentChannel, user: int) -> dict[tuple[int, int], float]:
    """|gain|^2 at each (delay, Doppler), the first path's first. Paths at one place add up."""
    merged: dict[tuple[int, int], complex] = {}
    gains = _gains(geometry, user).tolist()
    for (delay, doppler), gain in zip(_places(geometry, user), gains, strict=True):
        place = round(delay), round(doppler)
        merged[place] = merged.get(place, 0) + gain
    return {place: abs(gain) ** 2 for place, gain in merged.items()}


def _shifts_the_grid(channel: EquivalentChannel, user: int) -> bool:
    """Whether each path moves the whole OTFS grid, and no two of them to the same bins."""
    paths, frame = channel.paths, channel.waveform.frame
    places = {*_places(channel, user)}
    cyclic = channel.waveform.shifts_bins and (frame.prefix == "frame" or paths.ideal)
    wrapped = {(late % frame.delay_bins, shift % frame.doppler_bins) for late, shift in places}
    is_whole = not any(late % 1 or shift % 1 for late, shift in places)
    return cyclic and is_whole and len(places) == len(wrapped)


def powers_by_bin(design: Design) -> tuple[float, Array]:
    """On one antenna: the largest stream's power, and each bin's relative to it, (streams, n)."""
    powers = energy(design.precoder[0])
    relative = powers / max(powers.max(), 1e-300)
    return float(powers.max()), relative[:, None] * np.array(
        [s.bin_power for s in design.plan.streams]
    )
