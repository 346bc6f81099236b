"""Load a request: check everything, and turn it into the runner's campaign."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from rsmasim.config import keys
from rsmasim.config.axes import MAX_POINTS, POWER_AXES, Axes, as_label
from rsmasim.config.building import Builder, Built, build, settings_of
from rsmasim.config.documents import GROUPS, Flat, Library, flatten
from rsmasim.config.layers import Resolver
from rsmasim.config.reach import unreached_overrides, unread_settings
from rsmasim.config.request import Request
from rsmasim.config.saved import Series, config_text, shared_settings
from rsmasim.errors import InputError
from rsmasim.files.text import MEGABYTE, read_text, user_path
from rsmasim.reports.claims import Claim, parse_claims
from rsmasim.reports.layout import Layout
from rsmasim.runner.campaign import Campaign, Cell
from rsmasim.schema import conform, suggest
from rsmasim.source import Plugin, digest, fingerprint, load_entry_points

# The name of a lone series until its access scheme is known.
UNNAMED = ""


@dataclass(frozen=True)
class Experiment:
    general: keys.General
    campaign: Campaign
    claims: list[Claim]
    warnings: list[str]


def load_plugins(paths: Any) -> list[Plugin]:
    """Register the parts of installed packages, and of the user's files."""
    load_entry_points()
    plugins = []
    for name in conform("plugins", paths or (), tuple[str, ...]):
        path = user_path(name)
        plugins.append(Plugin(str(path.resolve()), read_text(path, MEGABYTE)))
        plugins[-1].load()
    return plugins


def load_experiment(request: Request) -> Experiment:
    library = Library(request.config_dirs)
    written, typed = _read_layers(request, library)
    plugins = load_plugins((written | typed).get("plugins"))
    axes, defaults = Axes(written | typed), library.defaults()
    raw_series = _series_layers(written, typed)
    for layer in (written, typed, *raw_series.values()):
        _check_layer(layer)
    base = [axes.normalize(written, defaults), axes.normalize(typed, defaults | written)]
    resolver = Resolver(library, axes)
    stack = resolver.stack(base)
    settings = stack.merged() | {"plugins": [plugin.path for plugin in plugins]}
    general = build(keys.General, settings)
    own = {
        name: axes.normalize(layer, defaults | written | typed)
        for name, layer in raw_series.items()
    }

    series = _build_series(resolver, base, own, general.only)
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
    figure = {k.removeprefix("figure."): v for k, v in settings_of(build(Layout, settings)).items()}
    claims = settings.get("claims") or []
    drawable = [*POWER_AXES, *axes.targets, "iteration", "metric"]
    for key in ("x", "panels"):
        if figure[key] not in (None, *drawable):
            raise InputError(
                f"figure.{key}={figure[key]} is refused: it must be one of {', '.join(drawable)}."
            )

    code = [fingerprint(), *(plugin.module_name for plugin in plugins)]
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
    description = {
        "experiment": general.experiment,
        "title": general.title,
        "source": general.source,
        "seed": general.seed,
        "solver": built[0].scenario.optimizer.solver,
        "axes": list(dict.fromkeys(axis for cell in cells for axis in cell.point)),
        "figure": figure,
        "settings": {one.name: _essence(shared_settings(one, axes)) for one in chosen},
    }
    name = "".join(c if c.isalnum() or c in "-_" else "_" for c in general.experiment) or "default"
    campaign = Campaign(
        user_path(general.output_dir)
        if general.output_dir
        else Path("outputs", name, identity[:8]),
        identity,
        cells,
        {cell.key: made.scenario for cell, made in zip(cells, built, strict=True)},
        config_text(general, executor, series, axes, figure, claims),
        description,
        executor,  # type: ignore[arg-type]
        general.workers,
        general.overwrite,
        general.save_designs,
    )
    warnings = [warning for point in built for warning in point.warnings]
    warnings += unreached_overrides(base[1], typed, chosen, axes)
    # An override that swaps a part leaves the experiment's keys for the old one unread, rightly.
    if request.experiment is None or not typed.keys() & set(GROUPS):
        warnings += unread_settings(base[0], series, axes) if len(series) == len(own) else []
        warnings += [w for one in chosen for w in unread_settings(one.own, [one], axes)]
    return Experiment(general, campaign, parse_claims(claims), list(dict.fromkeys(warnings)))


