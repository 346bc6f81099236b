"""What every study offers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

from rsmasim.measurement import Calibration, Measurement
from rsmasim.rates.packets import Packets
from rsmasim.registry import Part


@dataclass(frozen=True)
class Study(Part):
    """Turns a scenario and a trial's number into metrics. A new study needs `measure_one`.

    See `measurement.Job` for the meaning of the other methods.
    """

    group = "study"
    requires = ("measure_one|measure",)
    is_calibrated: ClassVar[bool] = False
    # Whether any metric is a rate, and whether it is computed anew from the finished design.
    reports_rates: ClassVar[bool] = True
    scores_rates: ClassVar[bool] = True
    # Whether its designs can keep to a constraint, and whether it reports an objective's own rates.
    takes_constraints: ClassVar[bool] = True
    scores_maps: ClassVar[bool] = False

    def measure_one(self, scenario: Any, trial: int, calibration: Calibration) -> Measurement:
        """The metrics of one trial.

        Args:
            scenario: The `studies.Scenario`. `Trial.of(scenario, trial)` draws the trial's channel,
                designs for its estimate, and scores the design.
            trial: The trial's number, from which all its random streams follow.
            calibration: The last state of `calibrate`, or else empty.

        Returns:
            For example, `Measurement({"common_share": 0.3})`.
        """
        raise NotImplementedError

    def measure(self, scenario: Any, trials: range, calibration: Calibration) -> list[Measurement]:
        """The metrics of each of these trials. A study may compute them together."""
        return [self.measure_one(scenario, trial, calibration) for trial in trials]

    def main_metric(self, scenario: Any) -> str:
        """The metric that figures show and stop rules watch."""
        return scenario.objective.main_metric(scenario.plan.group_count)

    def reducers(self, scenario: Any) -> dict[str, list[str]]:
        """Metrics that are the least of several means, each with the metrics of those means."""
        return {}

    def batch_trials(self, scenario: Any) -> int:
        """How many trials are best measured at once."""
        return 1

    def calibrate(self, scenario: Any, state: Calibration) -> Calibration:
        """One step of the tuning that precedes the trials. The last state has the key `done`."""
        raise NotImplementedError

    def calibration_draws(self) -> int:
        """How many channel draws that tuning takes."""
        return 0

    def prelog(self, scenario: Any) -> float:
        """The factor that a paper's convention puts on its rates in bit/s/Hz."""
        return scenario.access.prelog

    def bits_per_sample(self, scenario: Any) -> float | None:
        """The payload bits a sample, if they are fixed, so that Eb/N0 has a meaning."""
        return None

    def check(self, scenario: Any) -> Iterator[str]:
        """Raise InputError if the study cannot run on the scenario, and yield any warnings."""
        yield from ()

    def tells_bins_apart(self, scenario: Any) -> bool:
        """Whether the results can depend on the waveform's transform."""
        return True

    @property
    def bits_per_symbol(self) -> int | None:
        """The bits of one symbol, if it sends a fixed constellation."""
        return None

    @property
    def packets(self) -> Packets | None:
        """The short packets that designs are made for, if any."""
        return None

    @property
    def reads_samples(self) -> bool:
        """Whether it needs `csit.samples` single errors, even where their average is exact."""
        return False

    @property
    def designs_for_outage(self) -> bool:
        """Whether precoders are designed for a quantile of the rates."""
        return False

    def verify(self, scenario: Any) -> Iterator[str]:
        """The study's own checks."""
        yield from self.check(scenario) or ()

    def memory(self, scenario: Any) -> float:
        return max(scenario.optimizer.memory(scenario), scenario.receiver.memory(scenario))
