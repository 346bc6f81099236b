"""A channel from one array: flat, or with an axis of subcarriers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rsmasim.arrays import Array, energy
from rsmasim.files.channel_tables import ChannelFile
from rsmasim.files.matrices import in_full_order
from rsmasim.files.readings import Reading, as_lines, evidence_of, readings_of, settled
from rsmasim.files.text import refusal
from rsmasim.files.variables import Variable, Variables

# Taps below this share of a file's strongest are the rounding of single precision.
FAINT_TAP = 1e-13


def read_array(
    path: Path,
    variables: Variables,
    chosen: tuple[str, Variable],
    axes: Sequence[str] | None,
    wanted: Mapping[str, int],
) -> ChannelFile:
    """Without `axes`, the default order; or the one reading that has the `wanted` sizes."""
    (name, found), doubts, own = chosen, list[str](), None
    if axes is None and min(found.shape, default=0) > 0:
        taken, doubts = _reading(
            path, name, found, readings_of(found, evidence_of(variables)), wanted
        )
        axes = own = None if taken is None or taken.is_default else taken.axes or None
    full = in_full_order(path, name, found, axes)
    if not found.is_complex and "part" not in (axes or ()) and (oddity := like_decibels(full)):
        if full.real.max() < -10:
            raise refusal(path, f"{name} {oddity}")
        doubts.append(f"{path}: {name} {oddity}.")
    return replace(from_full(full), doubts=tuple(doubts), axes=own)


def like_decibels(values: Array) -> str | None:
    """What to say of real values that are all negative."""
    if values.size < 4 or values.real.max() >= 0:
        return None
    return (
        "is real and all negative, so these look like levels in dB, and not like amplitudes. Save "
        "10^(level/20) times each gain's phase"
    )


def from_full(full: Array) -> ChannelFile:
    """Gains with the axes of `FULL_ORDER`. Subcarriers become as many taps within a symbol."""
    trials, users, subcarriers, receive, transmitters, _ = full.shape
    if subcarriers == 1:
        return ChannelFile(
            full.reshape(trials, users, -1), receive=receive, transmitters=transmitters
        )
    taps = np.fft.ifft(full.reshape(trials, users, subcarriers, -1), axis=2)
    power = energy(taps).sum(axis=3)
    kept = np.flatnonzero(
        (power >= FAINT_TAP * power.max(axis=2, keepdims=True).clip(1e-290)).any(axis=(0, 1))
    )
    kept = kept if len(kept) else np.zeros(1, int)
    file = from_taps(taps[:, :, kept], receive, transmitters)
    return replace(
        file, delay_samples=kept + 0 * file.gain.real, subcarriers=subcarriers, is_ideal=True
    )


def mirrored(file: ChannelFile) -> ChannelFile:
    """The taps of subcarriers in reverse order, which conjugating them turns back."""
    assert file.delay_samples is not None
    file = replace(file, delay_samples=(file.subcarriers - file.delay_samples) % file.subcarriers)
    order = file.arrays["delay_samples"][0, 0].argsort()
    return replace(file, **{name: one[:, :, order] for name, one in file.arrays.items()})  # type: ignore[arg-type]


def from_taps(taps: Array, receive: int, transmitters: int) -> ChannelFile:
    """Paths with a gain at each antenna, (trials, users, paths, antennas), and no delay yet."""
    size = np.sqrt(energy(taps).mean(axis=3))
    steering = taps / np.where(size > 0, size, 1)[..., None]
    still = dict.fromkeys(("angle_deg", "delay_samples", "doppler_bins"), 0 * size)
    file = ChannelFile(size + 0j, steering=steering, receive=receive, transmitters=transmitters)
    return replace(file, **still)


def _reading(
    path: Path, name: str, found: Variable, readings: list[Reading], wanted: Mapping[str, int]
) -> tuple[Reading | None, list[str]]:
    taken, is_sure = settled(readings, wanted)
    if "[" in name and not wanted and readings:
        # A cell that is picked has no order by custom.
        taken = readings[0]
    shape, is_matlab = found.shape, path.suffix.lower() == ".mat"
    listing = f"Say what its axes are; the likeliest come first:\n{as_lines(readings)}"
    if taken is None:
        fitting = [one for one in readings if one.fits(wanted)]
        if not readings:
            cause = (
                f"{name} has the shape {shape}, which no channel.axes can read within the limits"
            )
            raise refusal(path, f"{cause} on users and antennas")
        if not fitting and any(one.is_default for one in readings):
            # The sizes that are set fit no reading, and are refused by name.
            return None, []
        listing = (
            listing
            if fitting == readings or not fitting
            else f"Say what its axes are:\n{as_lines(fitting)}"
        )
        cause = f"{name} has the shape {shape}, which is no (trials, users, antennas) of this run"
        raise refusal(path, f"{cause}. {listing}")
    is_odd = not taken.is_default or (not found.is_complex and 2 in shape)
    is_odd |= len(shape) == 3 and shape[0] < shape[2] >= shape[1]
    if is_sure or len(readings) == 1 or not (is_matlab or is_odd):
        return taken, []
    return taken, [f"{path}: {name} {shape} is read as {taken}, but may mean otherwise. {listing}"]
