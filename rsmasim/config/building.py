"""From one point's settings to its checked scenario."""

import hashlib
from dataclasses import MISSING, dataclass, replace
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from rsmasim.channels import Channel, Layout, Reach, Recorded, Recording
from rsmasim.channels.base import reach_of
from rsmasim.config.documents import GROUPS, Flat
from rsmasim.config.layers import COMMAND_LINE, Point, check_fit
from rsmasim.errors import InputError
from rsmasim.files.channels import read_channels
from rsmasim.files.text import user_path
from rsmasim.optimizers.solvers import check_solver
from rsmasim.runner.campaign import Stop
from rsmasim.schema import Settings, key_fields
from rsmasim.source import part_fingerprint
from rsmasim.studies import Code, Scenario, System, checks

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
    """A scenario with its `settings` spelled out, and hashes of the files and code behind it."""

    scenario: Scenario
    trials: int
    stop: Stop
    settings: Flat
    sources: Flat
    warnings: list[str]


class Builder:
    """Builds points, and remembers what they share."""

    def __init__(self) -> None:
        self._files: dict[str, tuple[Recording, tuple[str, ...]]] = {}
        self._reaches: dict[tuple[Channel, Layout], Reach] = {}
        self._code: dict[type, str | None] = {}
        self._checked: dict[str, list[str]] = {}

    def __call__(self, point: Point) -> Built:
        check_fit(point.stack.parts)
        settings, extra = dict(point.settings), {}
        warnings: list[str] = []
        sources: Flat = {}
        if point.stack.parts["channel"] is Recorded and "channel.path" in settings:
            extra["recording"] = self._adopt_file(point, settings, warnings)
            sources["channel.path"] = extra["recording"].digest
        parts: dict[str, Any] = {
            group: build(
                point.stack.parts[group], settings, **(extra if group == "channel" else {})
            )
            for group in SIMULATED
        }
        parts |= {"system": build(System, settings), "code": build(Code, settings)}
        stop, seed, trials = build(Stop, settings), int(settings["seed"]), int(settings["trials"])
        spelled = {k: v for part in (*parts.values(), stop) for k, v in settings_of(part).items()}
        for group in SIMULATED:
            kind = type(parts[group])
            self._code[kind] = self._code[kind] if kind in self._code else part_fingerprint(kind)
            sources |= {f"code of {group}": self._code[kind]} if self._code[kind] else {}

        waveform, system = parts["waveform"], parts["system"]
        checks.check_size(waveform.frame.delay_bins, waveform.frame.doppler_bins)
        reach = self._reach(parts["channel"], Layout(system.users, system.antennas, waveform.frame))
        parts["waveform"] = waveform.fitted(reach.delay_samples, reach.doppler_bins)
        axis, level = next(iter(point.values.items()))
        scenario = Scenario(
            **parts, reach=reach, power_axis=cast(Any, axis), level=level, seed=seed
        )
        scenario = replace(scenario, save_designs=bool(settings["save_designs"]))
        # Only the check of the power differs along the power axis.
        if (same := repr((spelled, axis))) not in self._checked:
            self._checked[same] = list(checks.check(scenario))
            check_solver(scenario.optimizer.solver)
        checks.check_power(scenario)
        spelled |= {"seed": seed, "trials": trials}
        return Built(scenario, trials, stop, spelled, sources, warnings + self._checked[same])

    def _reach(self, channel: Channel, layout: Layout) -> Reach:
        if isinstance(channel, Recorded):
            return channel.reach(layout)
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

    def _adopt_file(self, point: Point, settings: Flat, warnings: list[str]) -> Recording:
        """Read the channel file, and let it set the sizes that it holds."""
        path = user_path(str(settings["channel.path"]))
        if str(path) not in self._files:
            self._files[str(path)] = _read_recording(path)
        recording, notes = self._files[str(path)]
        warnings += notes
        sizes = {"trials": recording.trials, "system.users": recording.gain.shape[1]}
        if not recording.geometry:
            sizes["system.antennas"] = recording.gain.shape[2]
        for key, size in sizes.items():
            # A size that was set for another channel, further down the stack, simply gives way.
            is_meant = point.stack.height(key) >= min(point.stack.height("channel"), COMMAND_LINE)
            if is_meant and key != "trials" and settings[key] != size:
                raise InputError(f"{key}={settings[key]} is refused: {path} has {size}.")
            if is_meant and settings[key] > size:
                warnings.append(f"trials={settings[key]} is cut to the {size} that {path} holds.")
            settings[key] = min(settings[key], size) if is_meant else size
        settings["channel.path"] = str(path.resolve())
        return recording


def _read_recording(path: Path) -> tuple[Recording, tuple[str, ...]]:
    file = read_channels(path)
    geometry = tuple(
        a for a in (file.angle_deg, file.delay_samples, file.doppler_bins) if a is not None
    )
    content = hashlib.sha256(repr(file.gain.shape).encode())
    for array in (file.gain, *geometry):
        content.update(np.ascontiguousarray(array).data)
    exists = file.gain != 0
    reach = (
        reach_of(geometry[1][exists], geometry[2][exists]) if geometry and exists.any() else Reach()
    )
    return Recording(
        file.gain, geometry, len(file.gain), content.hexdigest()[:16], reach
    ), file.notes
