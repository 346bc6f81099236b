"""The rates of a finished design, on errors that it was not tuned on, and its record."""

from typing import Any

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import NATS_PER_BIT, Array
from rsmasim.metrics import rate_metrics_of
from rsmasim.rates import EquivalentChannel
from rsmasim.studies.scenario import Purpose, Scenario


def step_rates(
    scenario: Scenario, trial: int, geometry: EquivalentChannel, design: Design
) -> Array:
    """What each step achieves with the scenario's receiver, in nats a sample."""
    return scenario.receiver.step_rates(geometry, design, *_averaging(scenario, trial))


def bound_rates(
    scenario: Scenario, trial: int, geometry: EquivalentChannel, design: Design
) -> Array:
    """The same by the receiver's rate model, which for LMMSE is the log-det bound."""
    return scenario.receiver.bound_rates(geometry, design, *_averaging(scenario, trial))


def equalized_rates(
    scenario: Scenario, trial: int, geometry: EquivalentChannel, design: Design, samples: int
) -> Array:
    """Each step's rate after the equaliser on each error sample, (samples, steps)."""
    rng = scenario.rng(trial, Purpose.SCORE)
    gains = geometry.belief.sample(samples, rng)
    return scenario.receiver.equalized_rates(geometry, design, gains, rng)


def sample_rates(
    scenario: Scenario, trial: int, geometry: EquivalentChannel, design: Design
) -> Array:
    """Each step's rate on each of `csit.samples` fresh errors, (samples, steps)."""
    samples, _, rng = _averaging(scenario, trial)
    gains = geometry.belief.sample(samples, rng)
    return scenario.receiver.sample_rates(geometry, design, gains, rng)


def _averaging(scenario: Scenario, trial: int) -> tuple[int, bool, np.random.Generator]:
    return (
        scenario.csit.samples,
        scenario.csit.average == "exact",
        scenario.rng(trial, Purpose.SCORE),
    )


def prelog(scenario: Scenario) -> float:
    """What turns nats a sample into the reported bit/s/Hz."""
    return scenario.access.prelog / NATS_PER_BIT


def group_metrics(scenario: Scenario, group_rates: Array) -> dict[str, float]:
    """The metrics that follow from the groups' rates, which are in bit/s/Hz."""
    weights = scenario.objective.group_weights(len(group_rates))
    return rate_metrics_of(group_rates, weights, scenario.system.user_groups)


def rate_metrics(
    scenario: Scenario, design: Design, rates: Array
) -> tuple[dict[str, float], Array]:
    """The metrics for the steps' `rates`, and the groups' shares (streams, groups) in bit/s/Hz."""
    plan = design.plan
    charged = scenario.waveform.airtime * plan.stream_rates(rates)
    shares = split(scenario, design, charged) * prelog(scenario)
    common = shares[plan.is_common].sum()
    return group_metrics(scenario, shares.sum(axis=0)) | {"common_rate": common}, shares


def objective_metrics(
    scenario: Scenario, trial: int, geometry: EquivalentChannel, design: Design, shares: Array
) -> dict[str, float]:
    """The objective's own metrics, for the `shares` that `rate_metrics` gave."""
    if scenario.objective.is_linear and not scenario.objective.defines("metrics"):
        return {}
    power = scenario.watts * float(design.plan.power(design.precoder))
    group_rates = shares.sum(axis=0) / prelog(scenario)

    def on_samples() -> Array:
        return scenario.waveform.airtime * sample_rates(scenario, trial, geometry, design)

    return scenario.objective.metrics(design, group_rates, power, on_samples)


def split(scenario: Scenario, design: Design, stream_rates: Array) -> Array:
    """The objective's split of rates in nats, (..., streams) to (..., streams, groups)."""
    objective, plan = scenario.objective, design.plan
    if objective.is_linear:
        return objective.shares(plan, stream_rates)
    return objective.shares(plan, stream_rates, scenario.watts * plan.power(design.precoder))


def design_records(
    scenario: Scenario, geometry: EquivalentChannel, design: Design, shares: Array | None = None
) -> dict[str, list[dict[str, Any]]]:
    """With `save_designs`, the rows from which the trial's rates can be recomputed."""
    if not scenario.save_designs:
        return {}
    plan, paths = design.plan, geometry.paths
    layers = plan.layers(scenario.waveform)
    designs = [
        {
            "stream": plan.streams[s].name,
            "antenna": antenna,
            "re": design.precoder[antenna, s].real,
            "im": design.precoder[antenna, s].imag,
            "bin_power": layers[s].power.astype(float).tolist(),
            "decoding_position": [order.index(s) if s in order else -1 for order in plan.orders],
            "time_share": plan.time_shares[s],
            "shares": (np.full(plan.group_count, np.nan) if shares is None else shares[s]).tolist(),
        }
        for s, antenna in np.ndindex(design.precoder.T.shape)
    ]
    channels = [
        {
            "user": place[0],
            "path": place[1],
            "gain_re": paths.gain[place].real,
            "gain_im": paths.gain[place].imag,
            "error_variance": float(geometry.belief.error_variance[place]),
            "delay_samples": float(paths.delay_samples[place]),
            "doppler_bins": float(paths.doppler_bins[place]),
            "steering_re": paths.steering[place].real.tolist(),
            "steering_im": paths.steering[place].imag.tolist(),
        }
        for place in np.ndindex(paths.gain.shape)
    ]
    return {"designs": designs, "channels": channels}
