"""What every rate adaptation offers, and the calibration that they share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import Array
from rsmasim.errors import InfeasibleError
from rsmasim.link.mcs import TABLES, Continuous, Mcs
from rsmasim.measurement import DONE, PROGRESS, Calibration
from rsmasim.metrics import TUNING_MARGIN
from rsmasim.optimizers import Problem
from rsmasim.rates import EquivalentChannel, is_flat
from rsmasim.studies.adaptation.scatter import FOLDS, tuning_margins
from rsmasim.studies.blocks import Blocks, Formats
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.trial import Trial

# The verified BLER stays this many standard errors below the target, so that new draws meet it.
MARGIN = 1.5


class Targets(Protocol):
    """The keys of `study=throughput` that an adaptation reads."""

    @property
    def symbols(self) -> int: ...
    @property
    def target_bler(self) -> float: ...
    @property
    def samples(self) -> int: ...
    @property
    def tuning_draws(self) -> int: ...
    @property
    def tuning_blocks(self) -> int: ...
    @property
    def mcs(self) -> str: ...


@dataclass(frozen=True)
class Adaptation(ABC):
    """Its one `choice` for a point is found on draws of its own, and verified by the decoder."""

    study: Targets
    scenario: Scenario

    @property
    def mcs(self) -> Mcs:
        """The modulations and code rates to choose from."""
        return TABLES.get(self.study.mcs) or Continuous(self.scenario.code.highest_rates)

    def problem(self, trial: int, geometry: EquivalentChannel) -> Problem:
        """The optimiser's task in this trial."""
        return self.scenario.problem(trial, geometry)

    @abstractmethod
    def sample_rates(self, trial: int, geometry: EquivalentChannel, design: Design) -> Array:
        """The steps' rates (samples, steps) that formats are chosen from, in nats a sample."""

    @abstractmethod
    def formats(self, blocks: Blocks, sample_rates: Array, choice: Array) -> Formats:
        """What the blocks of one estimate carry."""

    @abstractmethod
    def metrics(self, choice: Array) -> dict[str, float]:
        """The choice, as it is reported."""

    def sending(self, blocks: Blocks, sample_rates: Array, choice: Array) -> tuple[Blocks, Formats]:
        """The blocks with their formats. A stream that gets no payload has no pilot either."""
        formats = self.formats(blocks, sample_rates, choice)
        is_empty = formats[1] == 0
        if (
            blocks.design.plan.pilots is None
            or is_empty.all()
            or not blocks.symbols[is_empty].any()
        ):
            return blocks, formats
        fewer = blocks.without(is_empty)
        gain = fewer.design.plan.data_share / blocks.design.plan.data_share
        return fewer, self.formats(fewer, gain * sample_rates, choice)

    def predict(self, blocks: Blocks, sample_rates: Array) -> Array:
        """One draw's part of the `tables`, from which `choose` starts."""
        return np.zeros(1)

    @abstractmethod
    def verify(self, draw: int, blocks: Blocks, choice: Array) -> Array:
        """What the real decoder does with the choice on one draw, (rows, users).

        The first three rows are each user's throughput, its failed blocks, and its blocks.
        """

    def stands(self, blocks: Blocks, decoded: Array, earlier: Array, choice: Array) -> bool:
        """Whether what a draw has `decoded` under the `earlier` choice serves for this one."""
        return False

    def luck(self, decoded: Array) -> Array:
        """The deviation (draws, users) of the failures by noise that a few draws may not show."""
        return np.zeros_like(decoded[:, 1])

    @abstractmethod
    def risk(self, tables: Array, choice: Array) -> float:
        """A guide to the worst user's BLER, of which only ratios between choices are used."""

    @abstractmethod
    def delivered(self, tables: Array, decoded: Array, choice: Array, other: Array) -> Array:
        """Each user's throughput under an `other` choice, if `choice` was `decoded` last."""

    @abstractmethod
    def choose(self, tables: Array, choice: Array | None, decoded: Array) -> Array | None:
        """The next choice to verify, or None if the last one was seen to hold."""

    def calibrate(self, state: Calibration) -> Calibration:
        """Design and predict on each draw; then decode each, again after every new choice."""
        state = {"draw": np.array(0)} | state
        draw = int(state["draw"])
        channel = self.scenario.geometry(draw)
        if "choice" not in state:
            state |= self._design(draw, channel, state)
        elif f"precoder_{draw}" in state:
            blocks, name = self._stored_blocks(draw, channel, state), f"decoded_{draw}"
            tried = [choice for key, choice in state.items() if key.startswith("tried")]
            if not (tried and self.stands(blocks, state[name], tried[-1], state["choice"])):
                state[name] = self.verify(draw, blocks, state["choice"])
        state["draw"] = np.array((draw + 1) % self.study.tuning_draws)
        # Nobody knows how many rounds will follow, so each takes half of what is left.
        rounds = ("choice" in state) + sum(key.startswith("tried") for key in state)
        state[PROGRESS] = np.array(1 - 0.5**rounds * (1 - (draw + 1) / self.study.tuning_draws / 2))
        if state["draw"]:
            return state
        if "tables" not in state:
            raise InfeasibleError("objective.min_rate is infeasible on every tuning draw.")
        decoded = np.array([value for key, value in state.items() if key.startswith("decoded")])
        if "choice" in state:
            done = sum(key.startswith("tried") for key in state)
            state |= {f"tried_{done}": state["choice"], f"seen_{done}": decoded}
        if (choice := self.choose(state["tables"], state.get("choice"), decoded)) is None:
            margins = {TUNING_MARGIN + name: np.array(m) for name, m in tuning_margins(self, state)}
            return {"choice": state["choice"], DONE: np.array(True)} | margins
        return state | {"choice": choice}

    def outcome(
        self, choice: Array, delivered: Array, failed: Array, sent: Array
    ) -> dict[str, float]:
        """The metrics of a choice, from each user's throughput, failed blocks and blocks."""
        is_fair = self.scenario.objective.is_fair
        total = delivered.min() if is_fair else group_means(self.scenario, delivered).sum()
        metrics = {"throughput": total, "bler": failed.sum() / max(sent.sum(), 1)}
        for user, throughput in enumerate(delivered):
            metrics[f"throughput_user_{user}"] = throughput
            metrics[f"bler_user_{user}"] = failed[user] / max(sent[user], 1)
        return metrics | self.metrics(choice)

    def blocks(
        self, trial: int, geometry: EquivalentChannel, design: Design, sample_rates: Array
    ) -> Blocks:
        """The design with its steps' mean rates, which on a flat channel are exact."""
        is_exact = is_flat(geometry, design.plan) and self.scenario.receiver.is_modelled(
            design.plan, True
        )
        rates = (
            Trial.of(self.scenario, trial, geometry).as_expected.bound_rates(design)
            if is_exact
            else sample_rates.mean(axis=0)
        )
        return self._blocks(geometry, design, rates)

    def _blocks(self, channel: EquivalentChannel, design: Design, rates: Array) -> Blocks:
        return Blocks(self.scenario, channel, design, rates, self.study.symbols, self.mcs)

    def _design(self, draw: int, channel: EquivalentChannel, state: Calibration) -> Calibration:
        problem = self.problem(draw, channel)
        try:
            design = self.scenario.solve(problem)
        except InfeasibleError:
            return {}
        sample_rates = self.sample_rates(draw, channel, design)
        blocks, plan = self.blocks(draw, channel, design, sample_rates), design.plan.bare
        orders = [one.orders for one in (*problem.plans, *problem.special_cases)]
        if self.scenario.csit.is_observed:
            # Tuning learns from how blocks really fare, as the outer loop of a real link does.
            sample_rates = Trial.of(self.scenario, draw, channel).equalized_rates(design, 1)
        tables, fold = self.predict(blocks, sample_rates), f"fold_{draw % FOLDS}"
        found = {
            "tables": state.get("tables", 0) + tables,
            fold: state.get(fold, 0) + tables.astype(np.float32),
            f"plan_{draw}": np.array(0 if plan.is_uplink else orders.index(plan.orders)),
            f"precoder_{draw}": design.precoder,
            f"rates_{draw}": blocks.rates,
        }
        if not plan.is_filled:
            found[f"bins_{draw}"] = np.array([m.power for m in plan.layers(channel.waveform)])
        if plan.is_uplink:
            found[f"order_{draw}"] = np.array([step.stream for step in plan.steps])
        if plan.slots is not None:
            found[f"slots_{draw}"] = plan.slots
        return found

    def _stored_blocks(self, draw: int, channel: EquivalentChannel, state: Calibration) -> Blocks:
        problem = self.scenario.problem(draw, channel)
        plan = [*problem.plans, *problem.special_cases][int(state[f"plan_{draw}"])]
        if plan.is_uplink:
            order = state[f"order_{draw}"].tolist()
            plan = replace(
                plan, orders=tuple(tuple(sorted(own, key=order.index)) for own in plan.orders)
            )
        if f"bins_{draw}" in state:
            plan = plan.with_bin_power(state[f"bins_{draw}"])
        plan = replace(plan, slots=state.get(f"slots_{draw}"))
        design = self.scenario.on_air(channel, Design(plan, state[f"precoder_{draw}"]))
        return self._blocks(channel, design, state[f"rates_{draw}"])


def upper_bler(failed: Array, sent: Array) -> float:
    """The worst user's BLER plus the margin, from counts (draws, users) that cluster by draw."""
    total = sent.sum(axis=0).clip(1)
    bler = failed.sum(axis=0) / total
    error = np.sqrt(((failed - bler * sent) ** 2).sum(axis=0)) / total
    return min(float((bler + MARGIN * error).max()), 1.0)


def group_means(scenario: Scenario, by_user: Array) -> Array:
    """(..., users) to (..., groups): a multicast message counts once."""
    member = np.equal.outer(scenario.system.user_groups, np.arange(scenario.plan.group_count))
    return by_user @ (member / member.sum(axis=0))
