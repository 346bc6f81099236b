"""Block diagonalisation, the closed-form baseline for users with several antennas."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array, energy, hermitian
from rsmasim.errors import InputError
from rsmasim.optimizers.closed_form import ClosedForm
from rsmasim.optimizers.problem import Problem
from rsmasim.optimizers.starts import even_precoder
from rsmasim.rates.choice import RateFacts
from rsmasim.registry import register


@register("bd")
@dataclass(frozen=True)
class BlockDiagonalization(ClosedForm):
    """Block diagonalisation: no private stream reaches another user, and water-filling.

    Where the antennas are too few to null all of the others', it nulls their strongest modes. See
    Spencer, Swindlehurst and Haardt, "Zero-Forcing Methods for Downlink Spatial Multiplexing in
    Multiuser MIMO Channels".
    """

    zero_forcing = True

    def verify(self, scenario: RateFacts) -> Iterator[str]:
        """Refuse more layers than the antennas can keep apart."""
        plan, system = scenario.plan, scenario.system
        if system.is_uplink:
            raise InputError(
                "optimizer=bd is refused on the uplink, where users cannot null. Use mrt or sqp."
            )
        antennas, users = (
            system.base_antennas // plan.senders,
            system.users if plan.time_share == 1 else 1,
        )
        layers = plan.streams[-1].layers
        if (
            needed := (users - len(plan.listeners[-1]) + 1) * layers
        ) > antennas and not plan.is_shared[-1]:
            raise InputError(
                f"optimizer=bd is refused: {layers} layer{'s' * (layers > 1)} for each of "
                f"{users} users need {needed} antennas, and a stream has {antennas}. Lower "
                "access.layers, or use optimizer=rzf or sqp."
            )
        yield from ()

    def _beams(self, problem: Problem, plan: Plan) -> Array:
        channel, even = problem.geometry, even_precoder(problem, plan, True, self.common_share)
        covariance, beams = channel.tile_covariance(plan.tiling), plan.beams(even)
        private = np.flatnonzero(~plan.is_shared & ~plan.is_idle)
        gains, size = np.zeros((*beams.shape[:2], len(private))), channel.antennas // plan.senders
        for index, stream in enumerate(private):
            first, layers = (plan.streams[stream].sender or 0) * size, plan.streams[stream].layers
            own, listeners = slice(first, first + size), list(plan.listeners[stream])
            free = _unheard(
                np.delete(covariance, listeners, 1)[..., own, own], layers, channel.receive_antennas
            )
            heard = hermitian(free) @ covariance[:, listeners, own, own].mean(axis=1) @ free
            sizes, modes = (part[..., ::-1][..., :layers] for part in np.linalg.eigh(heard))
            gains[:, :layers, index] = sizes.clip(0)
            beams[:, :layers, own, stream] = (free @ modes).swapaxes(1, 2)
        weights = plan.carries[private] @ problem.objective.group_weights(plan.group_count)
        used = energy(even).sum() / problem.limit.total
        budget = energy(even[:, private]).sum() / used
        powers = _poured(gains, weights, plan.tile_shares[:, None, None], budget)
        beams[..., private] *= np.sqrt(powers * used)[:, :, None]
        precoder = plan.precoders(beams)
        return problem.limit.fill(precoder if powers.any() else even)


def _unheard(others: Array, layers: int, antennas: int) -> Array:
    """Orthonormal beams (tiles, antennas, count) that miss the modes of the `others`."""
    tiles, count, size, _ = others.shape
    nulled = min(antennas, (size - layers) // count) if count else 0
    if not nulled:
        return np.tile(np.eye(size), (tiles, 1, 1))
    modes = np.linalg.eigh(others)[1][..., -nulled:].swapaxes(1, 2).reshape(tiles, size, -1)
    return np.linalg.qr(modes, mode="complete")[0][..., count * nulled :]


def _poured(gains: Array, weights: Array, shares: Array, power: float) -> Array:
    """p = (weight x level - 1/gain)+, with the mean `power` over the tiles' `shares`."""
    weights, shares = (np.broadcast_to(one, gains.shape).ravel() for one in (weights, shares))
    is_used = (gains.ravel() > 1e-14 * gains.max(initial=0)) & (weights > 0)
    powers, floors = np.zeros(gains.size), 1 / gains.ravel()[is_used]
    if is_used.any():
        weights, shares = weights[is_used], shares[is_used]
        order = np.argsort(floors / weights)
        level = (
            (power + (shares * floors)[order].cumsum()) / (shares * weights)[order].cumsum()
        ).min()
        powers[is_used] = (weights * level - floors).clip(0)
    return powers.reshape(gains.shape)
