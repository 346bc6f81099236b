"""Load a request: check everything, and turn it into the runner's campaign."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from rsmasim._support.source import digest, fingerprint
from rsmasim.config import keys
from rsmasim.config.axes import POWER_AXES, Axes, as_label
from rsmasim.config.building import Builder, Built, build, settings_of
from rsmasim.config.documents import GROUPS, Flat, Layer
from rsmasim.config.fairness import Terms, fairness_notes, terms_of
from rsmasim.config.reading import UNNAMED, Reading
from rsmasim.config.request import MAX_POINTS, Request
from rsmasim.config.saved import Series, config_text, shared_settings
from rsmasim.config.unread import unread_settings
from rsmasim.errors import InputError
from rsmasim.files.text import user_path
from rsmasim.metrics import ERROR_RATES
from rsmasim.reports.figure_settings import BY_SERIES, FigureSettings
from rsmasim.reports.labels import mixed_units
from rsmasim.runner.campaign import Campaign, Cell
from rsmasim.schema import suggest
from rsmasim.scorecard.claims import Claim, parse_claims, published_points
from rsmasim.scorecard.readings import OpenPoints, parse_readings

MAX_NOTES = 10


@dataclass(frozen=True)
class Experiment:
    """`notes` say how channel files were understood, and give the link budgets.

    `terms` are those on which its series compete, for the notes on fairness.
    """

    general: keys.General
    campaign: Campaign
    claims: list[Claim]
    warnings: list[str]
    notes: list[str]
    readings: OpenPoints = field(default_factory=dict)
    terms: tuple[Terms, ...] = ()

    @property
    def fairness(self) -> list[str]:
        """A line for each default that holds a series back."""
        return fairness_notes(self.terms)


def load_experiment(request: Request) -> Experiment:
    """The checked experiment that a request means. Nothing is run or written."""
    reading = Reading(request)
    resolver, axes = reading.resolver, reading.resolver.axes
    try:
        stack = resolver.stack(reading.base)
        settings = stack.merged | {"plugins": [plugin.path for plugin in reading.plugins]}
        counts = {key: settings[key] for key in ("trials", "seed")}
        settings |= resolver.interpolate(counts, stack.defaults | settings)
        general = build(keys.General, settings)
        series = _build_series(reading, general.only)
    except InputError:
        _refuse_unknown(reading, [])
        raise
    _refuse_unknown(reading, [point for one in series for point in one.built])
    chosen = [one for one in series if not general.only or one.name in general.only]
    for name in set(general.only or ()) - {one.name for one in series}:
        names = [one.name for one in series]
        raise InputError(
            f"only={name} is refused: there is no such series.{suggest(name, names)} "
            f"The series are: {'; '.join(names)}."
        )
    built = [point for one in chosen for point in one.built]
    _check_stop(built)
    executor = build(stack.parts["executor"], settings)
    layout = _figure(reading, settings, [one.name for one in series])
    figure = {key.removeprefix("figure."): value for key, value in settings_of(layout).items()}
    said = {key: settings[key] for key in ("summary", "readings", "claims") if settings.get(key)}
    claims = parse_claims(said.get("claims", []))

    code = [fingerprint(), *(plugin.module_name for plugin in reading.plugins)]
    identity = digest([code, {one.name: _identity(one, axes) for one in series}])
    cells = [
        Cell(
            one.name if one.is_named else made.scenario.access.label,
            {axis: as_label(value) for axis, value in point.values.items()},
            digest([code, one.name, _essence(made.settings), made.sources, point.values]),
            made.trials,
            made.scenario.main_metric,
            made.scenario.reducers,
            made.stop,
        )
        for one in chosen
        for point, made in zip(one.points, one.built, strict=True)
    ]
    files = [point.file for point in built if point.file]
    description = {
        "experiment": general.experiment,
        "title": general.title,
        "source": general.source,
        "seed": general.seed,
        "solver": built[0].scenario.optimizer.solver,
        "axes": list(dict.fromkeys(axis for cell in cells for axis in cell.point)),
        "axis_keys": axes.declared,
        "figure": figure,
        "summary": str(said.get("summary", "")),
        "published": published_points(claims),
        "settings": {one.name: _essence(shared_settings(one, axes)) for one in chosen},
        "doubts": list(dict.fromkeys(doubt for file in files for doubt in file.doubts)),
    }
    unread = list(unread_settings(series, chosen, reading))
    warnings = [warning for file in files for warning in file.warnings]
    warnings += [warning for point in built for warning in point.warnings]
    warnings += [warning for _, warning in unread if warning]
    warnings += filter(None, [mixed_units(axis for cell in cells for axis in cell.point)])
    present = [axis for one in series for point in one.points for axis in point.values]
    warnings += layout.check([*POWER_AXES, *axes.targets], present, reading.is_users)
    name = "".join(c if c.isalnum() or c in "-_" else "_" for c in general.experiment) or "default"
    campaign = Campaign(
        user_path(general.output_dir or Path("outputs", name, identity[:8])),
        identity,
        cells,
        {cell.key: made.scenario for cell, made in zip(cells, built, strict=True)},
        config_text(general, executor, series, axes, figure, said, sorted(dict(unread))),
        description,
        executor,  # type: ignore[arg-type]
        general.workers,
        general.overwrite,
        general.save_designs,
        frozenset(cell.key for cell, made in zip(cells, built, strict=True) if made.has_plugin),
        general.output_dir is None,
    )
    warnings = list(dict.fromkeys([*warnings, *reading.idle_hydra_settings()]))
    notes = list(dict.fromkeys(file.summary for file in files))
    told = list(dict.fromkeys(note for point in built for note in point.notes))
    notes += told[:MAX_NOTES] + [f"... and {len(told) - MAX_NOTES} more."] * (len(told) > MAX_NOTES)
    readings = parse_readings(said.get("readings", {}))
    points = [point for one in chosen for point in one.points]
    terms = dict.fromkeys(
        terms_of(cell.series, point, made, axes)
        for cell, point, made in zip(cells, points, built, strict=True)
    )
    return Experiment(general, campaign, claims, warnings, notes, readings, tuple(terms))


def _figure(reading: Reading, settings: Flat, series: list[str]) -> FigureSettings:
    """The section `figure`, in which each label, colour and marker is bound to its series' name."""
    written, typed = reading.base
    layout = build(FigureSettings, settings)
    # A list in the file follows the file's order of series, whichever the command line asks for.
    filed = replace(layout, series=written.get("figure.series") or ())
    bound = {}
    for key in ("series", *BY_SERIES):
        owner = layout if f"figure.{key}" in typed else filed
        owner.check_series(series, [key] * reading.is_users(f"figure.{key}"))
        bound[key] = owner.bound(series).get(key, layout.series)
    return replace(layout, **bound)  # type: ignore[arg-type]


