"""The resolved settings as one experiment file, which is enough to run them again."""

from dataclasses import dataclass
from typing import Any

import yaml

from rsmasim.config.axes import Axes
from rsmasim.config.building import Built, settings_of
from rsmasim.config.documents import GROUPS, Flat, literal, nest
from rsmasim.config.keys import General
from rsmasim.config.layers import PROSE, Point
from rsmasim.schema import Settings


@dataclass(frozen=True)
class Series:
    """A series with the settings that it makes itself, and each of its points as it was built."""

    name: str
    own: Flat
    points: list[Point]
    built: list[Built]
    # A run without series takes its name from its access scheme, whatever that is made later.
    is_named: bool


def shared_settings(series: Series, axes: Axes) -> Flat:
    """The settings that no axis sets, and on which the series' points agree."""
    swept = {key for point in series.points for axis in point.values for key in axes.keys_of(axis)}
    # What ${...} makes differ between the points is kept as it was written.
    written = {k: v for k, v in series.points[0].settings.items() if "${" in str(v)}
    written = {key: value for key, value in written.items() if key in series.built[0].settings}
    agreed = _literally(_agreed([one.settings for one in series.built]))
    return {k: v for k, v in (agreed | written | agreed).items() if k not in swept}


def config_text(
    general: General,
    executor: Settings,
    series: list[Series],
    axes: Axes,
    figure: dict[str, Any],
    said: dict[str, Any],
    unread: list[str],
) -> str:
    """What all series agree on stands once, and the rest under each series.

    `said` holds the claims and their readings. `unread` names the keys that were set and have no
    effect, so that a replay need not.
    """
    resolved = {one.name: shared_settings(one, axes) | _sweep(one) for one in series}
    inherited = [
        {k: v for k, v in resolved[one.name].items() if k not in one.own} for one in series
    ]
    base = _agreed(inherited)
    # With two power axes in one place, neither would win.
    powers = {f"sweep.{next(iter(one.points[0].values))}" for one in series}
    base = {key: value for key, value in base.items() if key not in powers or len(powers) == 1}
    agreed = dict(base)
    # "No code" is left unsaid unless it was chosen, so that another study can bring its own.
    if base.get("code") == "none" and not any(one.points[0].stack.height("code") for one in series):
        del base["code"]
    # A copy of the file must not write to, or replace, the folder that it came from.
    run_wide = _literally(settings_of(general)) | {"output_dir": None, "overwrite": False}
    declared = {f"axes.{name}": target for name, target in axes.declared.items()}
    document = nest(run_wide | base | declared | settings_of(executor))
    document["series"] = {
        one.name: {
            key: value
            for key, value in resolved[one.name].items()
            if key in one.own or key not in agreed or (key in GROUPS and value != agreed[key])
        }
        for one in series
        if one.is_named
    }
    document |= {"figure": figure, "unread": unread} | said
    text = yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)
    return f"# @package _global_\n{text}"


def _literally(settled: Flat) -> Flat:
    """A ${ that is left in a settled value belongs to it, as to a file's name, and must stay."""

    def kept(value: Any) -> Any:
        if isinstance(value, list):
            return [kept(entry) for entry in value]
        return literal(value) if isinstance(value, str) else value

    return {key: value if key.startswith(PROSE) else kept(value) for key, value in settled.items()}


def _sweep(series: Series) -> Flat:
    values: dict[str, dict[Any, None]] = {}
    for point in series.points:
        for axis, value in point.values.items():
            values.setdefault(f"sweep.{axis}", {})[value] = None
    return {k: [list(v) if isinstance(v, tuple) else v for v in own] for k, own in values.items()}


def _agreed(settings: list[Flat]) -> Flat:
    """The keys on whose value all those agree that have them."""
    merged = {key: value for own in settings for key, value in own.items()}
    return {k: v for k, v in merged.items() if all(own.get(k, v) == v for own in settings)}


class _Dumper(yaml.SafeDumper):
    """Plain lists on one line, no aliases, and quotes on text that looks like a number."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_values(self, data: list[Any]) -> yaml.Node:
        is_plain = not any(isinstance(entry, dict) for entry in data)
        return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=is_plain)

    def represent_text(self, data: str) -> yaml.Node:
        looks_numeric = data[:1] in "+-.0123456789" and not data[-1:].isalpha()
        return self.represent_scalar("tag:yaml.org,2002:str", data, '"' if looks_numeric else None)


_Dumper.add_representer(list, _Dumper.represent_values)
_Dumper.add_representer(str, _Dumper.represent_text)
