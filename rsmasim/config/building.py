"""From one point's settings to its checked scenario."""

from dataclasses import MISSING, dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np

from rsmasim._support.source import part_fingerprint
from rsmasim.channels import Channel, ChannelSpread, Dimensions, Recorded
from rsmasim.config import keys
from rsmasim.config.axes import POWER_AXES
from rsmasim.config.documents import GROUPS, Flat, literal
from rsmasim.config.layers import COMMAND_LINE, Point, Resolver
from rsmasim.config.precoders import PrecoderLoader
from rsmasim.config.request import Request
from rsmasim.config.units import doubtful_units
from rsmasim.errors import InputError
from rsmasim.files.elements import read_elements
from rsmasim.files.recordings import Loaded, RecordingLoader, estimate_file
from rsmasim.optimizers import Given
from rsmasim.optimizers.solvers import check_solver
from rsmasim.precoding import Surface
from rsmasim.registry import PARTS, check_fit
from rsmasim.runner.campaign import Stop
from rsmasim.schema import Settings, key_fields
from rsmasim.studies import Scenario, System, checks
from rsmasim.studies.system import antennas_of

Section = TypeVar("Section", bound=Settings)
SIMULATED = tuple(group for group in reversed(GROUPS) if group != "executor")


def build(kind: type[Section], settings: Flat, **extra: Any) -> Section:
    """The section or part `kind`, from those of the `settings` that it has."""
    prefix, values = f"{kind.group}.".lstrip("."), {}
    for name, field in key_fields(kind).items():
        if prefix + name in settings:
            values[name] = settings[prefix + name]
        elif field.default is MISSING and field.default_factory is MISSING:
            raise InputError(f"{kind.group}={getattr(kind, 'name', '')} needs {prefix + name}.")
    return kind(**values, **extra)


def settings_of(section: Settings) -> Flat:
    """The inverse of `build`, with lists for tuples."""
    flat = {section.group: getattr(section, "name", None)} if section.group in GROUPS else {}
    for name in key_fields(type(section)):
        value = getattr(section, name)
        flat[f"{section.group}.{name}".lstrip(".")] = (
            list(value) if isinstance(value, tuple) else value
        )
    return flat


@dataclass(frozen=True)
class Built:
    """A scenario with its `settings` spelled out, and hashes of the files and code behind it.

    `unread` gives the cause for each key that cannot change its results, `file` says how its
    channel file was understood, and `notes` are what its parts tell of themselves. `handicaps`
    says for some keys how their values hold it back.
    """

    scenario: Scenario
    trials: int
    stop: Stop
    settings: Flat
    sources: Flat
    warnings: list[str]
    unread: dict[str, str]
    file: Loaded | None
    notes: list[str]
    handicaps: dict[str, str]

    @property
    def has_plugin(self) -> bool:
        """Whether any of its parts is the user's own."""
        return any(name.startswith("code of ") for name in self.sources)