def _read_layers(request: Request, library: Library) -> tuple[Flat, Flat]:
    """The experiment's settings, and those of the command line."""
    written: Flat = {}
    if request.experiment is not None:
        path = library.experiment(request.experiment)
        written = {"experiment": path.stem} | library.read(path)
    typed = flatten(request.overrides)
    quick = written.pop("quick", None) or {}
    if not isinstance(quick, dict):
        raise InputError("quick is refused: it must hold settings, such as trials: 10.")
    typed = flatten(quick) | typed if request.quick else typed
    return _interpolate(written, typed)


def _interpolate(written: Flat, typed: Flat) -> tuple[Flat, Flat]:
    """Resolve OmegaConf's ${...} in values. Titles, names and claims stay as typed."""
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    from rsmasim.config.documents import nest

    prose = ("title", "source", "claims", "only")

    def resolved(key: str, value: Any) -> Any:
        if key == "series" and isinstance(value, dict):
            return {
                n: {k: resolved(k, v) for k, v in own.items()} if isinstance(own, dict) else own
                for n, own in value.items()
            }
        if key in prose or key.startswith("figure.") or "${" not in str(value):
            return value
        context = {k: v for k, v in (written | typed).items() if k not in (*prose, "series")}
        try:
            config = OmegaConf.create(nest(context) | {"_value": [value]})
            return OmegaConf.to_object(config["_value"])[0]  # type: ignore[index]
        except OmegaConfBaseException as error:
            raise InputError(f"{key}={value} is refused: {str(error).splitlines()[0]}.") from None

    first, second = ({k: resolved(k, v) for k, v in layer.items()} for layer in (written, typed))
    return first, second


def _series_layers(written: Flat, typed: Flat) -> dict[str, Flat]:
    """Each series' own settings. `series.<name>.<key>` on the command line changes or adds one."""
    listed = (written | typed).get("series") or {}
    if not isinstance(listed, dict) or not all(isinstance(v, dict | None) for v in listed.values()):
        raise InputError(
            "series is refused: it must map names to settings, as in RSMA: {access: rsma}."
        )
    layers = {str(name): flatten(own or {}) for name, own in listed.items()}
    for key in [key for key in typed if key.startswith("series.")]:
        rest, value = key.removeprefix("series."), typed.pop(key)
        name = max(
            (n for n in layers if rest.startswith(f"{n}.")), key=len, default=rest.split(".")[0]
        )
        inner = rest[len(name) + 1 :]
        layers.setdefault(name, {}).update(
            flatten(value if isinstance(value, dict) and not inner else {inner: value})
        )
    for name, layer in layers.items():
        for key in filter(keys.is_run_wide, layer):
            raise InputError(f"The series {name} sets {key}, which belongs to the whole run.")
    return layers or {UNNAMED: {}}


def _check_layer(layer: Flat) -> None:
    for key, value in layer.items():
        if key not in keys.STRUCTURES and not key.startswith(("sweep.", "axes.")):
            keys.check_value(key, value)


def _build_series(
    resolver: Resolver, base: list[Flat], own: dict[str, Flat], only: tuple[str, ...] | None
) -> list[Series]:
    """All the series. One that `only` leaves out may be refused without harm."""
    builder, points, room = Builder(), {}, MAX_POINTS
    for name, layer in own.items():
        points[name] = list(islice(resolver.points([*base, layer]), room + 1))
        if (room := room - len(points[name])) < 0:
            raise InputError(
                f"The sweep is refused: its series and axes make more than the limit of "
                f"{MAX_POINTS:,} points."
            )
    series = []
    for name, listed in points.items():
        try:
            built = [builder(point) for point in listed]
        except InputError as error:
            if only and name not in only and name != UNNAMED:
                continue
            raise InputError(f"{error} (Series: {name}.)" if len(own) > 1 else str(error)) from None
        series.append(
            Series(
                name or built[0].scenario.access.label, own[name], listed, built, name != UNNAMED
            )
        )
    return series


def _check_stop(built: list[Built]) -> None:
    errors = [point.stop.errors for point in built if point.stop.errors]
    if errors and all(point.scenario.main_metric not in ("ber", "bler") for point in built):
        raise InputError(
            f"stop.errors={errors[0]} is refused: study={built[0].scenario.study.name} ends on no "
            "error rate. Use stop.relative_error, or study=ber."
        )


def _essence(settings: Flat) -> Flat:
    """The settings that decide a trial's numbers. A channel file counts by its content."""
    return {
        k: v
        for k, v in settings.items()
        if k not in ("trials", "channel.path") and not k.startswith("stop.")
    }


def _identity(series: Series, axes: Axes) -> list[Any]:
    sources = {key: value for point in series.built for key, value in point.sources.items()}
    return [_essence(shared_settings(series, axes)), sources, next(iter(series.points[0].values))]
