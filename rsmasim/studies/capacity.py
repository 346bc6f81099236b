"""The ceiling of a channel, as a series of its own."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rsmasim.arrays import NATS_PER_BIT, Array
from rsmasim.channels import Paths
from rsmasim.csit import ChannelEstimate
from rsmasim.errors import InputError, refuse_first
from rsmasim.measurement import Calibration, Measurement
from rsmasim.rates import EquivalentChannel
from rsmasim.rates.capacity import dirty_paper_rates, frame_capacity
from rsmasim.rates.matrix_capacity import downlink_rates, fair_uplink_rates, uplink_rates
from rsmasim.registry import register
from rsmasim.schema import Unread
from rsmasim.studies.outage import CountsOutage
from rsmasim.studies.rate import unread_without_link
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.scoring import group_metrics

# Every set of users has a bound of its own.
MOST_FAIR_USERS = 10


@register("capacity")
@dataclass(frozen=True)
class Capacity(CountsOutage):
    """Capacity with a known channel: water-filling for one user, and for several if it is flat.

    That is dirty-paper coding on the downlink. On the uplink it is the best point of the capacity
    region, which may also be the fairest.
    """

    needs = {"csit": ("perfect",), "objective": ("sum_rate", "max_min")}
    takes_constraints = False

    def measure_one(self, scenario: Scenario, trial: int, calibration: Calibration) -> Measurement:
        """The capacity of one draw, in bit/s/Hz."""
        paths = scenario.paths(trial)
        rates = (
            _flat_rates(scenario, paths)
            if scenario.reach.is_flat
            else _frame_rates(scenario, paths)
        )
        rates = rates * scenario.waveform.airtime / NATS_PER_BIT
        metrics = group_metrics(scenario, rates)
        metrics["spectral_efficiency"] = metrics["sum_rate"]
        return Measurement({**metrics, **self.outage(scenario, rates)})

    def check(self, scenario: Scenario) -> Iterator[str]:
        """Refuse a system whose capacity has no such form."""
        system = scenario.system
        if system.users > 1 and not scenario.reach.is_flat:
            raise InputError(
                f"study=capacity is refused for system.users={system.users} on channel="
                f"{scenario.channel.name}: it takes one user, or several on a flat channel."
            )
        is_each, is_fair = system.power_limit != "sum", scenario.objective.is_fair
        causes = {
            "system.groups": len(set(system.user_groups)) < system.users,
            "objective.min_rate": scenario.objective.serves_all and not is_fair,
            "system.cooperation=coordinated": system.is_coordinated,
            "objective=max_min on the downlink": is_fair and not system.is_uplink,
            f"objective=max_min for over {MOST_FAIR_USERS} users": is_fair
            and system.users > MOST_FAIR_USERS,
            "system.power_limit=per_antenna here": is_each
            and (system.is_uplink or not scenario.reach.is_flat),
            "several transmitters on a channel that is not flat": system.senders > 1
            and not scenario.reach.is_flat,
        }
        refuse_first(
            causes,
            "study=capacity is refused with",
            ": it has the weighted sum capacity of single users, and the max-min capacity of an "
            "uplink.",
        )
        yield from ()

    def memory(self, scenario: Scenario) -> float:
        matrices = (
            0
            if scenario.reach.is_flat
            else 3 * scenario.system.base_antennas * scenario.layout.user_antennas**2
        )
        return matrices * scenario.waveform.frame.samples**2

    def prelog(self, scenario: Scenario) -> float:
        """1, since a capacity belongs to no scheme."""
        return 1.0

    def tells_bins_apart(self, scenario: Scenario) -> bool:
        """False, since every unitary waveform has the same capacity."""
        return False

    def unread(self, scenario: Scenario) -> Unread:
        yield from unread_without_link(scenario)
        keys = "optimizer optimizer.* receiver receiver.* access.* precoding.* csit.* save_designs"
        # Other schemes bring their own system along, and SDMA is the way to ask for none.
        is_idle = scenario.plan.is_plain and (
            scenario.plan.is_shared.any() or scenario.plan.time_share < 1
        )
        yield keys + " access" * bool(is_idle), "study=capacity designs nothing"


def _flat_rates(scenario: Scenario, paths: Paths) -> Array:
    weights, limit = scenario.objective.group_weights(len(paths.gain)), scenario.limit
    if scenario.system.is_uplink:
        gains = np.sqrt(scenario.power) * paths.flat_matrices.swapaxes(1, 2)
        return (
            fair_uplink_rates(gains) if scenario.objective.is_fair else uplink_rates(gains, weights)
        )
    if paths.arrival is None and limit.is_whole:
        return dirty_paper_rates(paths.flat_channel, limit.total, weights)
    channel = np.sqrt(limit.total) * paths.flat_matrices
    return downlink_rates(channel, weights, limit.owners(channel.shape[2]))


def _frame_rates(scenario: Scenario, paths: Paths) -> Array:
    """One user's. The transposed channel of an uplink has the same paths in time."""
    ends = paths.steering[0].T, paths.arrivals[0].T
    sending, hearing = ends[::-1] if scenario.system.is_uplink else ends
    channel = EquivalentChannel(ChannelEstimate.exact(paths), scenario.waveform)
    matrices = np.hstack([channel.through(0, sending * own * paths.gain).matrix for own in hearing])
    return np.array([frame_capacity(matrices, scenario.power)])