def _build_series(reading: Reading, only: tuple[str, ...] | None) -> list[Series]:
    """All the series. One that `only` leaves out may be refused without harm."""
    resolver, points, room = reading.resolver, {}, MAX_POINTS
    for name, layer in reading.series.items():
        # With an unknown key, one point of each series is enough to find a hint.
        most = 1 if resolver.unknown else room + 1
        points[name] = list(islice(resolver.points([*reading.base, layer]), most))
        if (room := room - len(points[name])) < 0:
            raise InputError(
                f"The sweep is refused: its series and axes make more than the limit of "
                f"{MAX_POINTS:,} points."
            )
    builder, series = Builder(resolver, reading.request), []
    for name, listed in points.items():
        try:
            # A size that is out of reach usually lies at the end of an axis.
            builder(listed[-1])
            built = [builder(point) for point in listed]
        except InputError as error:
            if only and name not in only and name != UNNAMED:
                continue
            raise type(error)(
                f"{error} (Series: {name}.)" if len(points) > 1 else str(error)
            ) from None
        label, own = name or built[0].scenario.access.label, listed[0].stack.layers[len(GROUPS) + 3]
        series.append(Series(label, own, listed, built, name != UNNAMED))
    return series


def _refuse_unknown(reading: Reading, built: list[Built]) -> None:
    if not reading.resolver.unknown:
        return
    fitting = [key for point in built for key in point.settings if key not in point.unread]
    for layer in reading.series.values() if not built else [Layer({})]:
        with suppress(InputError):
            parts = reading.resolver.choose([*reading.base, layer]).parts
            fitting += keys.keys_of(parts.values() if not built else [parts["executor"]])
    fitting += keys.keys_of(
        [keys.General, FigureSettings] if built else keys.PLAIN_SECTIONS.values()
    )
    keys.refuse_unknown(*reading.resolver.unknown[0], list(dict.fromkeys([*GROUPS, *fitting])))


def _check_stop(built: list[Built]) -> None:
    errors = [point.stop.errors for point in built if point.stop.errors]
    if errors and all(point.scenario.main_metric not in ERROR_RATES for point in built):
        raise InputError(
            f"stop.errors={errors[0]} is refused: study={built[0].scenario.study.name} ends on no "
            "error rate. Use stop.relative_error, or study=ber."
        )


def _essence(settings: Flat) -> Flat:
    """The settings that decide a trial's numbers. A channel file counts by what is read from it."""
    reading = (
        "channel.path",
        "channel.variable",
        "channel.axes",
        "channel.estimate",
        "optimizer.path",
    )
    return {k: v for k, v in settings.items() if k not in ("trials", *reading) and k[:5] != "stop."}


def _identity(series: Series, axes: Axes) -> list[object]:
    sources = {key: value for point in series.built for key, value in point.sources.items()}
    return [_essence(shared_settings(series, axes)), sources, next(iter(series.points[0].values))]
