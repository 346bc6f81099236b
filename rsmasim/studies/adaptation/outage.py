"""Precoder and rates chosen together for the block error target, anew for each estimate."""

from dataclasses import replace

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import NATS_PER_BIT, Array
from rsmasim.errors import SolveError
from rsmasim.link.codec import (
    decodable_information,
    predicted_bler,
)
from rsmasim.link.downlink import DENSE_SAMPLES
from rsmasim.optimizers import Problem
from rsmasim.rates import EquivalentChannel
from rsmasim.rates.outage import Outage, fixed_rates
from rsmasim.studies.adaptation.base import Adaptation, upper_bler
from rsmasim.studies.blocks import Blocks, Formats
from rsmasim.studies.scoring import split
from rsmasim.studies.steps import Purpose
from rsmasim.studies.trial import Trial

# Rates are first chosen for this part of the target, which leaves room for the trials' own scatter.
AIM = 0.85
# Each error sample meets so many draws of the noise that about this many blocks in all may fail.
FAILING_BLOCKS, MOST_BLOCKS = 60, 20_000
# The design takes the code's loss at this many bits a symbol.
TYPICAL_BITS = 3.0
# What each failed verification adds to the loss that is assumed of the code, and the most in all.
STEP_DB, MOST_DB = 0.25, 20.0
# For the tuning's scatter: a factor on the planned BLER and a further reserve in dB that are tried,
# and the reserve that is taken to lower a BLER tenfold.
PROBES, DB_A_DECADE = (0.5, 0.5), 2.0


