"""From a channel file to the recording that trials draw from: its units, scale and convention."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rsmasim.arrays import Array, energy
from rsmasim.channels import ChannelSpread, Recorded, Recording
from rsmasim.channels.base import reach_of
from rsmasim.files.channel_tables import ChannelFile
from rsmasim.files.channels import read_channels
from rsmasim.files.surfaces import read_hops
from rsmasim.files.text import refusal, user_path
from rsmasim.frame import Frame
from rsmasim.precoding import Surface

# Seconds and hertz that are meant to fall on the grid miss it by their rounding.
ON_GRID = 1e-6
# A Doppler of more bins than this, and than the frame has, was probably written in hertz.
PLAUSIBLE_BINS = 20


@dataclass(frozen=True, eq=False)
class Loaded:
    """A recording, with the `sizes` that it sets and all that its user must be told."""

    recording: Recording
    name: str
    path: str
    sizes: dict[str, int]
    summary: str
    warnings: tuple[str, ...]
    doubts: tuple[str, ...]


class RecordingLoader:
    """Reads each file once, however many points and frames use it."""

    def __init__(self) -> None:
        self._files: dict[tuple[object, ...], ChannelFile] = {}
        self._loaded: dict[tuple[object, ...], Loaded] = {}

    def __call__(self, channel: Recorded, frame: Frame, surface: Surface | None = None) -> Loaded:
        path, named = user_path(channel.path), surface and (surface.variable, surface.axes)
        if (source := (path, channel.variable, channel.axes)) not in self._files:
            self._files[source] = read_channels(*source)
        if (key := (channel, frame, named)) not in self._loaded:
            hops = read_hops(path, self._files[source], *named) if named else ()
            self._loaded[key] = _load(path, self._files[source], channel, frame, hops)
        return self._loaded[key]


def _load(
    path: Path, file: ChannelFile, channel: Recorded, frame: Frame, hops: tuple[Array, ...]
) -> Loaded:
    (trials, users, last), gain, warnings = file.gain.shape, file.gain, list(file.notes)
    geometry: tuple[Array, ...] = ()
    if file.angle_deg is not None:
        geometry = (file.angle_deg, *_on_the_grid(path, file, channel.spacing_hz, frame))
        warnings += _check_reach(path, file, geometry[1], geometry[2], frame)
        geometry += () if file.elevation_deg is None else (file.elevation_deg,)
    ends = {n: a for n, a in file.arrays.items() if n.startswith(("arrival", "transmitter"))}
    if channel.conjugate:
        ends = {name: -one if name != "transmitter" else one for name, one in ends.items()}
        hops = tuple(hop.conj() for hop in hops)
        # A conjugate steering vector is that of the opposite angles.
        signs = (-1, 1, 1, -1)
        gain, geometry = gain.conj(), tuple(s * a for s, a in zip(signs, geometry, strict=False))
    # Through each antenna a user hears all its paths, and one entry of a flat channel.
    mean_gain = energy(gain).mean(axis=0).sum(axis=1) / (file.transmitters if geometry else last)
    with np.errstate(divide="ignore"):
        gain_db = f"{10 * np.log10(mean_gain.mean()):.1f} dB"
    if channel.normalize != "none":
        scale = np.full(users, mean_gain.mean()) if channel.normalize == "file" else mean_gain
        scale = np.where(scale > 0, scale, 1)
        gain, mean_gain = gain / np.sqrt(scale)[:, None], mean_gain / scale
        hops = hops and (hops[0], hops[1] / np.sqrt(scale)[:, None])
        gain_db += (
            f", scaled to 0 dB for {'each user' if channel.normalize == 'user' else 'the file'}"
        )

    content = hashlib.sha256(repr(gain.shape).encode())
    if (file.receive, file.transmitters) != (1, 1) or ends:
        content.update(repr((file.receive, file.transmitters, *ends)).encode())
    for array in (gain, *geometry, *ends.values(), *hops):
        content.update(np.ascontiguousarray(array).data)
    exists = gain != 0
    reach = (
        reach_of(*(a[exists] for a in geometry[1:3]))
        if geometry and exists.any()
        else ChannelSpread()
    )
    recording = Recording(gain, geometry, trials, content.hexdigest()[:16], reach)
    in_units = file.delay_s is not None or file.doppler_hz is not None
    counts = {"trial": trials, "user": users, "path" if geometry else "antenna": last}
    sizes = {"trials": trials, "system.users": users, "system.transmitters": file.transmitters}
    if not geometry:
        counts["antenna"] //= file.receive * file.transmitters
        sizes |= {"system.antennas": counts["antenna"], "system.user_antennas": file.receive}
    if hops:
        counts["element"] = sizes["surface.elements"] = hops[0].shape[1]
    counts |= {
        n: c
        for n, c in (("receive antenna", file.receive), ("transmitter", file.transmitters))
        if c > 1
    }
    held = ", ".join(f"{count:,} {name}{'s' * (count != 1)}" for name, count in counts.items())
    return Loaded(
        replace(recording, mean_gain=mean_gain, has_physical_units=in_units, ends=ends, hops=hops),
        str(path),
        str(path.resolve()),
        sizes,
        f"Read {path}: {held}; mean gain {gain_db}.",
        (*warnings, *file.doubts),
        file.doubts,
    )


def _on_the_grid(
    path: Path, file: ChannelFile, spacing_hz: float | None, frame: Frame
) -> tuple[Array, Array]:
    """Delays in samples, l = delay x M x spacing, and Dopplers in bins, k = Doppler x N/spacing."""

    def converted(given: Array | None, physical: Array | None, power: int, bins: int) -> Array:
        if given is not None:
            return given
        assert physical is not None
        if spacing_hz is None and physical.any():
            cause = "delays in seconds or Dopplers in hertz need the subcarrier spacing"
            raise refusal(path, f"{cause}. Give it as channel.spacing_hz")
        values = physical * bins * (spacing_hz or 1) ** power
        return np.where(np.abs(values - values.round()) < ON_GRID, values.round(), values) + 0.0

    return (
        converted(file.delay_samples, file.delay_s, 1, frame.delay_bins),
        converted(file.doppler_bins, file.doppler_hz, -1, frame.doppler_bins),
    )


def _check_reach(
    path: Path, file: ChannelFile, delays: Array, dopplers: Array, frame: Frame
) -> list[str]:
    """Refuse delays and Dopplers that no frame of this size can mean, and name the likely cause."""
    if frame.samples == 1:
        return []
    first = delays[..., 0][file.gain[..., 0] != 0]
    if (longest := delays.max()) >= frame.samples:
        if file.delay_s is not None:
            fix = (
                "Check the unit of the delays and channel.spacing_hz, or raise waveform.delay_bins"
            )
        elif first.any():
            fix = "They should count from each user's first path, as a column delay_s would"
        else:
            fix = "If they are nanoseconds, name the column delay_ns; or raise waveform.delay_bins"
        cause = f"delays of up to {longest:g} samples lie beyond the frame of {frame.samples}"
        raise refusal(path, f"{cause}. {fix}")
    if (largest := np.abs(dopplers).max()) <= max(frame.doppler_bins, PLAUSIBLE_BINS):
        return []
    fix = "If they are hertz, name the column doppler_hz, and give channel.spacing_hz"
    if file.doppler_hz is not None:
        fix = "Check channel.spacing_hz, and take a satellite's common shift out of doppler_hz"
    cause = f"Dopplers of up to {largest:g} bins lie beyond the frame's {frame.doppler_bins}. {fix}"
    if largest >= frame.samples:
        raise refusal(path, cause)
    return [f"{path}: {cause}."]