class Builder:
    """Builds points, and remembers what they share."""

    def __init__(self, resolver: Resolver, request: Request | None = None) -> None:
        self._resolver, request = resolver, request or Request()
        self._load, self._supply = (
            RecordingLoader(request.channels),
            PrecoderLoader(request.precoders),
        )
        self._reaches: dict[tuple[Channel, Dimensions], ChannelSpread] = {}
        self._code: dict[type, str | None] = {}
        self._checked: dict[str, tuple[list[str], dict[str, str], list[str], dict[str, str]]] = {}

    def __call__(self, point: Point) -> Built:
        settings = self._resolver.settle(point, {})
        read = {
            k: v for k, v in settings.items() if not point.stack.why_unread(k, self._resolver.axes)
        }
        doubts = list(
            doubtful_units(
                read | {f"sweep.{a}": v for a, v in point.values.items() if a in POWER_AXES}
            )
        )
        try:
            built = self._build(point, settings)
        except InputError as error:
            # A wrong unit is the likely cause of what else is refused.
            cause = " ".join([str(error), *doubts])
            if "power_dbw" in point.values:
                cause = cause.replace("sweep.power_dbm is", "sweep.power_dbw is")
            raise type(error)(cause) from error.__cause__
        return replace(built, warnings=[*doubts, *built.warnings])

    def _build(self, point: Point, settings: Flat) -> Built:
        kinds = point.stack.parts
        check_fit(kinds)
        settings = self._with_array(point, settings)
        if (tle := settings.get("channel.tle")) and "tle" in key_fields(kinds["channel"]):
            settings = settings | {"channel.tle": read_elements(tle)}
        file = None
        sources: Flat = {}
        warnings: list[str] = []
        if issubclass(kinds["channel"], Recorded):
            frame = build(kinds["waveform"], settings).frame  # type: ignore[attr-defined]
            surface = build(kinds["surface"], settings)
            channel = build(kinds["channel"], settings, recording=None)
            surface_or_none = surface if isinstance(surface, Surface) else None
            file = self._load(channel, frame, surface_or_none, _wanted_axes(point, settings))
            sizes, warnings = _sizes_of(file, point, settings)
            sizes |= {"channel.path": literal(file.path)}
            sizes |= {"channel.axes": list(file.axes)} if file.axes else {}
            if channel.estimate and (other := estimate_file(channel.estimate)):
                sizes["channel.estimate"] = [literal(other.resolve()), *channel.estimate[1:]]
            settings = self._with_array(point, settings, sizes)
            sources["channel.path"] = file.recording.digest
        extra = {"channel": _recordings(file, settings)} if file else {}
        parts: dict[str, Any] = {
            g: build(kinds[g], settings, **extra.get(g, {})) for g in SIMULATED
        }
        parts["system"] = build(System, settings)
        for part in list(parts.values()):
            for key, value in part.suggests(parts).items():
                group, _, name = key.partition(".")
                if key not in settings and name in key_fields(kinds[group]):
                    parts[group] = replace(parts[group], **{name: value})
        stop, seed, trials = build(Stop, settings), int(settings["seed"]), int(settings["trials"])
        spelled = {k: v for part in (*parts.values(), stop) for k, v in settings_of(part).items()}
        estimator = PARTS["estimator"].get(str(spelled.get("receiver.estimator")).lower())
        for kind in filter(None, [*(kinds[group] for group in SIMULATED), estimator]):
            self._code[kind] = self._code[kind] if kind in self._code else part_fingerprint(kind)
            sources |= {f"code of {kind.group}": self._code[kind]} if self._code[kind] else {}

        if parts["system"].is_uplink:
            parts["channel"] = parts["channel"].for_uplink()
        parts["system"] = parts["system"].fitted(parts["channel"])
        waveform, system = parts["waveform"], parts["system"]
        checks.check_size(waveform.frame.delay_bins, waveform.frame.doppler_bins)
        reach = self._reach(parts["channel"], system.layout(waveform.frame))
        parts["waveform"] = waveform.fitted(reach.delay_samples, reach.doppler_bins)
        parts["csit"] = parts["csit"].fitted(parts["channel"])
        if parts["channel"].as_known() is not parts["channel"]:
            parts["csit"] = replace(parts["csit"], is_given=True)
        axis, level = next(iter(point.values.items()))
        axis, level = ("power_dbm", level + 30) if axis == "power_dbw" else (axis, level)
        scenario = Scenario(
            **parts, reach=reach, power_axis=cast(Any, axis), level=level, seed=seed
        )
        scenario = replace(scenario, save_designs=bool(settings["save_designs"]))
        if isinstance(scenario.optimizer, Given):
            ((name, own), *_), given = point.values.items(), scenario.optimizer
            supplied = self._supply(given, scenario, own, point.settings[f"sweep.{name}"])
            scenario, count = (
                replace(scenario, optimizer=supplied.optimizer),
                supplied.optimizer.trials,
            )
            sources["optimizer.path"] = supplied.digest
            spelled["optimizer.path"] = supplied.optimizer.path
            warnings += supplied.warnings
            warnings += [f"trials={trials} is cut to the {count} of {given.path}."] * (
                count < trials
            )
            trials = min(trials, count)
        # Only the check of the power differs along the power axis.
        if (same := repr((spelled, axis))) not in self._checked:
            cautions = list(checks.check(scenario))
            check_solver(str(settings.get("optimizer.solver")))
            unread = checks.unread_keys(scenario, stop, build(kinds["executor"], settings))
            notes = [note for part in scenario.parts for note in part.describe(scenario)]
            self._checked[same] = cautions, unread, notes, checks.handicaps(scenario, unread)
        cautions, unread, notes, handicaps = self._checked[same]
        warnings += [*cautions, *checks.check_power(scenario)]
        spelled |= {"seed": seed, "trials": trials}
        return Built(
            scenario, trials, stop, spelled, sources, warnings, unread, file, notes, handicaps
        )

    def _with_array(self, point: Point, settings: Flat, given: Flat | None = None) -> Flat:
        """The settings with those `given`, and with the antennas that system.array means.

        A number of antennas that was set further down the stack gives way.
        """
        axes, stack = self._resolver.axes, point.stack

        def height(key: str) -> int:
            return max(stack.height(k) for k in (key, *stack.merged) if axes.key_of(k) == key)

        antennas = antennas_of(keys.check_value("system.array", settings.get("system.array")))
        if antennas and height("system.array") > height("system.antennas"):
            given = {"system.antennas": antennas} | (given or {})
        return self._resolver.settle(point, given) if given else settings

    def _reach(self, channel: Channel, layout: Dimensions) -> ChannelSpread:
        if (channel, layout) not in self._reaches:
            list(channel.check(layout))
            try:
                self._reaches[channel, layout] = channel.reach(layout)
            except InputError:
                raise
            except Exception as error:
                cause = f"{type(error).__name__}: {error}"
                raise InputError(f"channel={channel.name} failed to draw: {cause}") from error
        return self._reaches[channel, layout]


