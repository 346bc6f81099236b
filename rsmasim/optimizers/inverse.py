"""An ascent on two numbers a user, for many users whose flat channels are known.

Under a limit on the sum power, every stationary point has the private beams
p_j ~ (I + sum_k lambda_k h_k^H h_k)^-1 h_j^H, where lambda_k prices the interference at user k
(Bjornson, Bengtsson and Ottersten, "Optimal multiuser transmit beamforming", 2014). A common
stream only adds to the prices, and its own beam stays free.
"""

import numpy as np

from rsmasim.arrays import Array, energy, hermitian
from rsmasim.optimizers.ascent import Ascent
from rsmasim.optimizers.goals import Goal
from rsmasim.optimizers.problem import Problem
from rsmasim.optimizers.starts import LARGEST_IMBALANCE
from rsmasim.rates import RateModel
from rsmasim.rates.flat import ExactFlatModel

# With fewer entries in the precoder, climbing on all of them is as fast. With more users than
# antennas it finds better optima.
LEAST_ENTRIES = 64


def ascent_for(
    problem: Problem, model: RateModel, starts: Array, tolerance: float, goal: Goal | None = None
) -> Ascent:
    """The faster of the two ascents."""
    plan, users = model.plan, problem.geometry.users
    shared = tuple(range(len(plan.streams) - users))
    has_form = (
        starts[0].size >= LEAST_ENTRIES
        and users <= problem.geometry.antennas
        and isinstance(model, ExactFlatModel)
        and problem.geometry.belief.is_certain
        and problem.limit.is_whole
        # Its starts take the powers for the prices, which holds for users of like strength.
        and problem.imbalance > LARGEST_IMBALANCE
        and plan.cancels
        and plan.time_share == 1
        and len(shared) <= 1
        and plan.orders == tuple((*shared, len(shared) + user) for user in range(users))
    )
    return (InverseAscent if has_form else Ascent)(problem, model, starts, tolerance, goal)


class InverseAscent(Ascent):
    """A point is the common beam, the private amplitudes a and the roots of the prices."""

    def __init__(
        self,
        problem: Problem,
        model: RateModel,
        starts: Array,
        tolerance: float,
        goal: Goal | None = None,
    ) -> None:
        self._channel = problem.geometry.flat_channel * np.sqrt(problem.limit.total)
        users, antennas = self._channel.shape
        self._common = 2 * antennas * (starts.shape[2] - users)
        super().__init__(problem, model, starts, tolerance, goal)

    def _coordinates(self, starts: Array) -> tuple[Array, Array, int]:
        users, strides = len(self._channel), self._strides(starts)
        common = np.ascontiguousarray(starts[:, :, :-users]).view(float).reshape(len(starts), -1)
        amplitudes = np.linalg.norm(starts[:, :, -users:], axis=1)
        # The prices are the powers of the dual uplink, which are near those of the downlink.
        roots = amplitudes.clip(1e-2 / np.sqrt(users) * bool(self._common))
        own = [strides[:, :1].repeat(self._common, axis=1), strides[:, -users:], 4 * roots**2]
        return np.hstack([common, amplitudes, roots]), np.hstack(own), self._common + users

    def _parts(self, points: Array) -> tuple[Array, Array, Array, Array]:
        """The common beam, a, the roots, and the private beams W before they are scaled."""
        amplitudes, roots = np.split(points[:, self._common : self._size], 2, axis=1)
        common = points[:, : self._common].copy().view(complex)
        matched = hermitian(self._channel)
        priced = (matched * roots[:, None] ** 2) @ self._channel
        beams = np.linalg.solve(self._problem.ridge + priced, matched)
        return common, amplitudes, roots, beams

    def _unpack(self, points: Array) -> Array:
        common, amplitudes, _, beams = self._parts(points)
        beams *= (amplitudes / np.linalg.norm(beams, axis=1).clip(1e-150))[:, None]
        return self._unit * (np.dstack([common, beams]) if self._common else beams)

    def _linearize(self, points: Array, starts: Array | None = None) -> tuple[Array, Array]:
        """With C = H W, dC_kj/dlambda_i = -C_ki C_ij and dW_j/dlambda_i = -W_i C_ij."""
        common, amplitudes, roots, beams = self._parts(points)
        heard, overlap = self._channel @ beams, hermitian(beams) @ beams
        norms = np.einsum("bjj->bj", overlap).real.clip(1e-300)
        shrinkage = 2 * (overlap * heard.conj()).real / norms[..., None]
        gains, powers = energy(heard) / norms[:, None], amplitudes[:, None] ** 2

        def received(among: Array) -> tuple[Array, Array]:
            """Each user's power from the streams that its row of `among` marks, and its slopes."""
            turn = (among * heard.conj() * powers / norms[:, None]) @ heard.conj()
            in_prices = (among * gains * powers) @ shrinkage - 2 * (heard * turn).real
            slopes = [among * gains * amplitudes[:, None], in_prices * roots[:, None]]
            return (among * gains * powers).sum(axis=2, keepdims=True), 2 * np.dstack(slopes)

        own = np.eye(len(self._channel))
        (wanted, wanted_slope), (others, others_slope) = received(own), received(1 - own)
        total, slope = 1 + others + wanted, wanted_slope + others_slope
        rates, gradients = (
            np.log1p(wanted / (1 + others)),
            slope / total - others_slope / (1 + others),
        )
        if not self._common:
            return rates[..., 0], gradients
        arrives = (common @ self._channel.T)[..., None]
        whole = total + energy(arrives)
        in_beam = (2 * arrives * self._channel.conj() / whole).view(float)
        first = np.dstack([in_beam, slope / whole - slope / total])
        gradients = np.stack([first, np.dstack([0 * in_beam, gradients])], axis=2)
        rates = np.dstack([np.log1p(energy(arrives) / total), rates]).reshape(len(points), -1)
        return rates, gradients.reshape(*rates.shape, -1)
