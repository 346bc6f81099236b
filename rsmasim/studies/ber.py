"""Error rates on real time-domain samples."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from rsmasim.access import Coexistence, Design, Plan
from rsmasim.arrays import Array, energy
from rsmasim.channels import Perfect
from rsmasim.errors import InputError
from rsmasim.link import Codec, Outcome, Qam, Symbolwise, run_link
from rsmasim.link.complexity import operation_counts
from rsmasim.measurement import Calibration, Measurement, Tally
from rsmasim.optimizers import Unoptimized
from rsmasim.registry import register
from rsmasim.schema import Between, Unread
from rsmasim.studies.base import Study
from rsmasim.studies.scenario import Purpose, Scenario
from rsmasim.studies.scoring import design_records

BITS_PER_SYMBOL = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}
# Arrays of this many samples stay in the processor's cache.
SAMPLES_AT_ONCE = 2**14
# A stream with less than this part of the power was switched off by the design.
SILENT_FRACTION = 1e-6


@register("ber")
@dataclass(frozen=True)
class Ber(Study):
    """Bit error rates at a fixed modulation, polar-coded if code.length is set.

    A trial is one channel draw with `frames` frames or, if coded, one codeword a stream.
    """

    needs = {"receiver": ("equalizer",)}
    reports_rates = scores_rates = False

    modulation: Literal["bpsk", "qpsk", "16qam", "64qam", "256qam"] = "qpsk"
    frames: Annotated[int, Between(1, 1_000_000)] = 1

    def main_metric(self, scenario: Scenario) -> str:
        return "ber" if scenario.code.length is None else "bler"

    def bits_per_sample(self, scenario: Scenario) -> float:
        """Pilots and guards are charged; filler after a codeword is not."""
        code = scenario.code
        filled = sum(len(layer.active) for layer in scenario.plan.layers(scenario.waveform))
        rate = 1.0 if code.length is None else code.payload_bits / code.length
        return BITS_PER_SYMBOL[self.modulation] * rate * filled / scenario.waveform.frame.samples

    def batch_trials(self, scenario: Scenario) -> int:
        """Trials go through the link together if they share their design and their size."""
        same_plan = "beams" not in scenario.access.kinds or scenario.plan.group_count == 1
        same_design = same_plan and isinstance(scenario.optimizer, Unoptimized)
        known = isinstance(scenario.csit, Perfect) and not isinstance(scenario.receiver, Symbolwise)
        if not (same_design and known) or scenario.save_designs or scenario.objective.serves_all:
            return 1
        samples = scenario.waveform.frame.samples
        needs_matrices = (
            self.main_metric(scenario) == "bler" or BITS_PER_SYMBOL[self.modulation] > 2
        )
        frames = self._frames(scenario, scenario.plan)
        if needs_matrices or not scenario.reach.whole:
            frames = max(frames, samples)
        return max(1, min(SAMPLES_AT_ONCE // (samples * frames), 1024))

    def measure(
        self, scenario: Scenario, trials: range, calibration: Calibration
    ) -> list[Measurement]:
        size = self.batch_trials(scenario)
        batches = (trials[start : start + size] for start in range(0, len(trials), size))
        return [one for batch in batches for one in self._measure_together(scenario, batch)]

    def check(self, scenario: Scenario) -> Iterator[str]:
        if scenario.code.length is not None and self.frames > 1:
            raise InputError(
                f"study.frames={self.frames} is refused with a code: a trial is one codeword, "
                "which takes as many frames as it needs. Raise trials instead."
            )
        may_switch_off = len(scenario.plan.streams) > 1 or getattr(
            scenario.optimizer, "arrange", False
        )
        if (
            scenario.power_axis == "ebn0_db"
            and "iterative" in scenario.optimizer.kinds
            and may_switch_off
        ):
            yield (
                "sweep.ebn0_db counts the bits of every stream and bin. Where optimizer="
                f"{scenario.optimizer.name} switches some off, the true Eb/N0 is higher."
            )

    def unread(self, scenario: Scenario) -> Unread:
        if scenario.code.length is None:
            yield "code.crc code.list_size code.design", "there is no code without a code.length"

    def _measure_together(self, scenario: Scenario, trials: range) -> list[Measurement]:
        geometry = scenario.geometry(trials[0])
        design = scenario.design(trials[0], geometry)
        if geometry.belief.is_certain:
            links = scenario.links(design, [geometry.paths, *map(scenario.paths, trials[1:])])
        else:
            truth = geometry.belief.draw(1, scenario.rng(trials[0], Purpose.TRUTH))
            links = scenario.links(design, [geometry.paths], truth)
        rngs = [scenario.rng(trial, Purpose.LINK) for trial in trials]
        outcomes = run_link(links, scenario.receiver, self._codecs(scenario, design), rngs)
        tallies = _tallies(design.plan, outcomes, len(trials), scenario.code.length is not None)
        records = design_records(scenario, geometry, design)
        fixed = self._operations(scenario)
        return [
            Measurement({name: Tally(e[i], n) for name, (e, n) in tallies.items()} | fixed, records)
            for i in range(len(trials))
        ]

    def _operations(self, scenario: Scenario) -> dict[str, Any]:
        if not isinstance(scenario.access, Coexistence):
            return {}
        points = 2 ** BITS_PER_SYMBOL[self.modulation]
        counts = operation_counts(scenario.waveform.frame.samples, points)
        return {"operations": counts["sic" if scenario.receiver.sic else "sic_free"]}

    def _frames(self, scenario: Scenario, plan: Plan) -> int:
        if scenario.code.length is None:
            return self.frames
        bins = [len(layer.active) for layer in plan.layers(scenario.waveform)]
        fewest = min((count for count in bins if count), default=1)
        return math.ceil(scenario.code.length / (BITS_PER_SYMBOL[self.modulation] * fewest))

    def _codecs(self, scenario: Scenario, design: Design) -> list[Codec]:
        qam, code, polar = Qam(BITS_PER_SYMBOL[self.modulation]), scenario.code, None
        if code.length is not None:
            # The mean LLR of a bit on BPSK or QPSK, and a fair guide for the larger constellations.
            mean_llr = 4 * scenario.power * 1.5 / max(2**qam.bits_per_symbol - 1, 1.5)
            design_llr = mean_llr if code.design == "snr" else None
            polar = code.polar(code.length, code.payload_bits, design_llr)
        frames, powers = self._frames(scenario, design.plan), energy(design.precoder).sum(axis=0)
        codecs = []
        for stream, layer in enumerate(design.plan.layers(scenario.waveform)):
            bins = len(layer.active)
            silent = not bins or powers[stream] < SILENT_FRACTION * powers.sum()
            codecs.append(Codec(qam, frames, bins, None if silent else polar, silent, stream))
        return codecs


def _tallies(
    plan: Plan, outcomes: list[Outcome], trials: int, is_coded: bool
) -> dict[str, tuple[list[int], int]]:
    """Errors by trial, and their count. A user counts the streams that carry its message."""
    wanted = [
        outcome
        for outcome in outcomes
        if plan.user_groups[outcome.step.user] in plan.streams[outcome.step.stream].groups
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