def _listeners(settings: Flat) -> int:
    names = ("system.eavesdroppers", "system.protected_users")
    return sum(keys.check_value(name, settings.get(name, 0)) for name in names)


def _recordings(file: Loaded, settings: Flat) -> Flat:
    """The users' rows of a file, and those of any further listeners."""
    users, whole = settings["system.users"], file.recording
    if not (count := _listeners(settings)):
        return {"recording": whole}
    return {"recording": whole.of_rows(0, users), "others": whole.of_rows(users, count)}


def _is_set(key: str, point: Point, settings: Flat) -> bool:
    """A size that was set for another channel, further down the stack, simply gives way."""
    height = max(point.stack.height(key), COMMAND_LINE * (key not in point.stack.merged))
    return key in settings and height >= min(point.stack.height("channel"), COMMAND_LINE)


def _wanted_axes(point: Point, settings: Flat) -> dict[str, int]:
    """The sizes that are set for the axes of a channel file."""
    named = {"user": "system.users", "antenna": "system.antennas"}
    named |= {"receive": "system.user_antennas", "transmitter": "system.transmitters"}
    return {
        axis: int(np.prod(keys.check_value(key, settings[key])))
        + _listeners(settings) * (axis == "user")
        for axis, key in named.items()
        if _is_set(key, point, settings)
    }


def _sizes_of(file: Loaded, point: Point, settings: Flat) -> tuple[Flat, list[str]]:
    """The sizes that a channel file sets, and any warnings."""
    sizes, warnings = dict(file.sizes), []
    sizes["system.users"] -= (count := _listeners(settings))
    if sizes["system.users"] < 1:
        raise InputError(
            f"{file.name} is refused: system.eavesdroppers and system.protected_users take its "
            f"last {count} rows, which leaves no user."
        )
    for key, size in list(sizes.items()):
        if not _is_set(key, point, settings):
            continue
        if key == "system.user_antennas" and np.prod(settings[key]) == size:
            del sizes[key]
            continue
        if key != "trials" and settings[key] != size:
            besides = f", besides {count} further listeners" * bool(count and key == "system.users")
            raise InputError(f"{key}={settings[key]} is refused: {file.name} has {size}{besides}.")
        if settings[key] > size:
            warnings.append(f"trials={settings[key]} is cut to the {size} that {file.name} holds.")
        sizes[key] = min(settings[key], size)
    return sizes, warnings
