"""Rates and their gradients for a whole batch of known flat channels at once."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rsmasim._support.origin import is_built_in
from rsmasim.access import Plan
from rsmasim.arrays import Array, energy, hermitian
from rsmasim.batch.prices import priced
from rsmasim.metrics import rate_metrics_of
from rsmasim.studies import Scenario
from rsmasim.studies.rate import Rate
from rsmasim.studies.scoring import prelog

# So many trials stay in the processor's cache.
AT_ONCE = 2048


def applies(scenario: Scenario) -> bool:
    """Whether ln(1 + SINR) says all that the scenario would report."""
    plan, objective, study = scenario.plan, scenario.objective, scenario.study
    parts = scenario.channel, scenario.receiver, scenario.access
    return (
        all(map(is_built_in, parts))
        and type(study) is Rate
        and study.outage_rate is None
        and scenario.csit.is_exact
        and scenario.channel.as_known() is scenario.channel
        and scenario.system.is_plain
        and scenario.is_flat
        and scenario.averages_by_model
        and not (scenario.is_extended or scenario.has_pilots or scenario.system.is_coordinated)
        and not (scenario.channel.defines("metrics") or scenario.channel.occupied_bandwidth_hz())
        and not (objective.serves_all and objective.defines("require"))
        and not objective.defines("metrics")
        and plan.time_share == 1
        and len(_plans(scenario, np.arange(scenario.system.users))) == 1
    )


class Heard(NamedTuple):
    """The `amplitudes` (trials, users, streams), and each step's `total` and `rest` power."""

    amplitudes: Array
    total: Array
    rest: Array


def by_plan(scenario: Scenario, channels: Array) -> Iterator[tuple[Plan, Array | slice]]:
    """Each plan with some of the trials that have it. NOMA's follows the users' strengths."""
    rising = _plans(scenario, np.arange(channels.shape[1]))[0]
    if rising.orders == scenario.plan.orders:
        yield from ((rising, slice(i, i + AT_ONCE)) for i in range(0, len(channels), AT_ONCE))
        return
    ranks = energy(channels).sum(axis=2).argsort(axis=1).argsort(axis=1)
    orders, kinds = np.unique(ranks, axis=0, return_inverse=True)
    members = np.split(
        kinds.ravel().argsort(kind="stable"), np.bincount(kinds.ravel()).cumsum()[:-1]
    )
    for order, trials in zip(orders, members, strict=True):
        yield _plans(scenario, order)[0], trials


def _plans(scenario: Scenario, ranks: Array) -> list[Plan]:
    """Those for users whose strengths have these ranks, from the weakest."""
    return scenario.plans_for(scenario.audience(ranks + 1.0), with_cases=False)[0]


def metrics(scenario: Scenario, plan: Plan, channels: Array, precoders: Array) -> dict[str, Array]:
    """Those of `study=rate`, each (trials,)."""
    _, total, rest = _heard(plan, channels, precoders)
    objective, rates = scenario.objective, scenario.waveform.airtime * np.log(total / rest)
    power = 1.0 if objective.is_linear else scenario.watts * plan.power(precoders)
    shares = objective.shares(plan, plan.stream_rates(rates), power)
    nats, unit = shares.sum(axis=1), prelog(scenario)
    found = rate_metrics_of(
        unit * nats, objective.group_weights(plan.group_count), plan.user_groups
    )
    found["common_rate"] = unit * np.einsum("tsg->t", shares[:, plan.is_common])
    return found | ({} if objective.is_linear else objective.values(nats, power))


def slopes(
    scenario: Scenario, plan: Plan, channels: Array, precoders: Array
) -> tuple[Array, Array]:
    """The objective (trials,), and its gradient in the precoders."""
    (amplitudes, total, rest), airtime = (
        _heard(plan, channels, precoders),
        scenario.waveform.airtime,
    )
    values, prices, in_power = priced(scenario, plan, airtime * np.log(total / rest), precoders)
    with_it, without = _sums(plan)
    weights = (prices / total) @ with_it.T - (prices / rest) @ without.T
    pulls = hermitian(channels) @ (2 * airtime * weights.reshape(amplitudes.shape) * amplitudes)
    return values, pulls if in_power is None else pulls + in_power


def _heard(plan: Plan, channels: Array, precoders: Array) -> Heard:
    powers = energy(amplitudes := channels @ precoders).reshape(len(channels), -1)
    # With the trials last in memory, the sums and minima over a few streams run along them.
    return Heard(amplitudes, *((1 + one.T @ powers.T).T for one in _sums(plan)))


def _sums(plan: Plan) -> Array:
    """Which of the (users x streams) powers each step hears, with and without its own stream."""

    def find() -> Array:
        sums = np.zeros((2, len(plan.orders), len(plan.streams), len(plan.steps)))
        for index, step in enumerate(plan.steps):
            sums[:, step.user, list(plan.cancelled(step)), index] = plan.residual
            sums[:, step.user, list(step.undecoded), index] = 1
            sums[1, step.user, step.stream, index] = 0
        return sums.reshape(2, -1, len(plan.steps))

    return plan.keep("sums", find)
