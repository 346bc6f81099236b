"""Link budgets: what all channels in physical units share."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rsmasim.arrays import Array, phasor
from rsmasim.channels.base import Channel, ChannelFacts, Dimensions
from rsmasim.constants import BOLTZMANN_J_K, SPEED_OF_LIGHT_M_S
from rsmasim.errors import InputError


def free_space_loss_db(distance_km: Array | float, carrier_hz: float) -> Array:
    """20 log10(4 pi d f / c), as in TR 38.811, eq. 6.6-2."""
    return 20 * np.log10(4e3 * np.pi * carrier_hz / SPEED_OF_LIGHT_M_S * distance_km)


def thermal_noise_dbm(kelvin: float, bandwidth_hz: float) -> float:
    """10 log10(k T B / 1 mW)."""
    return 30 + 10 * float(np.log10(BOLTZMANN_J_K * kelvin * bandwidth_hz))


def in_disc(area: Array, bearing: Array, hole: float = 0.0) -> Array:
    """Points x + jy that are uniform in the unit disc outside the radius `hole`.

    `area` and `bearing` are uniform on [0, 1).
    """
    return np.sqrt(hole**2 + (1 - hole**2) * area) * phasor(bearing)


class Budget(NamedTuple):
    """One trial's link budgets, before small-scale fading; each array is (users,).

    `gain_db` is what a user gets from one antenna: the antennas' gains less all losses.
    """

    slant_range_km: Array
    path_loss_db: Array
    gain_db: Array

    def strongest(self) -> "Budget":
        """Of budgets to several transmitters (transmitters, users), each user's best."""
        best = self.gain_db.argmax(axis=0)[None]
        return Budget(*(np.take_along_axis(one, best, axis=0)[0] for one in self))


class BudgetedChannel(Channel):
    """A channel in physical units. `draw` must begin with the random numbers of `budget`."""

    def budget(self, layout: Dimensions, rng: np.random.Generator) -> Budget:
        """The link budgets of the trial that `draw` makes from the same generator."""
        raise NotImplementedError

    def transmit_axes(self) -> tuple[str, ...]:
        return ("power_dbm",)

    def element_power(self, scenario: ChannelFacts) -> float:
        """The power that the budget puts on its one antenna, over the noise."""
        return scenario.power

    def metrics(self, scenario: ChannelFacts, trial: int) -> dict[str, float]:
        return self.budget_metrics(
            scenario, self.budget(scenario.layout, scenario.channel_rng(trial))
        )

    def budget_metrics(self, scenario: ChannelFacts, budget: Budget) -> dict[str, float]:
        """The means over the users, and each user's SNR."""
        snr_db = self._snr_db(scenario, budget.gain_db).tolist()
        return {
            "slant_range_km": float(budget.slant_range_km.mean()),
            "path_loss_db": float(budget.path_loss_db.mean()),
        } | {f"snr_db_user_{user}": value for user, value in enumerate(snr_db)}

    def nominal_budget(self, layout: Dimensions) -> tuple[str, Budget, str]:
        """For the reader: a typical place, the budget there, and its fixed terms."""
        raise NotImplementedError

    def verify(self, scenario: ChannelFacts) -> Iterator[str]:
        if (loss_db := self.least_path_loss_db(scenario.layout)) < 0:
            raise InputError(
                f"channel={self.name} is refused: its path loss comes to {loss_db:.1f} dB, and "
                "cannot be negative. Check channel.carrier_hz and the distances."
            )
        yield from super().verify(scenario)

    def least_path_loss_db(self, layout: Dimensions) -> float:
        """The loss at the shortest distance, without shadowing."""
        return float(self.nominal_budget(layout)[1].path_loss_db.min())

    def describe(self, scenario: ChannelFacts) -> Iterator[str]:
        place, budget, terms = self.nominal_budget(scenario.layout)
        if losses := scenario.system.user_loss_db:
            terms += f", users' own loss {listed(np.array(losses))} dB"
        unit = "dBm" if scenario.power_axis == "power_dbm" else "W a feed"
        yield (
            f"Link budget {place}: distance {listed(budget.slant_range_km, '.5g')} km, path loss "
            f"{listed(budget.path_loss_db)} dB, {terms}. At {scenario.level:g} {unit}, one antenna "
            f"gives an SNR of {listed(self._snr_db(scenario, budget.gain_db))} dB."
        )

    def _snr_db(self, scenario: ChannelFacts, gain_db: Array) -> Array:
        own_loss_db = np.array(scenario.system.user_loss_db or 0.0)
        return 10 * np.log10(self.element_power(scenario)) + gain_db - own_loss_db


def listed(values: Array, form: str = ".1f") -> str:
    """One number if all users have the same, each user's if they are few, or else the range."""
    texts = [f"{value:{form}}" for value in np.ravel(values)]
    if len(set(texts)) == 1:
        return texts[0]
    return "/".join(texts) if len(texts) <= 4 else f"{values.min():{form}} to {values.max():{form}}"
