"""Coded blocks on one channel estimate: their sizes, what they earn, and what they deliver."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import NATS_PER_BIT, Array
from rsmasim.link import Codec, Mismatch, Qam, run_link
from rsmasim.link.codec import adapt_rate
from rsmasim.link.downlink import in_batches
from rsmasim.link.mcs import Mcs
from rsmasim.rates import EquivalentChannel
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.scoring import split
from rsmasim.studies.steps import Purpose
from rsmasim.studies.trial import Trial

# Each stream's bits a symbol and its payload bits, (..., streams).
Formats = tuple[Array, Array]


@dataclass(frozen=True, eq=False)
class Blocks:
    """A design whose steps average `rates` (nats a sample), sent in blocks of whole frames."""

    scenario: Scenario
    geometry: EquivalentChannel
    design: Design
    rates: Array
    least_samples: int
    mcs: Mcs

    @cached_property
    def frames(self) -> int:
        """The whole frames that one block takes."""
        return math.ceil(self.least_samples / self.scenario.waveform.frame.samples)

    @cached_property
    def samples(self) -> int:
        """The samples in those frames."""
        return self.frames * self.scenario.waveform.frame.samples

    @cached_property
    def symbols(self) -> Array:
        """Each stream's symbols in a block."""
        layers = self.design.plan.layers(self.scenario.waveform)
        return self.frames * np.array([len(layer.active) for layer in layers])

    @cached_property
    def nats_a_bit(self) -> Array:
        """For each stream, the rate in nats a sample that one bit in each block comes to."""
        time = self.design.plan.time_shares * self.scenario.waveform.airtime
        return NATS_PER_BIT / self.samples * time

    def without(self, is_dropped: Array) -> "Blocks":
        """The blocks once these streams (streams,) have given up their pilots and their beams.

        The other symbols keep their rates, which the lost interference can only raise.
        """
        design = replace(self.design, precoder=self.design.precoder * ~is_dropped)
        design = self.scenario.on_air(self.geometry, design)
        gain = design.plan.data_share / self.design.plan.data_share
        return replace(self, design=design, rates=gain * self.rates)

    def formats(self, rates: Array, backoff_db: Array) -> Formats:
        """The formats for the streams' `rates` in bit a symbol, each backed off."""
        bits, information = adapt_rate(rates, backoff_db, self.symbols, self.mcs)
        return bits, self.scenario.code.payload_within(information)

    def credit(self, payloads: Array) -> Array:
        """The bit/s/Hz that each step earns its user, (..., steps): its own group's share only."""
        plan, unit = self.design.plan, self.nats_a_bit
        shares = split(self.scenario, self.design, payloads * unit)
        shares = np.floor(shares / unit.clip(1e-300)[:, None] + 1e-6) * unit[:, None]
        streams = [step.stream for step in plan.steps]
        groups = [plan.user_groups[user] for user in plan.step_users]
        return shares[..., streams, groups] / NATS_PER_BIT

    def send(
        self, trial: int, count: int, formats: Formats, mismatch: Mismatch | None = None
    ) -> Array:
        """Each user's throughput, failed blocks and blocks, (3, users), from the real decoder.

        A block fails if any stream that the user decodes does.
        """
        scenario, plan, (bits, payloads) = self.scenario, self.design.plan, formats
        codecs = [self._codec(s, int(bits[s]), int(payloads[s])) for s in range(len(bits))]
        credit, places = self.credit(payloads), {step[:2]: i for i, step in enumerate(plan.steps)}
        drawn, totals = Trial.of(scenario, trial, self.geometry), np.zeros((3, len(plan.chains)))
        rng = drawn.rng(Purpose.LINK)
        for gains in in_batches(drawn.true_gains(count), scenario.waveform, self.samples):
            links = drawn.links(self.design, gains)
            failed = np.zeros((len(plan.chains), len(gains)), bool)
            for step, wrong_bits, _ in run_link(links, scenario.receiver, codecs, [rng], mismatch):
                user = plan.step_users[index := places[step[:2]]]
                totals[0, user] += credit[index] * (wrong_bits == 0).sum() / count
                failed[user] |= wrong_bits > 0
                totals[2, user] = count
            totals[1] += failed.sum(axis=1)
        return totals

    @cached_property
    def stream_rates(self) -> Array:
        """Each stream's average in bit a symbol. Under max-min, none is above the worst group's."""
        plan, objective = self.design.plan, self.scenario.objective
        rates = plan.stream_rates(self.rates)
        if objective.is_fair:
            worst = split(self.scenario, self.design, rates).sum(axis=0).min()
            rates = np.where(plan.carries.sum(axis=1) == 1, rates.clip(max=worst), rates)
        return rates / plan.time_shares.clip(1e-300) * self.to_bits_a_symbol

    @cached_property
    def to_bits_a_symbol(self) -> Array:
        """For each stream, what turns nats a sample into bit a symbol."""
        return self.samples / self.symbols.clip(1) / NATS_PER_BIT * (self.symbols > 0)

    def _codec(self, stream: int, bits: int, payload: int) -> Codec:
        symbols = int(self.symbols[stream])
        codec = Codec(Qam(bits), self.frames, symbols // self.frames, None, not payload, stream)
        return codec.coded(self.scenario.code, bits * symbols, payload) if payload else codec
