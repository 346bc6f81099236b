"""Rates that lie a fixed number of dB below their averages (Yin, Dizdar and Clerckx)."""

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import Array
from rsmasim.errors import SolveError
from rsmasim.link.codec import predicted_bler
from rsmasim.rates import EquivalentChannel, is_flat
from rsmasim.studies.adaptation.base import Adaptation, group_means, upper_bler
from rsmasim.studies.blocks import Blocks, Formats
from rsmasim.studies.trial import Trial

BACKOFFS_DB = np.arange(0, 20.5, 0.5)
MANY_BLOCKS = 10


class BackOff(Adaptation):
    """One back-off for the streams that several groups decode, and one for the others."""

    def sample_rates(self, trial: int, geometry: EquivalentChannel, design: Design) -> Array:
        """Each step's rate after the equaliser, (samples, steps), if the average needs samples."""
        scenario = self.scenario
        is_exact = is_flat(geometry, design.plan) and scenario.receiver.is_modelled(
            design.plan, True
        )
        # Only the calibration needs single samples where the average is exact.
        if is_exact and not scenario.is_calibrating:
            return np.empty((0, design.plan.step_count))
        expected = Trial.of(scenario, trial, geometry).as_expected
        return expected.equalized_rates(design, self.study.samples)

    def formats(self, blocks: Blocks, sample_rates: Array, choice: Array) -> Formats:
        """Each stream's modulation and payload under the chosen back-offs."""
        return _backed_off(blocks, *map(np.array, BACKOFFS_DB[choice]))

    def metrics(self, choice: Array) -> dict[str, float]:
        return dict(
            zip(("backoff_common_db", "backoff_private_db"), BACKOFFS_DB[choice], strict=True)
        )

    def predict(self, blocks: Blocks, sample_rates: Array) -> Array:
        """Each user's throughput, block failures and blocks, (3, users, shared, private)."""
        plan, code, grid = blocks.design.plan, self.scenario.code, BACKOFFS_DB
        credit = blocks.credit(_backed_off(blocks, *np.meshgrid(grid, grid, indexing="ij"))[1])
        payloads = _backed_off(blocks, grid, grid)[1]
        tables = np.zeros((3, len(plan.chains), len(grid), len(grid)))
        for user, chain in enumerate(plan.chains):
            # The chance that all steps so far succeed, with the two back-offs' factors kept apart.
            alive = np.ones((2, len(grid), len(sample_rates)))
            sends = np.zeros((2, len(grid)), bool)
            for index in chain:
                if not blocks.symbols[stream := plan.steps[index].stream]:
                    continue
                payload, side = payloads[:, stream, None], int(not plan.is_shared[stream])
                rate = sample_rates[:, index] * blocks.to_bits_a_symbol[stream]
                bler = predicted_bler(rate, code.information(payload), blocks.symbols[stream], code)
                alive[side] *= 1 - bler * (payload > 0)
                if plan.step_users[index] != user:
                    continue
                sends[side] |= payload[:, 0] > 0
                tables[0, user] += credit[..., index] * (alive[0] @ alive[1].T) / len(rate)
            tables[1, user] = 1 - alive[0] @ alive[1].T / len(sample_rates)
            tables[2, user] = sends[0][:, None] | sends[1]
            tables[1, user] *= tables[2, user]
        return tables

    def verify(self, draw: int, blocks: Blocks, choice: Array) -> Array:
        """Send real blocks under the chosen back-offs, and count what each user decodes."""
        blocks, formats = self.sending(blocks, blocks.rates, choice)
        return blocks.send(draw, self.study.tuning_blocks, formats)

    def stands(self, blocks: Blocks, decoded: Array, earlier: Array, choice: Array) -> bool:
        """It does if the formats stay; or if many blocks all arrived, and only code rates fall."""
        (bits, payloads), (new_bits, new_payloads) = (
            self.sending(blocks, blocks.rates, one)[1] for one in (earlier, choice)
        )
        is_alike = np.array_equal([bits, payloads > 0], [new_bits, new_payloads > 0])
        is_sure = not decoded[1].any() and decoded[2].max() >= MANY_BLOCKS
        return is_alike and bool(
            (new_payloads <= payloads if is_sure else new_payloads == payloads).all()
        )

    def risk(self, tables: Array, choice: Array) -> float:
        _, failed, sent = tables[:, :, choice[0], choice[1]]
        return float((failed / sent.clip(1)).max())

    def delivered(self, tables: Array, decoded: Array, choice: Array, other: Array) -> Array:
        return tables[0, :, other[0], other[1]] / len(decoded)

    def choose(self, tables: Array, choice: Array | None, decoded: Array) -> Array | None:
        """The best pair that is predicted to hold; after a miss, one that is higher."""
        scenario, target = self.scenario, self.study.target_bler
        delivered, failed, sent = tables
        predicted = (failed / sent.clip(1)).max(axis=0)
        allowed = predicted <= target
        if choice is not None:
            if (seen := upper_bler(decoded[:, 1], decoded[:, 2])) <= target:
                return None
            shared, private = choice
            allowed = predicted <= predicted[shared, private] * target / seen
            allowed[:shared] = allowed[:, :private] = allowed[shared, private] = False
        if not allowed.any():
            raise SolveError(
                f"No back-off up to {BACKOFFS_DB[-1]:g} dB keeps every user's BLER within "
                f"study.target_bler={target:g}."
            )
        if scenario.objective.is_fair:
            worth = delivered.min(axis=0)
        else:
            weights = scenario.objective.group_weights(scenario.plan.group_count)
            worth = group_means(scenario, np.moveaxis(delivered, 0, -1)) @ weights
        return np.array(np.unravel_index(np.where(allowed, worth, -1).argmax(), worth.shape))


def _backed_off(blocks: Blocks, shared_db: Array, private_db: Array) -> Formats:
    is_shared = blocks.design.plan.is_shared
    return blocks.formats(
        blocks.stream_rates, np.where(is_shared, shared_db[..., None], private_db[..., None])
    )
