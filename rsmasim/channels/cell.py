"""A terrestrial cell, whose users lie at random distances."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any

import numpy as np

from rsmasim.arrays import Array, from_db, phasor
from rsmasim.channels.base import ChannelFacts, Dimensions
from rsmasim.channels.budget import (
    Budget,
    BudgetedChannel,
    free_space_loss_db,
    in_disc,
    thermal_noise_dbm,
)
from rsmasim.channels.ends import side_by_side
from rsmasim.channels.flat import Rayleigh
from rsmasim.channels.paths import Paths
from rsmasim.channels.reflection import Hops, Site, fading_hops
from rsmasim.errors import InputError
from rsmasim.registry import register
from rsmasim.schema import Between, Hertz, Unread

ROOM_KELVIN, BASE_NOISE_FIGURE_DB = 290.0, 5.0
Metres = Annotated[float, Between(1, 1e6)]


@register("cell")
@dataclass(frozen=True)
class Cell(BudgetedChannel, Rayleigh):
    """Users dropped in a disc, with path loss, shadowing and flat fading; power is in dBm.

    The path loss in dB at the distance d is that of free space at 1 m, plus
    10 `path_loss_exponent` log10(d / 1 m), plus Gaussian shadowing: the close-in model of Sun et
    al., "Propagation Path Loss Models for 5G Urban Micro- and Macro-Cellular Scenarios".

    Attributes:
        radius_m: The cell's radius.
        min_distance_m: No user is closer to the transmitter than this.
        path_loss_exponent: The loss grows by 10 times this many dB for each tenfold distance.
        shadowing_db: The standard deviation of the shadowing.
        carrier_hz: The carrier frequency, which sets the loss at 1 m.
        bandwidth_hz: The bandwidth, which sets the noise and the rates in Mbit/s.
        noise_figure_db: The receivers' noise above that of 290 K. On the uplink the default is 5.
        site_distance_m: The distance between neighbouring transmitters, which stand on a ring
            around the centre; by default the radius.
    """

    draws_path_loss = True
    surface_keys = ("position_m", "path_loss_exponent")

    _: KW_ONLY
    radius_m: Metres = 500.0
    min_distance_m: Metres = 10.0
    path_loss_exponent: Annotated[float, Between(0, 10)] = 3.0
    shadowing_db: Annotated[float, Between(0, 30)] = 8.0
    carrier_hz: Hertz = 2e9
    bandwidth_hz: Hertz = 10e6
    noise_figure_db: Annotated[float, Between(0, 100)] = 7.0
    site_distance_m: Metres | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_distance_m > self.radius_m:
            raise InputError(
                f"channel.min_distance_m={self.min_distance_m:g} is refused: it lies beyond "
                f"channel.radius_m={self.radius_m:g}."
            )

    def draw(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """Flat fading, times each user's path gain."""
        gain_db = self.budget(layout, rng).gain_db
        return super().draw(layout, trial, rng).amplified(10 ** (gain_db / 10))

    def draw_all(self, layout: Dimensions, trial: int, rng: np.random.Generator) -> Paths:
        """Each transmitter has its own distance to a user, its own shadowing and its own fading."""
        if layout.transmitters == 1:
            return self.draw_heard(layout, trial, rng)
        gains = 10 ** (self._budgets(layout, rng).gain_db / 10)
        fading = Rayleigh(
            self.rician_factor_db, self.correlation, shadowed_rician=self.shadowed_rician
        )
        return side_by_side([fading.draw_heard(layout, trial, rng).amplified(g) for g in gains])

    def budget(self, layout: Dimensions, rng: np.random.Generator) -> Budget:
        """Drop the users uniformly over the cell's area, and draw their shadowing."""
        return self._budgets(layout, rng).strongest()

    def suggests(self, parts: Mapping[str, Any]) -> dict[str, Any]:
        """A base station has a quieter receiver than a handset."""
        return (
            {"channel.noise_figure_db": BASE_NOISE_FIGURE_DB} if parts["system"].is_uplink else {}
        )

    def unread(self, scenario: ChannelFacts) -> Unread:
        yield from super().unread(scenario)
        if scenario.layout.transmitters == 1:
            yield "site_distance_m", "there is only one transmitter"

    def hops(self, layout: Dimensions, trial: int, site: Site, *rngs: np.random.Generator) -> Hops:
        """Each hop has the close-in loss with the surface's exponent, and no shadowing."""
        place_m = self.radius_m / 2 if site.position_m is None else site.position_m
        inward, outward = (
            from_db(-free_space_loss_db(1e-3, self.carrier_hz).item())
            * np.abs(ends_m - place_m).clip(1) ** -site.path_loss_exponent
            for ends_m in self._places_m(layout, rngs[2])
        )
        inward = inward.repeat(layout.antennas)
        return fading_hops(site.elements, inward, outward, layout.user_antennas, rngs)

    def _places_m(self, layout: Dimensions, rng: np.random.Generator) -> tuple[Array, Array]:
        """Those of the transmitters and of the users, as x + jy."""
        area, bearing = rng.random((2, layout.users))
        users_m = self.radius_m * in_disc(area, bearing, self.min_distance_m / self.radius_m)
        count, apart_m = layout.transmitters, self.site_distance_m or self.radius_m
        ring_m = apart_m / (2 * np.sin(np.pi / count)) if count > 1 else 0
        return ring_m * phasor(np.arange(count) / count), users_m

    def _budgets(self, layout: Dimensions, rng: np.random.Generator) -> Budget:
        """To each transmitter, (transmitters, users)."""
        bases_m, users_m = self._places_m(layout, rng)
        distance_m = np.abs(users_m - bases_m[:, None])
        shadowing_db = self.shadowing_db * rng.standard_normal(distance_m.shape)
        return self._budget_at(distance_m.clip(self.min_distance_m), shadowing_db)

    def nominal_budget(self, layout: Dimensions) -> tuple[str, Budget, str]:
        """The budget at the cell's edge, without shadowing."""
        edge = self._budget_at(np.array([self.radius_m]), 0.0)
        return "at the cell's edge, unshadowed", edge, f"noise {self.noise_level_dbm():.1f} dBm"

    def least_path_loss_db(self, layout: Dimensions) -> float:
        return float(self._budget_at(np.array([self.min_distance_m]), 0.0).path_loss_db[0])

    def noise_level_dbm(self) -> float:
        """k T B at 290 K, plus the noise figure."""
        return thermal_noise_dbm(ROOM_KELVIN, self.bandwidth_hz) + self.noise_figure_db

    def occupied_bandwidth_hz(self) -> float:
        return self.bandwidth_hz

    def _budget_at(self, distance_m: Array, shadowing_db: Array | float) -> Budget:
        spreading_db = 10 * self.path_loss_exponent * np.log10(distance_m)
        loss_db = free_space_loss_db(1e-3, self.carrier_hz) + spreading_db + shadowing_db
        return Budget(distance_m / 1e3, loss_db, -loss_db)
