"""The `figure` section of an experiment."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from rsmasim.errors import InputError
from rsmasim.schema import Settings, suggest

BY_SERIES = ("labels", "colors", "markers")
Scale = Literal["linear", "log"]
# A value for each series: by its name, or as a list in the order in which they are drawn.
BySeries = None | dict[str, str] | tuple[str, ...]
Limits = None | tuple[float | None, ...]
Place = Literal[
    "below", "best", "upper left", "upper right", "lower left", "lower right", "center", "none"
]


@dataclass(frozen=True)
class FigureSettings(Settings):
    """What a run's figure shows, and how.

    Attributes:
        kind: `curves` against an axis, the `region` of two users' rates, or the `cdf` of a metric
            over the trials.
        x: The horizontal axis; by default the first that varies.
        metric: One metric or several; by default the study's main one.
        names: The names of several metrics in the legend.
        panels: An axis, or `metric`, for a panel for each of its values.
        y_label: The vertical axis's label; by default the metric's name and unit.
        x_label: The horizontal axis's label; by default its name and unit.
        title: A line above the figure.
        x_limits: The horizontal range as [low, high]; either may be null.
        y_limits: The vertical range, likewise.
        x_scale: A linear or a logarithmic horizontal axis.
        y_scale: The same for the vertical one; by default error rates are logarithmic.
        legend: Where the legend stands. Only `below` is sure to cover no curve.
        series: The series to draw, in order; by default all.
        labels: Other names for series, as {old: new}, or as a list in their order.
        colors: Matplotlib colours for series, in the same forms.
        markers: Matplotlib markers for series, in the same forms.
        bands: Whether the 95% intervals are drawn.
        columns: The width, in columns of a journal: 3.5 or 7.16 inches.
        published: Whether the values that the experiment's claims quote are marked.
    """

    group = "figure"

    kind: Literal["curves", "region", "cdf"] = "curves"
    x: str | None = None
    metric: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    panels: str | None = None
    y_label: str | None = None
    _: KW_ONLY
    x_label: str | None = None
    title: str | None = None
    x_limits: Limits = None
    y_limits: Limits = None
    x_scale: Scale | None = None
    y_scale: Scale | None = None
    legend: Place = "below"
    series: tuple[str, ...] = ()
    labels: BySeries = None
    colors: BySeries = None
    markers: BySeries = None
    bands: bool = True
    columns: Literal[1, 2] = 1
    published: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.colors or self.markers:
            _check_looks(
                *(
                    own.values() if isinstance(own, dict) else own or ()
                    for own in (self.colors, self.markers)
                )
            )
        for name, scale in (("x_limits", self.x_scale), ("y_limits", self.y_scale)):
            if not (limits := getattr(self, name)):
                continue
            given = [end for end in limits if end is not None]
            refused = f"figure.{name}={list(limits)} is refused"
            if len(limits) != 2 or len(set(given)) < len(given):
                raise InputError(f"{refused}: it takes two different numbers, as [low,high].")
            if scale == "log" and min(given, default=1) <= 0:
                raise InputError(f"{refused}: a logarithmic axis has only positive numbers.")

    def drawn(self, series: Sequence[str]) -> list[str]:
        """Those of a run's `series` that the figure shows, in order."""
        return [name for name in self.series if name in series] or list(series)

    def by_series(self, key: str, series: Sequence[str]) -> dict[str, str]:
        """The `labels`, `colors` or `markers` of those of a run's `series` that have one."""
        given = getattr(self, key) or ()
        if isinstance(given, dict):
            return {str(name): str(value) for name, value in given.items()}
        return dict(zip(self.series or series, given, strict=False))

    def bound(self, series: Sequence[str]) -> dict[str, dict[str, str] | None]:
        """The keys for each series by its name, so that they stay with it in any selection."""
        return {key: self.by_series(key, series) or None for key in BY_SERIES}

    def check_series(self, series: Sequence[str], keys: Collection[str]) -> None:
        """Refuse those of these `keys` that name a series which the run lacks, or too many."""
        for key in {"series", *BY_SERIES} & {*keys}:
            given = getattr(self, key) or ()
            named = given if key == "series" or isinstance(given, dict) else ()
            for name in (str(name) for name in named if str(name) not in series):
                raise InputError(
                    f"figure.{key} is refused: there is no series {name}.{suggest(name, series)} "
                    f"The series are: {'; '.join(series)}."
                )
            if not named and len(given) > len(self.series or series):
                raise InputError(
                    f"figure.{key} is refused: it has {len(given)} entries for "
                    f"{len(self.series or series)} series."
                )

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


def _check_looks(colors: Iterable[str], markers: Iterable[str]) -> None:
    from matplotlib.colors import is_color_like
    from matplotlib.lines import Line2D

    for color in (one for one in colors if not is_color_like(str(one))):
        raise InputError(
            f"figure.colors is refused: {color} is no colour. Use a name such as red, or a code "
            "such as '#0072B2'."
        )
    for marker in (one for one in markers if str(one) not in Line2D.markers):
        known = " ".join(name for name in Line2D.markers if isinstance(name, str) and name.strip())
        raise InputError(f"figure.markers is refused: {marker} is none of {known}.")
