"""From a call's keywords and channels to a checked scenario."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rsmasim._support.console import warn
from rsmasim.arrays import Array
from rsmasim.batch import flat
from rsmasim.batch.draws import Draws
from rsmasim.batch.inputs import GIVEN, as_file, channel_array, is_paths, refuse_file_keys
from rsmasim.channels import Paths
from rsmasim.config.axes import POWER_AXES
from rsmasim.config.documents import Flat
from rsmasim.config.experiment import load_experiment
from rsmasim.config.request import Overrides, Request, with_overrides
from rsmasim.errors import InputError
from rsmasim.runner.campaign import Campaign
from rsmasim.studies import Scenario

POWERS = tuple(f"sweep.{axis}" for axis in POWER_AXES)
KEPT_SCENARIOS = 64
_batched: dict[str, Scenario | None] = {}


def settings_of(snr_db: float | None, overrides: Overrides, keys: Flat) -> Flat:
    """All as dotted keys."""
    named = {f"sweep.{k}" if k in POWER_AXES else k: v for k, v in keys.items()}
    named |= {} if snr_db is None else {"sweep.snr_db": snr_db}
    request = with_overrides(with_overrides(Request(), overrides), named)
    return request.overrides | ({"experiment": request.experiment} if request.experiment else {})


@dataclass(frozen=True, eq=False)
class Call:
    """The `channels` that a caller gave, if any, and its `settings`."""

    channels: Any
    settings: Flat

    @cached_property
    def matrices(self) -> Array:
        """The channels as an array."""
        return channel_array(self.channels)

    @property
    def trials(self) -> int:
        """Those of the channels."""
        if isinstance(self.channels, Draws) or is_paths(self.channels):
            return 1 if isinstance(self.channels, Paths) else len(self.channels)
        return len(self.matrices)

    def loaded(
        self, beams: Array | None = None, needs_power: bool = True
    ) -> tuple[Scenario, int, Campaign]:
        """The one scenario, its trials and its campaign. With `beams`, its design is given."""
        settings, file, given = self._merged, None, self.channels
        if given is not None and not isinstance(given, Draws):
            file, settings = as_file(given, settings), settings | GIVEN
        if given is not None:
            if self.settings.get("trials", self.trials) != self.trials:
                raise InputError(f"trials is refused here: the channels are {self.trials}.")
            settings = settings | {"trials": self.trials}
        if beams is not None:
            refuse_file_keys(self.settings, "optimizer", "P is (trials, antennas, streams)")
            kept = {
                k: v
                for k, v in settings.items()
                if not k.startswith("optimizer.") or k in self.settings
            }
            settings = kept | {"optimizer": "file", "optimizer.path": "P"}
        experiment = load_experiment(Request(channels=file, precoders=beams).with_values(settings))
        campaign, cell = experiment.campaign, experiment.campaign.cells[0]
        scenario: Any = campaign.jobs[cell.key]
        has_power = any(key in settings for key in POWERS)
        points = {(c.series, *list(c.point.items())[not has_power :]) for c in campaign.cells}
        if len(points) > 1:
            raise InputError(f"A call takes one series at one point, and this has {len(points)}.")
        if not has_power and (needs_power or not scenario.csit.is_exact):
            axis = next(iter(cell.point))
            raise InputError(
                f"The transmit power is missing. Give it as {axis}={cell.point[axis]:g}."
            )
        if isinstance(given, Draws) and not _is_same(scenario.direct_paths(0), given.first):
            raise InputError(
                "These settings are refused: they would draw other channels. Draw again."
            )
        for warning in experiment.warnings:
            warn(warning)
        return scenario, cell.trials, campaign

    def batched(self, beams: Array) -> Scenario | None:
        """The scenario, if `flat` can rate these beams. It is checked once for each size."""
        given, settings = self.channels, self._merged
        is_drawn = isinstance(given, Draws)
        if is_paths(given.channels if is_drawn else given) or self.matrices.ndim > 3:
            return None
        # These concern all trials, and the scenario is checked on the first alone.
        if not is_drawn and {"channel.estimate", "trials"} & {*settings}:
            return None
        # A user whom no signal reaches changes the plan.
        if not np.einsum("tkm->tk", self.matrices).all() and not self.matrices.any(axis=2).all():
            return None
        key = repr((settings, is_drawn, self.matrices.shape[1:], beams.shape[1:]))
        if key in _batched:
            return _batched[key]
        few = self if is_drawn else Call(self.matrices[:1], self.settings)
        scenario, _, campaign = few.loaded(np.zeros_like(beams[: few.trials]))
        is_as_given = is_drawn or _leaves_channels(scenario)
        is_plain = is_as_given and not scenario.optimizer.normalize  # type: ignore[attr-defined]
        found = scenario if is_plain and flat.applies(scenario) else None
        # A part of the user's own may be written anew between two calls.
        if not campaign.open_keys and "experiment" not in settings:
            if len(_batched) >= KEPT_SCENARIOS:
                _batched.clear()
            _batched[key] = found
        return found

    @cached_property
    def _merged(self) -> Flat:
        if not isinstance(self.channels, Draws):
            return self.settings
        self.channels.check_unchanged()
        replaced = POWERS if any(key in self.settings for key in POWERS) else ()
        return {
            k: v for k, v in self.channels.settings.items() if k not in replaced
        } | self.settings


def _leaves_channels(scenario: Scenario) -> bool:
    """Whether no setting changes given channels, or what is known of them, after they are read."""
    channel: Any = scenario.channel
    is_altered = channel.conjugate or channel.normalize != "none"
    return not (is_altered or scenario.twins) and scenario.system.user_gains is None


def _is_same(one: Paths, other: Paths) -> bool:
    pairs = ((array, other.arrays.get(name)) for name, array in one.arrays.items())
    return all(b is not None and np.array_equal(a, b, equal_nan=True) for a, b in pairs)
