"""The `figure` section of an experiment."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Literal

from rsmasim.errors import InputError
from rsmasim.schema import Settings


@dataclass(frozen=True)
class FigureSettings(Settings):
    """`metric` against the axis `x`, with a panel for each value of `panels` (an axis or `metric`).

    A `region` draws user 1's rate against user 0's. `names` gives metrics other names in the
    legend.
    """

    group = "figure"

    kind: Literal["curves", "region"] = "curves"
    x: str | None = None
    metric: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    panels: str | None = None
    y_label: str | None = None

    def check(
        self, known: Collection[str], present: Collection[str], is_users: Callable[[str], bool]
    ) -> Iterator[str]:
        """Refuse an axis that is not `known`, and warn of the user's keys that draw nothing."""
        for key, axis in {"figure.x": self.x, "figure.panels": self.panels}.items():
            if axis not in (None, *known, "iteration", "metric"):
                allowed = ", ".join([*known, "iteration", "metric"])
                raise InputError(f"{key}={axis} is refused: it must be one of {allowed}.")
            if axis in known and axis not in present and is_users(key):
                yield f"The setting {key} has no effect: no series has the axis {axis}."
        if self.names and len(self.metric) < 2 and is_users("figure.names"):
            yield "The setting figure.names has no effect: it names the metrics of a list of them."
