"""Throughput of the coded link, with the back-off search as its calibration."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import Array
from rsmasim.errors import InfeasibleError, SolveError
from rsmasim.measurement import Calibration, Measurement, Tally
from rsmasim.rates import Geometry, is_flat
from rsmasim.registry import register
from rsmasim.schema import Between, Samples, Unread
from rsmasim.studies.base import Study
from rsmasim.studies.blocks import Blocks
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.scoring import bound_rates, design_records, equalized_rates, rate_metrics

BACKOFFS_DB = np.arange(0, 20.5, 0.5)
# The verified BLER stays this many standard errors below the target, so that new draws meet it.
MARGIN = 1.5


@register("throughput")
@dataclass(frozen=True)
class Throughput(Study):
    """Bits really decoded with adaptive QAM, polar codes and SIC, at a block error target.

    A trial is one channel estimate with `blocks` blocks of at least `symbols` samples. The
    back-offs are tuned on `tuning_draws` other estimates, with `samples` errors each, and then
    raised until the real decoder meets `target_bler` on `tuning_blocks` blocks of each.
    """

    needs = {"receiver": ("equalizer",), "access": ("beams",)}
    is_calibrated = True

    symbols: Annotated[int, Between(16, 65536)] = 256
    blocks: Samples = 10
    target_bler: Annotated[float, Between(1e-4, 1)] = 0.1
    samples: Samples = 200
    tuning_draws: Annotated[int, Between(2, 10_000)] = 40
    tuning_blocks: Samples = 20

    def main_metric(self, scenario: Scenario) -> str:
        return "throughput"

    def reducers(self, scenario: Scenario) -> dict[str, list[str]]:
        users = [f"throughput_user_{user}" for user in range(scenario.system.users)]
        return {"throughput": users} if scenario.objective.is_fair else {}

    def calibration_draws(self) -> int:
        return self.tuning_draws

    def unread(self, scenario: Scenario) -> Unread:
        yield "code.length code.payload code.design", "study=throughput chooses each block's code"
        if scenario.is_certain:
            yield "samples", "the transmitter knows the channel"

    def measure_one(self, scenario: Scenario, trial: int, calibration: Calibration) -> Measurement:
        geometry = scenario.geometry(trial)
        design = scenario.design(trial, geometry)
        bound = bound_rates(scenario, trial, geometry, design)
        rates = bound
        if not is_flat(geometry, design.plan):
            rates = equalized_rates(scenario, trial, geometry, design, self.samples).mean(axis=0)
        backoff_db = BACKOFFS_DB[calibration["choice"]]
        blocks = Blocks(scenario, geometry, design, rates, self.symbols)
        delivered, failed, sent = blocks.send(trial, self.blocks, backoff_db)

        bounds, shares = rate_metrics(scenario, design, bound)
        metrics: dict[str, float | Tally] = {**bounds}
        if not scenario.objective.is_fair:
            metrics["throughput"] = float(_group_means(scenario, delivered).sum())
        metrics["bler"] = Tally(int(failed.sum()), int(sent.sum()))
        for user, throughput in enumerate(delivered):
            metrics[f"throughput_user_{user}"] = throughput
            metrics[f"bler_user_{user}"] = Tally(int(failed[user]), int(sent[user]))
        metrics["backoff_common_db"], metrics["backoff_private_db"] = backoff_db
        return Measurement(metrics, design_records(scenario, geometry, design, shares))

    def calibrate(self, scenario: Scenario, state: Calibration) -> Calibration:
        """Design and predict on each draw; then decode each, again after every raise."""
        state = {"draw": np.array(0)} | state
        draw = int(state["draw"])
        geometry = scenario.geometry(draw)
        if "choice" not in state:
            state |= self._predict(scenario, draw, geometry, state)
        elif f"precoder_{draw}" in state:
            state[f"decoded_{draw}"] = self._verify(scenario, draw, geometry, state)
        state["draw"] = np.array((draw + 1) % self.tuning_draws)
        if state["draw"]:
            return state
        if (choice := self._choose(scenario, state)) is None:
            return {"choice": state["choice"], "done": np.array(True)}
        return state | {"choice": choice}

    def _predict(
        self, scenario: Scenario, draw: int, geometry: Geometry, state: Calibration
    ) -> Calibration:
        problem = scenario.problem(draw, geometry)
        try:
            design = scenario.optimizer.design(problem)
        except InfeasibleError:
            return {}
        sampled = equalized_rates(scenario, draw, geometry, design, self.samples)
        flat = is_flat(geometry, design.plan)
        rates = bound_rates(scenario, draw, geometry, design) if flat else sampled.mean(axis=0)
        tables = Blocks(scenario, geometry, design, rates, self.symbols).predict(
            sampled, BACKOFFS_DB
        )
        found = {
            "tables": state.get("tables", 0) + tables,
            f"plan_{draw}": np.array(
                [plan.orders for plan in problem.plans].index(design.plan.orders)
            ),
            f"precoder_{draw}": design.precoder,
            f"rates_{draw}": rates,
        }
        if not design.plan.is_plain:
            layers = design.plan.layers(scenario.waveform)
            found[f"bins_{draw}"] = np.array([layer.power for layer in layers])
        return found

    def _verify(
        self, scenario: Scenario, draw: int, geometry: Geometry, state: Calibration
    ) -> Array:
        plan = scenario.problem(draw, geometry).plans[int(state[f"plan_{draw}"])]
        if f"bins_{draw}" in state:
            plan = plan.with_bin_power(state[f"bins_{draw}"])
        design = Design(plan, state[f"precoder_{draw}"])
        blocks = Blocks(scenario, geometry, design, state[f"rates_{draw}"], self.symbols)
        return blocks.send(draw, self.tuning_blocks, BACKOFFS_DB[state["choice"]])

    def _choose(self, scenario: Scenario, state: Calibration) -> Array | None:
        """The best pair that is predicted to hold, or None if the last one was seen to."""
        if "tables" not in state:
            raise InfeasibleError("objective.min_rate is infeasible on every tuning draw.")
        delivered, failed, sent = state["tables"]
        predicted = (failed / sent.clip(1)).max(axis=0)
        allowed = predicted <= self.target_bler
        if "choice" in state:
            decoded = np.array([value for key, value in state.items() if key.startswith("decoded")])
            seen = _upper_bler(decoded[:, 1], decoded[:, 2])
            if seen <= self.target_bler:
                return None
            shared, private = state["choice"]
            allowed = predicted <= predicted[shared, private] * self.target_bler / seen
            allowed[:shared] = allowed[:, :private] = allowed[shared, private] = False
        if not allowed.any():
            raise SolveError(
                f"No back-off up to {BACKOFFS_DB[-1]:g} dB keeps every user's BLER within "
                f"study.target_bler={self.target_bler:g}."
            )
        if scenario.objective.is_fair:
            worth = delivered.min(axis=0)
        else:
            weights = scenario.objective.group_weights(scenario.plan.group_count)
            worth = _group_means(scenario, np.moveaxis(delivered, 0, -1)) @ weights
        best = np.where(allowed, worth, -1).argmax()
        return np.array(np.unravel_index(best, worth.shape))


def _group_means(scenario: Scenario, by_user: Array) -> Array:
    """(..., users) to (..., groups): a multicast message counts once."""
    member = np.equal.outer(scenario.system.user_groups, np.arange(scenario.plan.group_count))
    return by_user @ (member / member.sum(axis=0))


def _upper_bler(failed: Array, sent: Array) -> float:
    """The worst user's BLER plus the margin, from counts (draws, users) that cluster by draw."""
    total = sent.sum(axis=0).clip(1)
    bler = failed.sum(axis=0) / total
    error = np.sqrt(((failed - bler * sent) ** 2).sum(axis=0)) / total
    return min(float((bler + MARGIN * error).max()), 1.0)
