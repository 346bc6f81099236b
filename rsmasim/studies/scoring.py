"""From a design's rates to its metrics, and its record."""

from typing import Any

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import NATS_PER_BIT, Array
from rsmasim.csit import ChannelEstimate
from rsmasim.metrics import rate_metrics_of
from rsmasim.rates.base import finite
from rsmasim.rates.maps import Context, MappedModel
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.trial import Trial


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


def objective_metrics(trial: Trial, design: Design, shares: Array) -> dict[str, float]:
    """The objective's own metrics, for the `shares` that `rate_metrics` gave."""
    scenario = trial.scenario
    if scenario.objective.is_linear and not scenario.objective.defines("metrics"):
        return {}
    power = scenario.watts * float(design.plan.power(design.precoder))
    group_rates = shares.sum(axis=0) / prelog(scenario)

    def on_samples() -> Array:
        return scenario.waveform.airtime * trial.sample_rates(design)

    return scenario.objective.metrics(design, group_rates, power, on_samples)


def side_metrics(trial: Trial, design: Design, rates: Array) -> dict[str, float]:
    """What the constraints and any eavesdroppers make of a design whose steps have the `rates`."""
    scenario, plan, precoder = trial.scenario, design.plan, design.precoder
    if not (scenario.constraint.each or scenario.system.eavesdroppers):
        return {}
    rules, objective = scenario.rules(trial.number, True), scenario.objective
    found = rules.metrics(plan, precoder) if rules else {}
    if mapping := objective.rate_map(scenario.listeners(trial.number, "eavesdroppers", True)):
        steady = MappedModel(
            plan, lambda _: (rates[None], np.zeros((1, len(rates), *precoder.shape)))
        )
        context = Context(
            trial.truth.belief, scenario.csit.samples, scenario.csit.average == "exact", False
        )
        left = finite(mapping.wrap(steady, context).rates(precoder[None])[0])
        shares = split(scenario, design, scenario.waveform.airtime * plan.stream_rates(left))
        weights = objective.group_weights(plan.group_count)
        found[objective.metric] = shares.sum(axis=0) @ weights * prelog(scenario)
    return found


def split(scenario: Scenario, design: Design, stream_rates: Array) -> Array:
    """The objective's split of rates in nats, (..., streams) to (..., streams, groups)."""
    objective, plan = scenario.objective, design.plan
    if objective.is_linear:
        return objective.shares(plan, stream_rates)
    return objective.shares(plan, stream_rates, scenario.watts * plan.power(design.precoder))


def design_records(
    trial: Trial, design: Design, shares: Array | None = None
) -> dict[str, list[dict[str, Any]]]:
    """With `save_designs`, the rows from which the trial's rates can be recomputed."""
    if not trial.scenario.save_designs:
        return {}
    plan, layers = design.plan, design.plan.layers(trial.scenario.waveform)
    beams, powers = (
        plan.beams(design.precoder),
        [one.power.astype(float).tolist() for one in layers],
    )
    scenario, senders = trial.scenario, trial.scenario.system.senders
    row = scenario.layout.shape[0]
    spacing = np.nan if plan.is_uplink else scenario.layout.spacing_wavelengths
    designs = [
        {
            "stream": plan.streams[s].name,
            "antenna": antenna,
            "re": beams[tile, layer, antenna, s].real,
            "im": beams[tile, layer, antenna, s].imag,
            "bin_power": powers[s],
            "decoding_position": [order.index(s) if s in order else -1 for order in plan.orders],
            "time_share": plan.time_shares[s],
            "shares": (np.full(plan.group_count, np.nan) if shares is None else shares[s]).tolist(),
            "tile": tile,
            "layer": layer,
            "transmitter": antenna * senders // beams.shape[2],
            "position_wavelengths": antenna % row * spacing,
            **scenario.hardware(trial.number).columns(antenna),
        }
        for s, tile, layer, antenna in np.ndindex(beams.shape[3], *beams.shape[:3])
        if layer < plan.streams[s].layers
    ]
    # An uplink's channel is saved as it was drawn, from the base to the users.
    estimate = scenario.estimate(trial.number) if plan.is_uplink else trial.estimate.belief
    records = {"designs": designs, "channels": _path_rows(estimate, scenario.system.transmitters)}
    if trial.truth is not trial.estimate:
        truth = ChannelEstimate.exact(scenario.paths(trial.number))
        records["true_channels"] = _path_rows(truth, scenario.system.transmitters)
    return records


def _path_rows(estimate: ChannelEstimate, transmitters: int) -> list[dict[str, Any]]:
    paths, arrivals = estimate.paths, estimate.paths.arrivals
    sources = np.abs(paths.steering).argmax(axis=2) * transmitters // paths.steering.shape[2]
    return [
        {
            "user": place[0],
            "path": place[1],
            "gain_re": paths.gain[place].real,
            "gain_im": paths.gain[place].imag,
            "error_variance": float(estimate.error_variance[place]),
            "delay_samples": float(paths.delay_samples[place]),
            "doppler_bins": float(paths.doppler_bins[place]),
            "steering_re": paths.steering[place].real.tolist(),
            "steering_im": paths.steering[place].imag.tolist(),
            "arrival_re": arrivals[place].real.tolist(),
            "arrival_im": arrivals[place].imag.tolist(),
            "transmitter": int(sources[place]),
        }
        for place in np.ndindex(paths.gain.shape)
    ]
