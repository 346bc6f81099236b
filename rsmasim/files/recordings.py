"""From a channel file to the recording that trials draw from: its units, scale and convention."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from rsmasim.arrays import Array, energy
from rsmasim.channels import ChannelSpread, Recorded, Recording
from rsmasim.channels.base import reach_of
from rsmasim.errors import InputError
from rsmasim.files.array_channels import mirrored
from rsmasim.files.channel_tables import ChannelFile
from rsmasim.files.channels import SUFFIXES, read_channels
from rsmasim.files.surfaces import read_hops
from rsmasim.files.text import refusal, speaking_of, user_path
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
    axes: tuple[str, ...] | None = None


class RecordingLoader:
    """Reads each file once, however many points and frames use it. A `given` one is the channel."""

    def __init__(self, given: ChannelFile | None = None) -> None:
        self._given = given
        self._read = cache(
            lambda path, *keys: read_channels(path, keys[0], keys[1], keys[2], dict(keys[3:]))
        )
        self._loaded: dict[tuple[object, ...], Loaded] = {}

    def __call__(
        self,
        channel: Recorded,
        frame: Frame,
        surface: Surface | None = None,
        wanted: Mapping[str, int] | None = None,
    ) -> Loaded:
        path, named = user_path(channel.path), surface and (surface.variable, surface.axes)
        sizes = () if channel.axes else tuple((wanted or {}).items())
        if (key := (channel, frame, named, sizes)) not in self._loaded:
            keys = channel.variable, channel.axes, channel.format
            file = self._given or self._read(path, *keys, *sizes)
            hops = read_hops(path, file, *named) if named else ()
            loaded = _load(path, file, channel, frame, hops)
            if channel.estimate:
                given = channel.axes or file.axes, channel.format, *sizes
                known = self._estimate(path, channel, channel.estimate, given)
                loaded = _with_estimate(loaded, file, known, channel, frame)
            self._loaded[key] = loaded
        return self._loaded[key]

    def _estimate(
        self, path: Path, channel: Recorded, names: tuple[str, ...], given: tuple[object, ...]
    ) -> ChannelFile:
        """From another file, which `names` may follow with its arrays; or from the channel's."""
        with speaking_of("channel.estimate"):
            if (other := estimate_file(names)) is None:
                if self._given:
                    raise InputError(
                        "channel.estimate is refused: beside an array, it names a file."
                    )
                return self._read(path, names, *given)
            with suppress(InputError):
                return self._read(other, names[1:] or channel.variable, *given)
            return self._read(other, names[1:] or None, *given)


def estimate_file(names: Sequence[str]) -> Path | None:
    """The file that `channel.estimate` begins with, unless that is an array's name."""
    path = user_path(names[0])
    return path if path.suffix.lower() in SUFFIXES or path.is_dir() else None


def _with_estimate(
    loaded: Loaded, file: ChannelFile, known: ChannelFile, channel: Recorded, frame: Frame
) -> Loaded:
    other = _load(Path(loaded.name), known, channel, frame, (), _mean_gain(file))
    if (
        not other.sizes.items() <= loaded.sizes.items()
        or known.subcarriers != file.subcarriers
        or (file.angle_deg is None) != (known.angle_deg is None)
    ):
        raise refusal(
            Path(loaded.name),
            f"channel.estimate has the shape {known.gain.shape}, and must have the channel's "
            f"{file.gain.shape}",
        )
    digest = hashlib.sha256((loaded.recording.digest + other.recording.digest).encode())
    recording = replace(loaded.recording, estimate=other.recording, digest=digest.hexdigest()[:16])
    return replace(
        loaded, recording=recording, summary=f"{loaded.summary} Designs see its estimate."
    )


def _mean_gain(file: ChannelFile) -> Array:
    """Through each antenna a user hears all its paths, and one entry of a flat channel."""
    count = file.gain.shape[2] if file.angle_deg is None else file.transmitters
    return energy(file.gain).mean(axis=0).sum(axis=1) / (count if file.steering is None else 1)


def _load(
    path: Path,
    file: ChannelFile,
    channel: Recorded,
    frame: Frame,
    hops: tuple[Array, ...],
    true_gain: Array | None = None,
) -> Loaded:
    if channel.conjugate and file.subcarriers > 1:
        file = mirrored(file)
    (trials, users, last), gain, warnings = file.gain.shape, file.gain, list(file.notes)
    geometry: tuple[Array, ...] = ()
    if file.subcarriers > 1:
        frame = replace(frame, delay_bins=file.subcarriers)
    if file.angle_deg is not None:
        geometry = (file.angle_deg, *_on_the_grid(path, file, channel.spacing_hz, frame))
        warnings += _check_reach(path, file, geometry[1], geometry[2], frame)
        geometry += () if file.elevation_deg is None else (file.elevation_deg,)
    ends = {
        n: a for n, a in file.arrays.items() if n.startswith(("arrival", "transmitter", "steering"))
    }
    if channel.conjugate:
        ends = {name: -one if name.endswith("deg") else one.conj() for name, one in ends.items()}
        hops = tuple(hop.conj() for hop in hops)
        # A conjugate steering vector is that of the opposite angles.
        signs = (-1, 1, 1, -1)
        gain, geometry = gain.conj(), tuple(s * a for s, a in zip(signs, geometry, strict=False))
    mean_gain = _mean_gain(file) if true_gain is None else true_gain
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
    if (file.receive, file.transmitters, file.is_spherical) != (1, 1, False) or ends:
        kind = file.receive, file.transmitters, file.is_spherical, file.subcarriers
        content.update(repr((*kind, *ends)).encode())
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
    if file.subcarriers > 1:
        del counts["path"]
        counts["subcarrier"] = sizes["waveform.delay_bins"] = file.subcarriers
    if not geometry or file.steering is not None:
        counts["antenna"] = counts.get("antenna", file.width) // (file.receive * file.transmitters)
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
        replace(
            recording,
            mean_gain=mean_gain,
            has_physical_units=in_units,
            ends=ends,
            hops=hops,
            subcarriers=file.subcarriers,
            is_spherical=file.is_spherical,
            is_ideal=file.is_ideal,
        ),
        str(path),
        str(path.resolve()),
        sizes,
        f"Read {path}: {held}; mean gain {gain_db}.",
        (*warnings, *file.doubts),
        file.doubts,
        file.axes,
    )


def _on_the_grid(
    path: Path, file: ChannelFile, spacing_hz: float | None, frame: Frame
) -> tuple[Array, Array]:
    """Delays in samples, l = delay x M x spacing, and Dopplers in bins, k = Doppler x N/spacing."""

    def converted(given: Array | None, physical: Array | None, power: int, bins: int) -> Array:
        if given is not None:
            return given
        assert physical is not None
        if frame.samples == 1:
            return 0 * physical + 0.0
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
