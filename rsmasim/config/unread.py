"""A setting is used or named: warnings for what a user has set and no series reads."""

from collections import defaultdict
from collections.abc import Iterator

from rsmasim.config.axes import BUILT_IN, PILOT_AXIS, POWER_AXES, Axes
from rsmasim.config.building import Built
from rsmasim.config.documents import GROUPS, is_packaged
from rsmasim.config.layers import COMMAND_LINE, Point, Stack
from rsmasim.config.reading import Reading
from rsmasim.config.saved import Series
from rsmasim.errors import InputError

OVERRIDDEN = "each sets it itself"


def unread_settings(
    series: list[Series], chosen: list[Series], reading: Reading
) -> Iterator[tuple[str, str | None]]:
    """Each such key with its warning, if one is due. An override must reach a `chosen` series."""
    axes, causes = reading.resolver.axes, defaultdict(list)
    for one in series:
        pairs = zip(one.points, one.built, strict=True)
        for point, built in {(id(p.stack), id(b.unread)): (p, b) for p, b in pairs}.values():
            for height, key in _users_keys(point.stack):
                is_overridden = height == COMMAND_LINE and key in one.own
                cause = OVERRIDDEN if is_overridden else _why_unread(key, point, built, axes)
                # A series that was refused, and is left out, might have read the experiment's key.
                is_whole = height >= COMMAND_LINE or len(series) == len(reading.series)
                if is_whole and (height < COMMAND_LINE or any(one is other for other in chosen)):
                    causes[height, one.name * (height > COMMAND_LINE), key].append(cause)
    for (height, owner, key), found in causes.items():
        if all(found):
            cause = (
                "; ".join(dict.fromkeys(c for c in found if c and c != OVERRIDDEN)) or OVERRIDDEN
            )
            if key == "channel.path" and cause != OVERRIDDEN:
                raise InputError(f"channel.path is refused: {cause}. Add channel=file.")
            target = axes.key_of(key)
            if height == COMMAND_LINE:
                typed = (key, *axes.keys_of(key.removeprefix("sweep.")))
                named = next((one for one in typed if one in reading.base[1]), target)
                yield (
                    key,
                    f"The override {named} reaches no series: {cause}.",
                )
            elif height >= COMMAND_LINE - 1 and reading.is_spelled_default(key, owner):
                continue
            elif reading.was_named(key):
                yield key, None
            else:
                named = key if key == target else f"{key} ({target})"
                yield key, f"The setting {named} has no effect: {cause}."


def _users_keys(stack: Stack) -> Iterator[tuple[int, str]]:
    """The height and name of each key that someone has set for this run, and is no mere default."""
    choices = [
        own.files.get(g) for own in stack.layers[COMMAND_LINE - 1 :][:2] for g in own if g in GROUPS
    ]
    # A user who swaps a part of a packaged experiment rightly leaves the old one's keys unread.
    is_swapped = not all(file and is_packaged(file) for file in choices)
    for height, layer in list(enumerate(stack.layers))[1 : COMMAND_LINE + 2]:
        for key, value in layer.items():
            file, is_option = layer.files.get(key), height < COMMAND_LINE - 1
            if file is None or not is_packaged(file):
                is_users = file is not None or not is_option
            else:
                is_users = key.startswith(GROUPS[height - 1]) if is_option else not is_swapped
            is_power = key.removeprefix("sweep.") in POWER_AXES and height != COMMAND_LINE
            if is_users and value is not None and not is_power:
                yield height, key


def _why_unread(key: str, point: Point, built: Built, axes: Axes) -> str | None:
    if key.removeprefix("sweep.") in POWER_AXES.keys() - point.values.keys():
        return OVERRIDDEN
    target = point.stack.target(key, axes)
    cause = point.stack.why_unread(target, axes) or built.unread.get(target)
    if cause and target == BUILT_IN[PILOT_AXIS]:
        return f"{cause}, and without receiver.knowledge=estimated there are no other pilots"
    return cause
