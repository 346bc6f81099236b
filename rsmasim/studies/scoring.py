"""The rates of a finished design, on errors that it was not tuned on, and its record."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from rsmasim.access import BinAccess, Design
from rsmasim.arrays import NATS_PER_BIT, Array
from rsmasim.link import Lmmse, Symbolwise, decodable_rates
from rsmasim.optimizers.base import finite
from rsmasim.rates import Geometry, is_flat, rate_model
from rsmasim.rates.coupling import couple, printed_rates
from rsmasim.studies.scenario import Purpose, Scenario

# Matrix entries of the channels that are equalised at once.
ENTRIES_AT_ONCE = 2**16


def step_rates(scenario: Scenario, trial: int, geometry: Geometry, design: Design) -> Array:
    """What each step achieves with the scenario's receiver, in nats a sample."""
    receiver, plan = scenario.receiver, design.plan
    if plan.pilot is None and (not isinstance(receiver, Lmmse) or is_flat(geometry, plan)):
        return bound_rates(scenario, trial, geometry, design)
    return equalized_rates(scenario, trial, geometry, design, scenario.csit.samples).mean(axis=0)


def bound_rates(scenario: Scenario, trial: int, geometry: Geometry, design: Design) -> Array:
    """The same under the rate model that designs use, which for LMMSE is the log-det bound."""
    receiver, plan = scenario.receiver, design.plan
    if isinstance(scenario.access, BinAccess) and receiver.detection != "frame":
        bin_power = np.array([stream.bin_power for stream in plan.streams])
        if isinstance(receiver, Symbolwise) and receiver.mui == "printed":
            return printed_rates(geometry, scenario.power, bin_power)
        even = bool((bin_power.sum(axis=0) == 1).all())
        return couple(geometry, scenario.power, receiver.detection == "path", even).rates(bin_power)
    exact = scenario.csit.average == "exact" and is_flat(geometry, plan)
    samples = 1 if exact else scenario.csit.samples
    gains = geometry.belief.sample(samples, scenario.rng(trial, Purpose.SCORE))
    model = rate_model(geometry, plan, receiver.detection, gains, exact)
    return finite(model.rates(design.precoder[None])[0])


def equalized_rates(
    scenario: Scenario, trial: int, geometry: Geometry, design: Design, samples: int
) -> Array:
    """Each step's rate after the equaliser on each error sample, (samples, steps)."""
    rng = scenario.rng(trial, Purpose.SCORE)
    return finite(
        np.concatenate(
            [
                decodable_rates(
                    scenario.links(design, [geometry.paths], part), scenario.receiver, rng
                )
                for part in in_batches(geometry.belief.sample(samples, rng), scenario)
            ]
        )
    )


def in_batches(gains: Array, scenario: Scenario, block_samples: int = 1) -> Iterator[Array]:
    """`gains` in pieces whose channel matrices and blocks of samples stay small."""
    size = max(1, ENTRIES_AT_ONCE // max(scenario.waveform.frame.samples**2, block_samples))
    return (gains[start : start + size] for start in range(0, len(gains), size))


def prelog(scenario: Scenario) -> float:
    """What turns nats a sample into the reported bit/s/Hz."""
    access = scenario.access
    return (access.prelog if isinstance(access, BinAccess) else 1) / NATS_PER_BIT


def group_metrics(scenario: Scenario, group_rates: Array) -> dict[str, float]:
    """The metrics that follow from the groups' rates, which are in bit/s/Hz."""
    total, squares = group_rates.sum(), group_rates @ group_rates
    weights = scenario.objective.group_weights(len(group_rates))
    users = enumerate(scenario.system.user_groups)
    return {
        "sum_rate": total,
        "weighted_sum_rate": weights @ group_rates,
        "min_rate": group_rates.min(),
        "jain_index": total**2 / (len(group_rates) * squares) if squares > 0 else 1.0,
    } | {f"rate_user_{user}": group_rates[group] for user, group in users}


def rate_metrics(
    scenario: Scenario, design: Design, rates: Array
) -> tuple[dict[str, float], Array]:
    """The metrics for the steps' `rates`, and the groups' shares (streams, groups) in bit/s/Hz."""
    plan = design.plan
    shares = scenario.objective.shares(plan, plan.stream_rates(rates)) * prelog(scenario)
    common = shares[plan.is_common].sum()
    return group_metrics(scenario, shares.sum(axis=0)) | {"common_rate": common}, shares


def design_records(
    scenario: Scenario, geometry: Geometry, design: Design, shares: Array | None = None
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
