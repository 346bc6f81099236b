"""Paths: the one description of every channel."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from rsmasim.arrays import Array, energy, phasor, round_half_up

# What drawn gains are: a draw from a fading law, the true channel, or the transmitter's estimate.
Origin = Literal["fading", "truth", "estimate"]


HALF_WAVELENGTH = 0.5
# The fields of `Paths` that grow with the gains' amplitude, and with which power of it.
GAIN_EXPONENTS = {"gain": 1, "line_of_sight": 1, "mean_power": 2, "user_gain": 2}


class ArrayShape(tuple[int, int]):
    """(antennas a row, rows), with the distance between neighbours. It serves as the plain pair."""

    spacing_wavelengths = HALF_WAVELENGTH

    def spaced(self, spacing_wavelengths: float) -> "ArrayShape":
        """The same grid at another spacing."""
        shape = ArrayShape(self)
        shape.spacing_wavelengths = spacing_wavelengths
        return shape


def direction_cosines(azimuth_rad: Array, elevation_rad: Array) -> tuple[Array, Array]:
    """A direction's parts along the rows of an array, and across them."""
    return np.sin(azimuth_rad) * np.cos(elevation_rad), np.sin(elevation_rad)


def array_response(shape: tuple[int, int], along: Array, across: Array | float) -> Array:
    """Steering vectors (..., antennas) of a grid of `shape` elements, d wavelengths apart.

    Element (i, j) is antenna i + shape[0] j, with the factor exp(-j 2 pi d (i along + j across)).
    `along` and `across` (...) are the cosines between a path and the grid's two axes. A plain pair
    has d = 1/2, and for a line this is then a(angle) of Xu et al., eq. 12.
    """
    spacing = getattr(shape, "spacing_wavelengths", HALF_WAVELENGTH)
    if shape == (1, 1):
        return np.ones((*along.shape, 1), complex)
    turns = -spacing * along[..., None] * np.arange(shape[0])
    if shape[1] == 1:
        return phasor(turns)
    rows = phasor(-spacing * np.asarray(across)[..., None] * np.arange(shape[1]))
    return (rows[..., None] * phasor(turns)[..., None, :]).reshape(*along.shape, -1)


def beam_width_deg(elements: int, spacing_wavelengths: float) -> float:
    """The half-power width of a row's broadside beam: |sin(n pi x) / (n sin(pi x))|^2 = 1/2.

    >>> round(beam_width_deg(8, 0.5), 1)
    12.8
    """
    turns = np.linspace(1 / elements, 0, 2000)
    gain = (np.sinc(elements * turns) / np.sinc(turns)) ** 2
    return 2 * float(
        np.degrees(np.arcsin(min(np.interp(0.5, gain, turns) / spacing_wavelengths, 1)))
    )


