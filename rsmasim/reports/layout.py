"""The `figure` section of an experiment."""

from dataclasses import dataclass
from typing import Literal

from rsmasim.schema import Settings


@dataclass(frozen=True)
class Layout(Settings):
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
