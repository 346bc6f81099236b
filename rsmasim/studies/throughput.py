"""Throughput of the coded link, with the rate adaptation's search as its calibration."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Literal

from rsmasim.link import Mismatch
from rsmasim.measurement import Calibration, Measurement, Tally
from rsmasim.metrics import TUNING_MARGIN
from rsmasim.rates.choice import model_memory
from rsmasim.registry import register
from rsmasim.schema import Between, Handicaps, Samples, Unread
from rsmasim.studies.adaptation import ADAPTATIONS, Adaptation
from rsmasim.studies.adaptation.base import group_means
from rsmasim.studies.base import Study
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.scoring import design_records, objective_metrics, rate_metrics
from rsmasim.studies.trial import Trial

FIXED_BACKOFF = (
    "a fixed back-off holds back a scheme with several streams, whose precoder takes risks that "
    "pay only on average. The fair setting is study.adaptation=outage."
)


@register("throughput")
@dataclass(frozen=True)
class Throughput(Study):
    """Bits really decoded with adaptive QAM, a code and SIC, at a block error target.

    A trial is one channel estimate, and each of its blocks meets a fresh true channel. Under
    max-min fairness the result is that of Yin et al., eq. 15.

    Attributes:
        symbols: The least length of a block, in samples. It is rounded up to whole frames.
        blocks: The blocks of a trial.
        target_bler: The block error rate that no user should pass.
        samples: The number of errors from which a stream's rate is predicted.
        tuning_draws: The other channel estimates on which the adaptation is tuned first.
        tuning_blocks: The real blocks that verify it, for each of those.
        adaptation: Rates lie a fixed `backoff` in dB below their averages; or precoder and rates
            are chosen together for the target `outage`.
        mcs: Any code rate, or only the schemes of one of the two tables of 5G NR.
    """

    needs = {"receiver": ("equalizer",), "access": ("beams",), "code": ("coded",)}
    is_calibrated = True

    symbols: Annotated[int, Between(16, 65536)] = 256
    blocks: Samples = 10
    target_bler: Annotated[float, Between(1e-4, 1)] = 0.1
    samples: Samples = 200
    tuning_draws: Annotated[int, Between(2, 10_000)] = 40
    tuning_blocks: Samples = 20
    _: KW_ONLY
    adaptation: Literal["backoff", "outage"] = "backoff"
    mcs: Literal["continuous", "nr64", "nr256"] = "continuous"

    @property
    def designs_for_outage(self) -> bool:
        return self.adaptation == "outage"

    def main_metric(self, scenario: Scenario) -> str:
        return "throughput"

    def reducers(self, scenario: Scenario) -> dict[str, list[str]]:
        """Under a fair objective, the throughput is the least of the users' means."""
        users = [f"throughput_user_{user}" for user in range(scenario.system.users)]
        return {"throughput": users} if scenario.objective.is_fair else {}

    def calibration_draws(self) -> int:
        return self.tuning_draws

    def check(self, scenario: Scenario) -> Iterator[str]:
        """Refuse a receiver that cannot work on samples."""
        scenario.receiver.require_equalizers()
        yield from ()

    def memory(self, scenario: Scenario) -> float:
        scoring = scenario.receiver.memory(scenario) + scenario.receiver.link_memory(
            scenario, 1, False
        )
        scoring += model_memory(scenario, rough=True)
        return max(scoring, scenario.optimizer.memory(scenario))

    def unread(self, scenario: Scenario) -> Unread:
        yield "code.length code.payload code.design", "study=throughput chooses each block's code"
        if scenario.is_certain:
            yield "samples", "the transmitter knows the channel"
        if self.designs_for_outage:
            yield "receiver.design", "study.adaptation=outage designs for the receiver's own rate"

    def handicaps(self, scenario: Scenario) -> Handicaps:
        if not self.designs_for_outage and scenario.plan.pilot_slots > 1:
            yield "adaptation", FIXED_BACKOFF

    def calibrate(self, scenario: Scenario, state: Calibration) -> Calibration:
        """One step of the adaptation's tuning."""
        return self._adaptation(scenario).calibrate(state)

    def measure_one(self, scenario: Scenario, trial: int, calibration: Calibration) -> Measurement:
        """Design, choose the rates, send the blocks, and count the bits that arrive."""
        adaptation, drawn = self._adaptation(scenario), Trial.of(scenario, trial)
        design = scenario.solve(adaptation.problem(trial, drawn.estimate))
        sample_rates = adaptation.sample_rates(trial, drawn.estimate, design)
        blocks = adaptation.blocks(trial, drawn.estimate, design, sample_rates)
        blocks, formats = adaptation.sending(blocks, sample_rates, calibration["choice"])
        mismatch = Mismatch()
        delivered, failed, sent = blocks.send(trial, self.blocks, formats, mismatch)

        bounds, shares = rate_metrics(scenario, design, drawn.bound_rates(design))
        bounds |= objective_metrics(drawn, design, shares)
        metrics: dict[str, float | Tally] = {**bounds}
        if not scenario.objective.is_fair:
            metrics["throughput"] = float(group_means(scenario, delivered).sum())
        metrics["bler"] = Tally(int(failed.sum()), int(sent.sum()))
        for user, throughput in enumerate(delivered):
            metrics[f"throughput_user_{user}"] = throughput
            metrics[f"bler_user_{user}"] = Tally(int(failed[user]), int(sent[user]))
        metrics |= adaptation.metrics(calibration["choice"]) | mismatch.metrics()
        metrics |= {n: float(m) for n, m in calibration.items() if n.startswith(TUNING_MARGIN)}
        return Measurement(metrics, design_records(drawn, design, shares))

    def _adaptation(self, scenario: Scenario) -> Adaptation:
        return ADAPTATIONS[self.adaptation](self, scenario)
