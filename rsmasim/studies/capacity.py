"""The ceiling of a channel, as a series of its own."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rsmasim.arrays import NATS_PER_BIT
from rsmasim.errors import InputError
from rsmasim.measurement import Calibration, Measurement
from rsmasim.rates.capacity import dirty_paper_rates, frame_capacity
from rsmasim.registry import register
from rsmasim.schema import Unread
from rsmasim.studies.outage import CountsOutage
from rsmasim.studies.rate import unread_without_link
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.scoring import group_metrics


@register("capacity")
@dataclass(frozen=True)
class Capacity(CountsOutage):
    """Capacity with a known channel: water-filling for one user, dirty-paper coding if flat."""

    needs = {"csit": ("perfect",), "objective": ("sum_rate",)}

    def measure_one(self, scenario: Scenario, trial: int, calibration: Calibration) -> Measurement:
        """The capacity of one draw, in bit/s/Hz."""
        channel = scenario.geometry(trial)
        weights = channel.paths.gain[..., None] * channel.paths.steering
        if scenario.reach.is_flat:
            priorities = scenario.objective.group_weights(channel.users)
            rates = dirty_paper_rates(weights.sum(axis=1), scenario.power, priorities)
        else:
            matrices = channel.through(0, weights[0].T).matrix
            rates = np.array([frame_capacity(matrices, scenario.power)])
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
        if (
            system.power_limit != "sum"
            or scenario.plan.group_count < system.users
            or scenario.objective.serves_all
        ):
            raise InputError(
                "study=capacity is refused with system.groups, objective.min_rate or "
                "system.power_limit=per_antenna: it takes single users under a sum power limit."
            )
        yield from ()

    def memory(self, scenario: Scenario) -> float:
        matrices = 0 if scenario.reach.is_flat else 3 * scenario.system.antennas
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
