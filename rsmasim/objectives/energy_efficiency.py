"""Energy efficiency."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from rsmasim.arrays import NATS_PER_BIT, Array
from rsmasim.objectives.base import Objective
from rsmasim.registry import register
from rsmasim.schema import Between


@register("energy_efficiency")
@dataclass(frozen=True)
class EnergyEfficiency(Objective):
    """The sum rate in bit/s/Hz over the power drawn: P / amplifier_efficiency + circuit_power.

    Powers are in watts on a physical axis, and otherwise relative to the noise, as the SNR is.

    Attributes:
        circuit_power: The power drawn whatever is sent: in watts on a physical axis, and otherwise
            over the noise.
        amplifier_efficiency: The share of the amplifier's power that is radiated.
    """

    metric = "energy_efficiency"

    circuit_power: Annotated[float, Between(0, 1e30)] = 1.0
    amplifier_efficiency: Annotated[float, Between(1e-6, 1)] = 0.35

    def value(self, group_rates: Array, power: Array | float = 1.0) -> Array:
        """Rates (..., groups) in nats and powers (...) to bit/s/Hz per unit of power."""
        return group_rates.sum(axis=-1) / NATS_PER_BIT / self._drawn(power)

    def gradient(self, group_rates: Array, power: Array | float) -> tuple[Array, Array]:
        """The value's slopes in the rates (..., groups) and in the power (...)."""
        drawn = self._drawn(power)
        by_power = -self.value(group_rates, power) / (drawn * self.amplifier_efficiency)
        return np.ones_like(group_rates) / (NATS_PER_BIT * drawn[..., None]), by_power

    def values(self, group_rates: Array, power: Array | float) -> dict[str, Any]:
        return {self.metric: self.value(group_rates, power), "transmit_power": power}

    def _split(self, rate: Array, group_rates: Array, carried: Array) -> Array:
        return rate[..., None] / carried.sum() * np.ones(carried.sum())

    def _drawn(self, power: Array | float) -> Array:
        return np.maximum(np.divide(power, self.amplifier_efficiency) + self.circuit_power, 1e-300)
