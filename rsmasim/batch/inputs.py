"""What a caller hands in, checked, in the forms that files are read into."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rsmasim.arrays import Array
from rsmasim.channels import Paths
from rsmasim.config.keys import check_value
from rsmasim.errors import InputError
from rsmasim.files.array_channels import from_full, from_taps
from rsmasim.files.channel_tables import ChannelFile

GIVEN = {"channel": "file", "channel.path": "H"}


def numbers(given: Any, name: str, shapes: dict[int, str]) -> Array:
    """The array as complex128. `shapes` has the axes of each number of them that it may have."""
    try:
        values = np.asarray(given)
        values = values.astype(complex, casting="same_kind", copy=False)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"{name} is refused: it is no array of numbers ({error}).") from None
    if values.ndim not in shapes or not values.size:
        raise InputError(
            f"{name} is refused: it has the shape {values.shape}, and must be "
            f"{' or '.join(shapes.values())}. For one trial, give {name}[None]."
        )
    return values


def channel_array(given: Any) -> Array:
    """Flat channels."""
    shapes = {3: "(trials, users, antennas)", 4: "(trials, users, receive antennas, antennas)"}
    return _finite(numbers(given, "H", shapes), "H")


def precoder_array(given: Any, trials: int) -> Array:
    """Beams (trials, tiles, layers, antennas, streams). A trial that is all NaN has none."""
    shapes = {3: "(trials, antennas, streams)", 5: "(trials, tiles, layers, antennas, streams)"}
    values = numbers(given, "P", shapes)
    if len(values) != trials:
        raise InputError(f"P is refused: it has {len(values)} trials, and H has {trials}.")
    if not np.isfinite(values.sum()):
        is_absent = np.isnan(values).reshape(trials, -1).all(axis=1)
        _finite(np.where(is_absent, 0, values.T).T, "P")
    return values[:, None, None] if values.ndim == 3 else values


def is_paths(given: Any) -> bool:
    """Whether it is one trial's `Paths`, or a list of them."""
    listed = given if isinstance(given, Sequence) else [given]
    return bool(listed) and all(isinstance(one, Paths) for one in listed)


def refuse_file_keys(settings: Mapping[str, Any], group: str, instead: str) -> None:
    """Raise InputError for a key that says how to read a file, where an array stands for it."""
    for key in (f"{group}.{name}" for name in ("path", "variable", "axes", "format")):
        if key in settings:
            raise InputError(f"{key} is refused here: it reads a file, and the given {instead}.")


def as_file(given: Any, settings: Mapping[str, Any]) -> ChannelFile:
    """An array or `Paths` as the file that the `settings` read, once they have `GIVEN`."""
    if settings.get("channel", "file") != "file":
        raise InputError("channel is refused here: the channels are those that you give.")
    refuse_file_keys(settings, "channel", "channels are (trials, users, antennas)")
    transmitters = check_value("system.transmitters", settings.get("system.transmitters", 1))
    if not is_paths(given):
        flat = channel_array(given)
        sizes = _ends(flat.shape[-1], transmitters)
        return from_full(flat.reshape(*flat.shape[:2], 1, -1, *sizes))
    listed = [given] if isinstance(given, Paths) else given
    kinds = {
        (len(one.gain), one.arrivals.shape[2], one.steering.shape[2], one.ideal) for one in listed
    }
    if len(kinds) > 1:
        raise InputError("H is refused: its trials differ in their numbers of users or antennas.")
    widest, (_, receive, antennas, is_ideal) = max(one.gain.shape[1] for one in listed), kinds.pop()

    def padded(arrays: list[Array]) -> Array:
        pads = ([(0, 0), (0, widest - one.shape[1]), (0, 0)][: one.ndim] for one in arrays)
        return _finite(np.array([*map(np.pad, arrays, pads)]), "H")

    taps = [np.einsum("kq,kqr,kqm->kqrm", p.gain, p.arrivals, p.steering) for p in listed]
    taps = [one.reshape(*one.shape[:2], -1) for one in taps]
    return replace(
        from_taps(padded(taps), receive, _ends(antennas, transmitters)[0]),
        delay_samples=padded([one.delay_samples for one in listed]),
        doppler_bins=padded([one.doppler_bins for one in listed]),
        is_ideal=is_ideal,
    )


def _ends(antennas: int, transmitters: int) -> tuple[int, int]:
    if antennas % transmitters:
        raise InputError(
            f"system.transmitters={transmitters} is refused: they cannot share the {antennas} "
            "antennas of H."
        )
    return transmitters, antennas // transmitters


def _finite(values: Array, name: str) -> Array:
    if not np.isfinite(values.sum()) and not (is_finite := np.isfinite(values)).all():
        index = [int(one) for one in np.unravel_index(is_finite.argmin(), values.shape)]
        raise InputError(f"{name} is refused: its entry {index} is {values[*index]}.")
    return values