class OutageAware(Adaptation):
    """The choice is the BLER that rates are planned for, and the dB that are kept in reserve."""

    def problem(self, trial: int, geometry: EquivalentChannel) -> Problem:
        """The task with a quantile of the receiver's own rate as its goal."""
        scenario = replace(self.scenario, receiver=self.scenario.receiver.for_own_rate())
        problem, aim = scenario.problem(trial, geometry), self._first_choice

        def judge(design: Design, sample_rates: Array) -> float:
            blocks = self._blocks(geometry, design, sample_rates.mean(axis=0))
            return self._payloads(blocks, sample_rates, aim)[1]

        loss_db = float(scenario.code.loss_db(np.array(TYPICAL_BITS)))
        ceiling = self.mcs.highest * NATS_PER_BIT
        return replace(problem, outage=Outage(aim[0], judge, loss_db, ceiling))

    def sample_rates(self, trial: int, geometry: EquivalentChannel, design: Design) -> Array:
        """Each step's rate on evenly spread errors, (samples, steps).

        With pilots each of them is a frame that is estimated and equalised. On a large frame only
        `study.samples` are, and the others get the rate of a known channel less the loss on those.
        """
        count = Outage(self._first_choice[0], lambda *_: 0).samples(self.study.samples, 16)
        receiver, rng = self.scenario.receiver, self.scenario.rng(trial, Purpose.DESIGN)
        gains, plan, few = geometry.belief.spread(count), design.plan, self.study.samples
        if (
            plan.pilots is None
            or geometry.waveform.frame.samples <= DENSE_SAMPLES
            or few >= len(gains)
        ):
            return receiver.sample_rates(geometry, design, gains, rng)
        model = self.problem(trial, geometry).affordable_model(plan.bare, gains)
        known = plan.data_share * model.sample_rates(design.precoder[None])[0]
        chosen = np.linspace(0, len(gains) - 1, few).astype(int)
        loss = known[chosen] - receiver.sample_rates(geometry, design, gains[chosen], rng)
        return (known - loss.mean(axis=0)).clip(0)

    def formats(self, blocks: Blocks, sample_rates: Array, choice: Array) -> Formats:
        """The modulations and payloads that deliver most within the planned BLER."""
        payloads = self._payloads(blocks, sample_rates, choice)[0]
        information = self.scenario.code.information(payloads) * (payloads >= 1)
        return blocks.formats(information / blocks.symbols.clip(1), np.zeros(1))

    def metrics(self, choice: Array) -> dict[str, float]:
        return {"planned_bler": choice[0], "reserve_db": choice[1]}

    def verify(self, draw: int, blocks: Blocks, choice: Array) -> Array:
        """Each user's throughput, failures, blocks and `luck`; and its throughput after `PROBES`.

        Whether a block fails depends mostly on its true channel. So the prediction takes many
        fresh channels, and the decoder has only to show how far off it is on a few of them.
        """
        scenario, channel, count = self.scenario, blocks.geometry, self.study.tuning_blocks
        planned = self.sample_rates(draw, channel, blocks.design)
        sent_blocks, formats = self.sending(blocks, planned, choice)
        _, failed, sent = sent_blocks.send(draw, count, formats)
        design, drawn = sent_blocks.design, Trial.of(scenario, draw, channel)
        gains, rng = drawn.true_gains(count), drawn.rng(Purpose.SCORE)
        met = scenario.receiver.equalized_rates(drawn.truth, design, gains, rng)
        fresh = drawn.equalized_rates(design, self.study.samples)
        delivered, chance, variance = self._expected(sent_blocks, formats[1], fresh)
        failed += count * (chance - self._expected(sent_blocks, formats[1], met)[1])
        gain = design.plan.data_share / blocks.design.plan.data_share
        probed = (
            self._expected(sent_blocks, self.formats(sent_blocks, gain * planned, one)[1], fresh)[0]
            for one in (choice * [PROBES[0], 1], choice + np.array([0, PROBES[1]]))
        )
        return np.array([delivered, failed, sent, np.sqrt(count * variance), *probed])

    def luck(self, decoded: Array) -> Array:
        return decoded[:, 3]

    def risk(self, tables: Array, choice: Array) -> float:
        return float(choice[0] * 10 ** (-choice[1] / DB_A_DECADE))

    def delivered(self, tables: Array, decoded: Array, choice: Array, other: Array) -> Array:
        own, _, _, _, *probed = decoded.mean(axis=0)
        steps = np.log(other[0] / choice[0]) / np.log(PROBES[0]), (other[1] - choice[1]) / PROBES[1]
        return own + np.array(steps) @ (probed - own)

    def choose(self, tables: Array, choice: Array | None, decoded: Array) -> Array | None:
        """A more careful choice if the real decoder missed the target, and otherwise None."""
        if choice is None:
            return self._first_choice
        target = self.study.target_bler
        if (seen := upper_bler(decoded[:, 1], decoded[:, 2])) <= target:
            return None
        if choice[1] >= MOST_DB:
            raise SolveError(
                f"No reserve up to {MOST_DB:g} dB keeps every user's BLER within "
                f"study.target_bler={target:g}."
            )
        # A small miss is made up by planning for fewer errors; a large one shows a weaker code.
        if seen < 1.5 * target:
            return np.array([choice[0] * min(target / seen, 0.97), choice[1]])
        return np.array([choice[0], choice[1] + STEP_DB * (4 if seen > 0.5 else 1)])

    @property
    def _first_choice(self) -> Array:
        return np.array([AIM * self.study.target_bler, 0.0])

    def _payloads(self, blocks: Blocks, sample_rates: Array, choice: Array) -> tuple[Array, float]:
        """Each stream's payload bits, and the objective of what is expected to arrive."""
        from scipy.special import ndtri

        scenario, plan = self.scenario, blocks.design.plan
        streams = [step.stream for step in plan.steps]
        repeats = max(int(min(FAILING_BLOCKS / choice[0], MOST_BLOCKS)) // len(sample_rates), 1)
        rates = np.tile(sample_rates * blocks.to_bits_a_symbol[streams], (repeats, 1))
        rates = np.log2(1 + (2**rates - 1) * 10 ** (-choice[1] / 10))
        # The noise's luck is spread evenly too, in another order for each step.
        even = np.tile(ndtri((np.arange(len(rates)) + 0.5) / len(rates))[:, None], len(streams))
        luck = np.random.default_rng(0).permuted(even, axis=0)
        symbols = blocks.symbols[streams]
        information = decodable_information(rates, luck, symbols.clip(1), scenario.code, self.mcs)
        if scenario.objective.is_fair:
            information = np.minimum(information, (blocks.stream_rates * blocks.symbols)[streams])
        information = symbols * self.mcs.choose(information / symbols.clip(1))[1]
        payloads = scenario.code.payload_within(information)

        def worth(arriving: Array) -> Array:
            rates = arriving * blocks.nats_a_bit
            power = scenario.watts * plan.power(blocks.design.precoder)
            by_group = split(scenario, blocks.design, rates).sum(axis=-2)
            return scenario.objective.value(by_group.clip(1e-12), power)

        return fixed_rates(plan, payloads, choice[0], worth, counts_losses=True)

    def _expected(self, blocks: Blocks, payloads: Array, sample_rates: Array) -> Array:
        """Each user's throughput, its chance to fail, and a block's variance, (3, users)."""
        plan, code, credit = blocks.design.plan, self.scenario.code, blocks.credit(payloads)
        alive, delivered = (
            np.ones((len(plan.chains), len(sample_rates))),
            np.zeros(len(plan.chains)),
        )
        for user, chain in enumerate(plan.chains):
            sent = [index for index in chain if payloads[plan.steps[index].stream]]
            for index in sent if user in [plan.step_users[index] for index in sent] else ():
                stream = plan.steps[index].stream
                rate = sample_rates[:, index] * blocks.to_bits_a_symbol[stream]
                information = code.information(payloads[stream])
                alive[user] *= 1 - predicted_bler(rate, information, blocks.symbols[stream], code)
                delivered[user] += (
                    (plan.step_users[index] == user) * credit[index] * alive[user].mean()
                )
        return np.array([delivered, 1 - alive.mean(axis=1), (alive * (1 - alive)).mean(axis=1)])
