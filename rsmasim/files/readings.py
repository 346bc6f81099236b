"""What an array's axes may mean. It does not say, so every reading is listed."""

import re
from collections.abc import Mapping
from itertools import permutations
from typing import NamedTuple

from rsmasim.files.variables import Variable, Variables

ORDER = ("trial", "user", "antenna")
FURTHER = ("receive", "subcarrier", "transmitter")
MOST = {"user": 256, "antenna": 1024, "receive": 64, "transmitter": 32, "part": 2}
MOST_LISTED, MOST_AXES = 8, 6
NOUNS = {"receive": "receive antenna"}
# What a scalar of the workspace may be called that holds an axis's size, without case or `_`.
SCALARS = {
    "trial": r"(n|num|no)?(trial|reali[sz]ation|sample|channel|ite\w*|sim|run|mc|monte\w*)s?",
    "user": r"k|(n|num|no)?(u|ue|user)s?",
    "antenna": r"m|nt|mt|(n|num|no)?(tx|txant\w*|ant\w*|bs)",
    "receive": r"nr|mr|(n|num|no)?(rx|rxant\w*)",
    "subcarrier": r"(n|num|no)?(sc|sub\w*|fft)",
    "transmitter": r"(n|num|no)?(ap|sat|cell)s?",
}


class Reading(NamedTuple):
    """The names of the axes that are longer than 1, with their `sizes`."""

    axes: tuple[str, ...]
    sizes: tuple[int, ...]
    is_default: bool

    def size(self, axis: str) -> int:
        """1 for an axis that it lacks."""
        return dict(zip(self.axes, self.sizes, strict=True)).get(axis, 1)

    def fits(self, wanted: Mapping[str, int]) -> bool:
        """Whether it has these sizes."""
        return all(self.size(axis) == size for axis, size in wanted.items())

    @property
    def setting(self) -> str:
        """The override that asks for it."""
        return f"channel.axes=[{','.join(self.axes or ORDER[1:])}]"

    def __str__(self) -> str:
        shown = [*ORDER, *(axis for axis in FURTHER if axis in self.axes)]
        counts = ((self.size(axis), NOUNS.get(axis, axis)) for axis in shown)
        return ", ".join(f"{count:,} {noun}{'s' * (count > 1)}" for count, noun in counts)


def readings_of(variable: Variable, evidence: Mapping[str, set[int]]) -> list[Reading]:
    """Every distinct reading within the limits, the likeliest first."""
    shape, found = variable.shape, []
    sizes = tuple(size for size in shape if size > 1)
    default = None
    if len(shape) in (2, 3):
        default = tuple(a for a, n in zip(ORDER[-len(shape) :], shape, strict=True) if n > 1)
    has_parts = not variable.is_complex and 2 in sizes
    for parts in ((), ("part",))[: 1 + has_parts] if len(sizes) <= MOST_AXES else ():
        further = FURTHER if len(sizes) - len(parts) > len(ORDER) else ()
        for axes in permutations((*ORDER, *further, *parts), len(sizes)):
            one = Reading(axes, sizes, axes == default)
            is_whole = {*parts, *ORDER * bool(further)} <= {*axes}
            if is_whole and all(one.size(axis) <= most for axis, most in MOST.items()):
                found.append(one)
    return sorted(found, key=lambda one: -_likelihood(one, variable, evidence))


def _likelihood(one: Reading, variable: Variable, evidence: Mapping[str, set[int]]) -> float:
    """Points for what most files have. A reading that they choose always comes with a warning."""
    trials, users, antennas = map(one.size, ORDER)
    axes = [axis for axis in one.axes if axis != "part"]
    points = [
        (4, sum(one.size(axis) in sizes for axis, sizes in evidence.items())),
        (2, users <= antennas),
        (-2, antennas == 1),
        (-2.5, users == 1 and 1 not in variable.shape[1:-1]),
        (2, "trial" not in axes[1:-1]),
        (1.5, trials > 1 and trials == max(one.sizes)),
        (1.25, one.is_default and not variable.cell_axes),
        (3, variable.cell_axes > 0 and one.axes[:1] == ("trial",)),
        (0.5, users <= 16),
        (0.5, antennas & (antennas - 1) == 0),
        (3, "part" in one.axes[:1] + one.axes[-1:]),
        (0.1, "receive" in axes and one.size("receive") <= antennas),
    ]
    return sum(weight * count for weight, count in points)


def evidence_of(variables: Variables) -> dict[str, set[int]]:
    """For each axis, the sizes that the file's scalars suggest."""
    found: dict[str, set[int]] = {}
    for name, one in variables.items():
        plain = re.split(r"[./]", name)[-1].replace("_", "").lower()
        is_scalar = one.size == 1 and not one.problem and one.unpacked <= 10**6
        for axis in (a for a, names in SCALARS.items() if is_scalar and re.fullmatch(names, plain)):
            if 1 <= (value := abs(one.load().item())) < 1e9:
                found.setdefault(axis, set()).add(round(value))
    return found


def settled(readings: list[Reading], wanted: Mapping[str, int]) -> tuple[Reading | None, bool]:
    """The reading to take for the `wanted` sizes, if there is one, and whether it is the only one.

    The default order is taken whenever it fits. Several users on one antenna must be asked for.
    """
    fitting = [one for one in readings if one.fits(wanted)]
    likely = [one for one in fitting if one.size("antenna") > 1 or one.size("user") == 1] or fitting
    taken = next((one for one in fitting if one.is_default), None)
    if taken is None and wanted and len(likely) == 1:
        taken = likely[0]
    return taken, bool(wanted) and fitting == [taken]


def as_lines(readings: list[Reading]) -> str:
    """The likeliest, one to a line, with the words to paste."""
    lines = [f"  '{one.setting}'  {one}" for one in readings[:MOST_LISTED]]
    if more := len(readings[MOST_LISTED:]):
        lines.append(f"  and {more} more, which rsmasim inspect lists")
    return "\n".join(lines)
