"""Settings that no series takes up. They are legal, but seldom meant."""

from collections.abc import Iterator

from rsmasim.config import keys
from rsmasim.config.axes import POWER_AXES, Axes
from rsmasim.config.documents import GROUPS, Flat
from rsmasim.config.saved import Series
from rsmasim.errors import InputError


def unreached_overrides(
    layer: Flat, typed: Flat, series: list[Series], axes: Axes
) -> Iterator[str]:
    """Warnings for the command line: `typed` as it came, and `layer` with its axes normalised."""
    for key in _settable(layer, axes):
        open_to_it = [one for one in series if key not in one.own]
        cause = (
            _why_unread(key, layer[key], open_to_it, axes) if open_to_it else "each sets it itself"
        )
        if cause:
            shown = key if key in typed else axes.targets.get(key.removeprefix("sweep."), key)
            yield f"The override {shown} reaches no series: {cause}."


def unread_settings(layer: Flat, series: list[Series], axes: Axes) -> Iterator[str]:
    """Warnings for what an experiment, or one of its series, sets for a part that it lacks."""
    for key in _settable(layer, axes):
        is_power = key.removeprefix("sweep.") in POWER_AXES
        if not is_power and (cause := _why_unread(key, layer[key], series, axes)):
            yield f"The setting {key} has no effect: {cause}."


def _settable(layer: Flat, axes: Axes) -> list[str]:
    return [
        key
        for key, value in layer.items()
        if value is not None and not keys.is_run_wide(key) and key not in axes.targets.values()
    ]


def _why_unread(key: str, value: object, series: list[Series], axes: Axes) -> str | None:
    points, axis = [point for one in series for point in one.points], key.removeprefix("sweep.")
    if any(axis in p.values if axis != key else p.stack.reads(key) for p in points):
        return None
    group = axes.targets.get(axis, key).partition(".")[0]
    if group not in GROUPS:
        return "none reads it"
    names = sorted({point.stack.parts[group].name for point in points})
    cause = f"{group}={', '.join(names)} does not read it"
    if key == "channel.path":
        raise InputError(f"channel.path={value} is refused: {cause}. Add channel=file.")
    return cause
