"""What the runner gets of a series at a point."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from rsmasim.measurement import Calibration, Measurement
from rsmasim.metrics import MBPS, in_megabits, is_rate
from rsmasim.studies.hardware import Hardware
from rsmasim.studies.steps import Steps
from rsmasim.studies.tuning import Tuner

# A calibration comes back to each of its draws.
KNOWN_SETTINGS = 1000


@dataclass(frozen=True)
class Scenario(Steps):
    """One series at one point, as the runner knows it: a `measurement.Job`.

    Its bases hold the parts, and the steps of a trial.
    """

    # The checks before a run only need the sizes of things, and leave the phases untuned.
    is_tuned: bool = field(default=True, kw_only=True)

    def hardware(self, trial: int) -> Hardware:
        if not (self.surface.site or self.precoding.is_analog):
            return super().hardware(trial)
        if trial not in (known := self._hardware):
            if len(known) >= KNOWN_SETTINGS:
                del known[next(iter(known))]
            tuner = Tuner(self, trial)
            known[trial] = tuner.tuned() if self.is_tuned else tuner.untuned()
        return known[trial]

    @cached_property
    def _hardware(self) -> dict[int, Hardware]:
        return {}

    @property
    def main_metric(self) -> str:
        """The study's main metric."""
        return self.study.main_metric(self)

    @property
    def reducers(self) -> dict[str, list[str]]:
        """The study's metrics that are the least of several means, also in Mbit/s."""
        reducers = self.study.reducers(self)
        if not self.channel.occupied_bandwidth_hz():
            return reducers
        rates = {name: parts for name, parts in reducers.items() if is_rate(name)}
        return reducers | {n + MBPS: [part + MBPS for part in own] for n, own in rates.items()}

    @property
    def batch_trials(self) -> int:
        """How many trials the study measures at once."""
        return self.study.batch_trials(self)

    @property
    def is_calibrated(self) -> bool:
        """Whether the study tunes itself before the trials."""
        return self.study.is_calibrated

    def calibrate(self, state: Calibration) -> Calibration:
        """One step of that tuning, on random streams of its own."""
        return self.study.calibrate(replace(self, is_calibrating=True), state)

    def measure(self, trials: range, calibration: Calibration) -> list[Measurement]:
        """The study's metrics for each trial, with those of the channel and of the settings."""
        measured = self.study.measure(self, trials, calibration)
        # A prelog is a paper's convention, and no part of the bits that are sent in a second.
        bandwidth_hz = (self.channel.occupied_bandwidth_hz() or 0) / self.study.prelog(self)
        if not (self._constants or bandwidth_hz or self.channel.defines("metrics")):
            return measured
        return [
            Measurement(
                {**one.metrics, **in_megabits(one.metrics, bandwidth_hz)}
                | self._constants
                | self.channel.metrics(self, trial),
                one.records,
            )
            for trial, one in zip(trials, measured, strict=True)
        ]

    def excerpt(self, trials: range | None) -> "Scenario":
        """The scenario with only the recorded channels that these trials, or the tuning, need."""
        trials = trials or range(self.study.calibration_draws())
        channel, optimizer = self.channel.excerpt(trials), self.optimizer.excerpt(trials)
        is_whole = channel is self.channel and optimizer is self.optimizer
        return self if is_whole else replace(self, channel=channel, optimizer=optimizer)

    @cached_property
    def _constants(self) -> dict[str, float]:
        return {name: value for part in self.parts for name, value in part.constants(self).items()}