@dataclass(frozen=True, eq=False)
class Paths:
    """User k hears sum_q gain[k,q] (steering[k,q] . x) after each path's delay and Doppler.

    Attributes:
        gain: Complex amplitudes (users, paths). Nothing is conjugated.
        steering: Each antenna's factor (users, paths, antennas).
        delay_samples: (users, paths), which need not be whole.
        doppler_bins: (users, paths), in cycles a frame.
        mean_power: The mean of |gain|^2 over the fading, (users, paths).
        origin: Whether the gains are a draw of the fading, an estimate, or the truth.
        ideal: Whether the paths shift the delay-Doppler grid cyclically, as bi-orthogonal pulses
            would.
        by_antenna: Whether the channel is flat, with one path an antenna.
        line_of_sight: The part of each gain that does not fade, where the channel has one.
        user_gain: The power gain (users,) of path loss and shadowing that the gains contain. A
            user's CSIT errors scale with it.
        correlated: Whether the paths are no rays, but the independent parts of a flat channel
            whose antennas are correlated.
        array: The shape of the array that the rays leave.
        direction: The cosines (users, paths, 2) that `array_response` takes; NaN for no ray.
        arrival: Each receive antenna's factor (users, paths, receive antennas), if there are
            several.
        senders: On an uplink, the number of senders whose antennas stand side by side. The rows
            are then the base's listeners.
    """

    gain: Array
    steering: Array
    delay_samples: Array
    doppler_bins: Array
    mean_power: Array
    origin: Origin = "fading"
    ideal: bool = False
    by_antenna: bool = False
    line_of_sight: Array | None = None
    user_gain: Array | None = None
    correlated: bool = False
    array: tuple[int, int] | None = None
    direction: Array | None = None
    arrival: Array | None = None
    senders: int = 0

    @classmethod
    def flat(cls, gain: Array, origin: Origin = "estimate") -> "Paths":
        """The flat channel `gain` (users, antennas). Fading gains have unit mean power."""
        users, antennas = gain.shape
        steering = np.eye(antennas, dtype=complex)[None].repeat(users, axis=0)
        still = np.zeros(gain.shape)
        power = np.ones(gain.shape) if origin == "fading" else energy(gain)
        return cls(gain.astype(complex), steering, still, still, power, origin, by_antenna=True)

    @classmethod
    def from_array(
        cls,
        antennas: int | tuple[int, int],
        gain: Array,
        angle_deg: Array,
        delay_samples: Array,
        doppler_bins: Array,
        mean_power: Array | None = None,
        line_of_sight: Array | None = None,
        elevation_deg: Array | float = 0.0,
    ) -> "Paths":
        """Paths that leave a half-wavelength line array: steering[m] = exp(-j pi m sin(angle)).

        A pair of `antennas` is a planar array, which a path leaves at the azimuth `angle_deg` and
        at `elevation_deg`; `Dimensions.shape` also brings the system's spacing. Arguments broadcast
        to the shape of `gain`, (users, paths). Without a `mean_power` the gains count as an
        estimate, and each path's mean power is |gain|^2.
        """
        zero = np.zeros(gain.shape)
        shape = antennas if isinstance(antennas, tuple) else (antennas, 1)
        direction = np.empty((*gain.shape, 2))
        along, across = direction[..., 0], direction[..., 1]
        along[:], across[:] = direction_cosines(np.radians(angle_deg), np.radians(elevation_deg))
        return cls(
            gain.astype(complex),
            array_response(shape, along, across),
            delay_samples + zero,
            doppler_bins + zero,
            energy(gain) if mean_power is None else mean_power + zero,
            "estimate" if mean_power is None else "fading",
            line_of_sight=line_of_sight,
            array=shape,
            direction=direction,
        )

    @cached_property
    def is_flat(self) -> bool:
        """Whether no path has a delay or a Doppler shift."""
        return not (self.delay_samples.any() or self.doppler_bins.any())

    @property
    def arrivals(self) -> Array:
        """`arrival`, or ones for users with one antenna."""
        return np.ones((*self.gain.shape, 1)) if self.arrival is None else self.arrival

    @cached_property
    def flat_channel(self) -> Array:
        """The sum of the paths (users, antennas), which is the channel if it `is_flat`."""
        return (self.gain[:, None] @ self.steering)[:, 0]

    @cached_property
    def flat_matrices(self) -> Array:
        """The same at each antenna of a user, (users, receive antennas, antennas)."""
        return (self.gain[..., None] * self.arrivals).swapaxes(1, 2) @ self.steering

    @property
    def exists(self) -> Array:
        """False where a path only pads the row of a user who has fewer than the others."""
        return self.by_antenna | (self.mean_power > 0)

    @property
    def fading_power(self) -> Array:
        """Each path's mean power without its line of sight."""
        fading = self.mean_power - (0 if self.line_of_sight is None else energy(self.line_of_sight))
        return np.where(fading > 1e-12 * self.mean_power, fading, 0.0)

    def of_users(self, users: list[int], amplitude: float = 1.0) -> "Paths":
        """The paths of these users alone, with their gains times `amplitude`."""
        own: dict[str, Any] = {name: array[users] for name, array in self.arrays.items()}
        for name in own.keys() & GAIN_EXPONENTS:
            own[name] = amplitude ** GAIN_EXPONENTS[name] * own[name]
        return replace(self, **own, senders=0)

    def of_paths(self, kept: Array) -> "Paths":
        """Only the paths that are `kept` (paths,)."""
        own: dict[str, Any] = {n: one[:, kept] for n, one in self.arrays.items() if one.ndim > 1}
        return replace(self, **own)

    @staticmethod
    def stacked(parts: Sequence["Paths"]) -> "Paths":
        """The users of all `parts`, one after another."""
        names = parts[0].arrays
        whole: dict[str, Any] = {n: np.concatenate([one.arrays[n] for one in parts]) for n in names}
        return replace(parts[0], **whole)

    @property
    def arrays(self) -> dict[str, Array]:
        """Its arrays by name."""
        values = {one.name: getattr(self, one.name) for one in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}

    def amplified(self, user_gain: Array) -> "Paths":
        """The paths with each user's power times its `user_gain` (users,)."""
        amplitude, direct = np.sqrt(user_gain)[:, None], self.line_of_sight
        return replace(
            self,
            gain=amplitude * self.gain,
            mean_power=user_gain[:, None] * self.mean_power,
            line_of_sight=None if direct is None else amplitude * direct,
            user_gain=user_gain * (1 if self.user_gain is None else self.user_gain),
        )

    def idealized(self) -> "Paths":
        """The ideal twin: whole delays and Dopplers, cyclic on both axes of the grid."""
        return replace(
            self,
            delay_samples=round_half_up(self.delay_samples),
            doppler_bins=round_half_up(self.doppler_bins),
            ideal=True,
        )

    def derotated(self, samples: int) -> "Paths":
        """The paths after each user has removed its first path's Doppler from a frame."""
        first = self.doppler_bins[:, :1]
        phase = phasor(-first * self.delay_samples / samples)
        return replace(
            self, doppler_bins=self.doppler_bins - first, steering=self.steering * phase[..., None]
        )
