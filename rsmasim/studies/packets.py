"""The keys of short packets, and the rates that a finished design has with them."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Literal

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import Array
from rsmasim.errors import refuse_first
from rsmasim.rates.backends import Task
from rsmasim.rates.choice import has_modes, rate_model
from rsmasim.rates.packets import Packets, largest_rates, samples_for
from rsmasim.schema import Between, Unread
from rsmasim.studies.outage import CountsOutage
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.steps import Purpose
from rsmasim.studies.trial import Trial

# An error target needs so many samples that fail. A flat channel is cheap, and takes what it needs.
FAILURES, MOST_FLAT_SAMPLES = 10, 10**6
# Samples are rated so many at once. Those that fail less often than a part of the target go.
SAMPLES_AT_ONCE, NEGLIGIBLE = 2**15, 1e-4


@dataclass(frozen=True)
class CountsPackets(CountsOutage):
    """A study of rates, which may be those of short packets.

    Attributes:
        blocklength: The complex samples of a packet. Null is the limit of long ones.
        block_error: The chance that a user loses a packet.
        dispersion: That of an `optimal` code, or of a `gaussian` codebook under interference.
    """

    scores_maps = True

    _: KW_ONLY
    blocklength: Annotated[int, Between(1, 10**12)] | None = None
    block_error: Annotated[float, Between(1e-12, 0.5)] = 1e-5
    dispersion: Literal["optimal", "gaussian"] = "optimal"

    @property
    def packets(self) -> Packets | None:
        if self.blocklength is None:
            return None
        return Packets(self.blocklength, self.block_error, self.dispersion == "gaussian")

    def step_rates(self, trial: Trial, design: Design) -> Array:
        """What each step carries, in nats a sample, (steps,)."""
        if (packets := self.packets) is None:
            return trial.step_rates(design)
        plan, precoders, channel = design.plan, design.precoder[None], trial.truth
        if not channel.belief.is_certain:
            return self._on_errors(packets, trial, design).clip(0)
        rates, receiver = trial.step_rates(design), trial.scenario.receiver
        is_joint = receiver.is_modelled(plan, False) and not receiver.defines("rate_model")
        if is_joint and has_modes(Task(channel, plan, receiver.detection)):
            model = rate_model(channel, plan, "frame", channel.paths.gain[None])
            spreads = packets.mode_spreads(plan, model.linearize, precoders)[0]
        else:
            spreads = packets.spreads(plan, rates)[0]
        return packets.known(plan, precoders, rates, spreads)[0].clip(0)

    def _on_errors(self, packets: Packets, trial: Trial, design: Design) -> Array:
        """A packet meets one channel, so the target holds for the mean of its error."""
        from scipy.special import ndtri

        scenario, rng, plan = trial.scenario, trial.rng(Purpose.SCORE), design.plan
        count = max(scenario.csit.samples, samples_for(self.block_error, FAILURES))
        errors, kept = packets.errors(plan, design.precoder[None])[0], []
        above = np.full(len(errors), np.inf)
        for first in range(0, count, SAMPLES_AT_ONCE):
            gains = trial.truth.belief.draw(min(SAMPLES_AT_ONCE, count - first), rng)
            rates = scenario.receiver.sample_rates(trial.truth, design, gains, rng)
            spreads = packets.spreads(plan, rates)[0]
            # These samples alone bound the rate, since the others only add errors.
            if not first and count > SAMPLES_AT_ONCE:
                above = largest_rates(rates, spreads, errors, count)
            matters = rates + ndtri(NEGLIGIBLE * errors) * spreads <= above
            kept.append(rates[matters[:, above > 1e-12].any(axis=1)])
        rates = np.vstack([*kept, rates[:1]][: len(kept) + (not sum(map(len, kept)))])
        found = largest_rates(rates, packets.spreads(plan, rates)[0], errors, count)
        return np.minimum(found, above)

    def check(self, scenario: Scenario) -> Iterator[str]:
        """Refuse what has no packets of one rate, and a target that the samples cannot resolve."""
        if self.blocklength is None:
            return
        needed, csit = samples_for(self.block_error, FAILURES), scenario.csit
        most = max(csit.samples, MOST_FLAT_SAMPLES * scenario.is_flat)
        causes = {
            f"access={scenario.access.name}, which has no beams": scenario.access.is_fixed,
            "an outage, since study.block_error counts the bad channels too": (
                scenario.designs_for_outage or (self.outage_rate and not scenario.is_certain)
            ),
            f"csit={csit.name}: an estimate has one true channel, on which no error target can be "
            "counted": csit.is_observed and not csit.is_exact,
            f"study.block_error={self.block_error:g} under imperfect CSIT: that takes {needed:,} "
            f"samples, and there are {most:,}. Raise csit.samples, or the target to "
            f"{FAILURES / most:.2g}": needed > most and not scenario.is_certain,
        }
        refuse_first(causes, "study.blocklength is refused with")
        if self.blocklength < 50:
            yield "Below a study.blocklength of about 50, the normal approximation is rough."

    @property
    def reads_samples(self) -> bool:
        return self.outage_rate is not None or self.blocklength is not None

    def unread(self, scenario: Scenario) -> Unread:
        if self.blocklength is None:
            yield "block_error dispersion", "study.blocklength is not set"
