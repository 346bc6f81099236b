"""Error rates on real time-domain samples."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.errors import InputError
from rsmasim.link import Codec, Mismatch, Outcome, Qam, run_link
from rsmasim.measurement import Calibration, Measurement, Tally
from rsmasim.registry import register
from rsmasim.schema import Between
from rsmasim.studies.base import Study
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.scoring import design_records
from rsmasim.studies.steps import Purpose
from rsmasim.studies.trial import Trial

BITS_PER_SYMBOL = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}
# Arrays of this many samples stay in the processor's cache.
SAMPLES_AT_ONCE = 2**14


@register("ber")
@dataclass(frozen=True)
class Ber(Study):
    """Bit error rates at a fixed modulation, uncoded or with a code.

    A trial is one channel draw with some frames or, if coded, with one codeword a stream.

    Attributes:
        modulation: The constellation of every stream.
        frames: The frames that an uncoded trial sends.
    """

    needs = {"receiver": ("equalizer",)}
    reports_rates = scores_rates = False

    modulation: Literal["bpsk", "qpsk", "16qam", "64qam", "256qam"] = "qpsk"
    frames: Annotated[int, Between(1, 1_000_000)] = 1

    @property
    def bits_per_symbol(self) -> int:
        return BITS_PER_SYMBOL[self.modulation]

    def main_metric(self, scenario: Scenario) -> str:
        return "bler" if scenario.code.sizes else "ber"

    def bits_per_sample(self, scenario: Scenario) -> float:
        """Pilots, guards and a charged prefix count against them; filler does not."""
        plan, (length, payload) = scenario.sent_plan, scenario.code.sizes or (1, 1)
        filled = plan.time_share * sum(
            len(layer.active) for layer in plan.layers(scenario.waveform)
        )
        bits = self.bits_per_symbol * (payload / length) * filled * scenario.waveform.airtime
        return bits / scenario.waveform.frame.samples

    def batch_trials(self, scenario: Scenario) -> int:
        """Trials go through the link together if they share their design and their size."""
        same_plan = scenario.access.is_fixed or scenario.plan.group_count == 1
        is_idle = scenario.objective.is_linear and not scenario.objective.serves_all
        same_design = same_plan and scenario.optimizer.is_fixed and is_idle
        detector = scenario.receiver.detector
        known = scenario.csit.is_exact and (detector is None or detector.takes_batches)
        if not (same_design and known and scenario.system.is_plain) or scenario.save_designs:
            return 1
        samples, frames = (
            scenario.waveform.frame.samples,
            self._frames(scenario, scenario.sent_plan),
        )
        if not self._decides_by_sign(scenario) or not scenario.reach.whole:
            frames = max(frames, samples)
        return max(1, min(SAMPLES_AT_ONCE // (samples * frames), 1024))

    def memory(self, scenario: Scenario) -> float:
        frames = self.frames + (scenario.code.sizes or (0, 0))[0] // scenario.waveform.frame.samples
        link = scenario.receiver.link_memory(scenario, frames, self._decides_by_sign(scenario))
        return max(link, scenario.optimizer.memory(scenario))

    def measure(
        self, scenario: Scenario, trials: range, calibration: Calibration
    ) -> list[Measurement]:
        size = self.batch_trials(scenario)
        batches = (trials[start : start + size] for start in range(0, len(trials), size))
        return [one for batch in batches for one in self._measure_together(scenario, batch)]

    def check(self, scenario: Scenario) -> Iterator[str]:
        """Refuse several frames with a code, and warn if Eb/N0 counts bits that are not sent."""
        scenario.receiver.require_equalizers()
        if scenario.code.sizes and self.frames > 1:
            raise InputError(
                f"study.frames={self.frames} is refused with a code: a trial is one codeword, "
                "which takes as many frames as it needs. Raise trials instead."
            )
        if scenario.power_axis == "ebn0_db" and scenario.optimizer.may_switch_off(scenario.plan):
            yield (
                "sweep.ebn0_db counts the bits of every stream and bin. Where optimizer="
                f"{scenario.optimizer.name} switches some off, the true Eb/N0 is higher."
            )

    def _decides_by_sign(self, scenario: Scenario) -> bool:
        return not scenario.code.sizes and self.bits_per_symbol <= 2

    def _measure_together(self, scenario: Scenario, trials: range) -> list[Measurement]:
        first = Trial.of(scenario, trials[0])
        design = first.design()
        if first.truth.belief.is_certain:
            links = scenario.links(design, [first.truth.paths, *map(scenario.paths, trials[1:])])
        else:
            links = first.links(design)
        rngs = [scenario.rng(trial, Purpose.LINK) for trial in trials]
        mismatch = Mismatch()
        codecs = self._codecs(scenario, design.plan, design.is_sent(first.estimate.energies))
        outcomes = run_link(links, scenario.receiver, codecs, rngs, mismatch)
        tallies = _tallies(design.plan, outcomes, len(trials), bool(scenario.code.sizes))
        records = design_records(first, design)
        return [
            Measurement(
                {name: Tally(e[i], n) for name, (e, n) in tallies.items()} | mismatch.metrics(i),
                records,
            )
            for i in range(len(trials))
        ]

    def _frames(self, scenario: Scenario, plan: Plan) -> int:
        if (sizes := scenario.code.sizes) is None:
            return self.frames
        bins = [len(layer.active) for layer in plan.layers(scenario.waveform)]
        fewest = min((count for count in bins if count), default=1)
        return math.ceil(sizes[0] / (self.bits_per_symbol * fewest))

    def _codecs(self, scenario: Scenario, plan: Plan, is_sent: Array) -> list[Codec]:
        qam, sizes = Qam(self.bits_per_symbol), scenario.code.sizes
        # The mean LLR of a bit on BPSK or QPSK, and a fair guide for the larger constellations.
        snr = scenario.power * float(np.median(scenario.typical_gains))
        mean_llr = 4 * snr * 1.5 / max(2**qam.bits_per_symbol - 1, 1.5)
        frames, codecs = self._frames(scenario, plan), []
        for stream, layer in enumerate(plan.layers(scenario.waveform)):
            bins = len(layer.active)
            silent = not bins or not is_sent[stream]
            codec = Codec(qam, frames, bins, None, silent, stream)
            codecs.append(
                codec.coded(scenario.code, *sizes, mean_llr) if sizes and not silent else codec
            )
        return codecs


def _tallies(
    plan: Plan, outcomes: list[Outcome], trials: int, is_coded: bool
) -> dict[str, tuple[list[int], int]]:
    """Errors by trial, and their count. A user counts the streams that carry its message."""
    wanted = [
        outcome
        for outcome in outcomes
        if plan.is_uplink
        or plan.user_groups[outcome.step.user] in plan.streams[outcome.step.stream].groups
    ]

    def pooled(errors: list[Array], counts: list[int]) -> tuple[list[int], int]:
        return sum(errors, np.zeros(trials, int)).tolist(), sum(counts)

    def bits(chosen: list[Outcome]) -> tuple[list[int], int]:
        return pooled([one.wrong_bits for one in chosen], [one.payload for one in chosen])

    tallies = {"ber": bits(wanted)}
    if is_coded:
        tallies["bler"] = pooled([one.wrong_bits > 0 for one in wanted], [1] * len(wanted))
    is_common = plan.is_common
    if any(is_common) or plan.streams[-1].waveform is not None:
        tallies["ber_common"] = bits([one for one in wanted if is_common[one.step.stream]])
        tallies["ber_private"] = bits([one for one in wanted if not is_common[one.step.stream]])
    return tallies
