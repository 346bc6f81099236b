"""Coded blocks on one channel estimate: what they are predicted to deliver, and what they do."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import NATS_PER_BIT, Array
from rsmasim.link import Codec, Qam, run_link
from rsmasim.link.codec import adapt_rate, predicted_bler
from rsmasim.rates import Geometry
from rsmasim.studies.scenario import Purpose, Scenario
from rsmasim.studies.scoring import in_batches


@dataclass(frozen=True, eq=False)
class Blocks:
    """A design whose steps average `rates` (nats a sample), sent in blocks of whole frames.

    Back-offs come in pairs: for the streams that several groups decode, and for the others.
    """

    scenario: Scenario
    geometry: Geometry
    design: Design
    rates: Array
    least_samples: int

    @cached_property
    def frames(self) -> int:
        return math.ceil(self.least_samples / self.scenario.waveform.frame.samples)

    @cached_property
    def samples(self) -> int:
        return self.frames * self.scenario.waveform.frame.samples

    @cached_property
    def symbols(self) -> Array:
        """Each stream's symbols in a block."""
        layers = self.design.plan.layers(self.scenario.waveform)
        return self.frames * np.array([len(layer.active) for layer in layers])

    def formats(self, shared_db: Array, private_db: Array) -> tuple[Array, Array]:
        """Each stream's bits a symbol and payload bits, (..., streams)."""
        plan = self.design.plan
        backoff_db = np.where(plan.is_shared, shared_db[..., None], private_db[..., None])
        bits, information = adapt_rate(
            self._stream_rates * self._to_bits_a_symbol, backoff_db, self.symbols
        )
        return bits, (information - self.scenario.code.crc).clip(0)

    def credit(self, payloads: Array) -> Array:
        """The bit/s/Hz that each step earns its user, (..., steps): its own group's share only."""
        plan, unit = self.design.plan, NATS_PER_BIT / self.samples
        shares = np.floor(self.scenario.objective.shares(plan, payloads * unit) / unit + 1e-6)
        streams = [step.stream for step in plan.steps]
        groups = [plan.user_groups[step.user] for step in plan.steps]
        return shares[..., streams, groups] / self.samples

    def predict(self, sampled_rates: Array, grid_db: Array) -> Array:
        """Each user's throughput, block failures and blocks for all pairs of back-offs.

        `sampled_rates` is (error samples, steps), and the result (3, users, shared, private).
        """
        plan = self.design.plan
        credit = self.credit(self.formats(*np.meshgrid(grid_db, grid_db, indexing="ij"))[1])
        payloads = self.formats(grid_db, grid_db)[1]
        tables = np.zeros((3, len(plan.orders), len(grid_db), len(grid_db)))
        for user in range(len(plan.orders)):
            # The chance that all steps so far succeed, with the two back-offs' factors kept apart.
            alive = np.ones((2, len(grid_db), len(sampled_rates)))
            sends = np.zeros((2, len(grid_db)), bool)
            for index, (listener, stream, _) in enumerate(plan.steps):
                if listener != user or not self.symbols[stream]:
                    continue
                payload, side = payloads[:, stream, None], int(not plan.is_shared[stream])
                rate = sampled_rates[:, index] * self._to_bits_a_symbol[stream]
                bler = predicted_bler(rate, payload + self.scenario.code.crc, self.symbols[stream])
                alive[side] *= 1 - bler * (payload > 0)
                sends[side] |= payload[:, 0] > 0
                tables[0, user] += credit[..., index] * (alive[0] @ alive[1].T) / len(rate)
            tables[1, user] = 1 - alive[0] @ alive[1].T / len(sampled_rates)
            tables[2, user] = sends[0][:, None] | sends[1]
        return tables

    def send(self, trial: int, count: int, backoff_db: Array) -> Array:
        """Each user's throughput, failed blocks and blocks, (3, users), from the real decoder.

        Every block meets a fresh true channel. It fails if any stream that the user decodes does.
        """
        scenario, plan = self.scenario, self.design.plan
        bits, payloads = self.formats(*map(np.array, backoff_db))
        codecs = [self._codec(s, int(bits[s]), int(payloads[s])) for s in range(len(bits))]
        credit = dict(zip((step[:2] for step in plan.steps), self.credit(payloads), strict=True))
        truths = self.geometry.belief.draw(count, scenario.rng(trial, Purpose.TRUTH))
        rng, totals = scenario.rng(trial, Purpose.LINK), np.zeros((3, len(plan.orders)))
        for gains in in_batches(truths, scenario, self.samples):
            links = scenario.links(self.design, [self.geometry.paths], gains)
            failed = np.zeros((len(plan.orders), len(gains)), bool)
            for step, wrong_bits, _ in run_link(links, scenario.receiver, codecs, [rng]):
                totals[0, step.user] += credit[step[:2]] * (wrong_bits == 0).sum() / count
                failed[step.user] |= wrong_bits > 0
                totals[2, step.user] = count
            totals[1] += failed.sum(axis=1)
        return totals

    @cached_property
    def _stream_rates(self) -> Array:
        """Under max-min no group is sent more than the worst can get, so that is the bound."""
        plan, objective = self.design.plan, self.scenario.objective
        rates = plan.stream_rates(self.rates)
        if not objective.is_fair:
            return rates
        return np.where(
            plan.carries.sum(axis=1) == 1, rates.clip(max=objective.score(plan, self.rates)), rates
        )

    @cached_property
    def _to_bits_a_symbol(self) -> Array:
        return self.samples / self.symbols.clip(1) / NATS_PER_BIT

    def _codec(self, stream: int, bits: int, payload: int) -> Codec:
        symbols = int(self.symbols[stream])
        code = self.scenario.code.polar(bits * symbols, payload) if payload else None
        return Codec(Qam(bits), self.frames, symbols // self.frames, code, code is None, stream)
