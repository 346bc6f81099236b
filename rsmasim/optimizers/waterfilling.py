"""The default allocation of bins and power."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from rsmasim.access import Design
from rsmasim.arrays import Array
from rsmasim.frame import Frame
from rsmasim.optimizers.base import Optimizer, Problem
from rsmasim.rates.choice import RateFacts
from rsmasim.rates.coupling import Coupling, couple, coupling_memory
from rsmasim.registry import register
from rsmasim.schema import Iterations, Tolerance, Unread, no_key


@dataclass(frozen=True)
class Allocator(Optimizer):
    """Chooses the power of each user in each bin, with a mean of 1 over the frame."""

    kinds = ("iterative",)
    needs = {"access": ("bins",)}

    def allocate(
        self, problem: Problem, coupling: Coupling, owned: Array, weights: Array
    ) -> tuple[Array, Array]:
        """The powers (users, n) and the weighted rates on the way, from the map `owned`."""
        raise NotImplementedError

    def memory(self, scenario: RateFacts) -> float:
        given = scenario.waveform, scenario.reach, scenario.receiver.detection != "bin"
        return coupling_memory(*given, scenario.system.users, powers_vary=True)

    def unread(self, scenario: RateFacts) -> Unread:
        yield from super().unread(scenario)
        yield "receiver.design", f"optimizer={self.name} designs for symbols detected one by one"

    def design(self, problem: Problem) -> Design:
        """The plan with the allocated power in each bin, on one antenna."""
        plan, power = problem.plans[0], problem.limit.total
        coupling = couple(problem.geometry, power, follows_path=problem.detection != "bin")
        owned = np.array([stream.bin_power for stream in plan.streams])
        weights = problem.objective.group_weights(plan.group_count)
        bin_power, trace = self.allocate(problem, coupling, owned, weights / weights.max())
        precoder = np.full((1, len(owned)), np.sqrt(power), complex)
        return Design(
            plan.with_bin_power(bin_power), precoder, tuple(trace * weights.max() * problem.airtime)
        )


@register("waterfilling")
@dataclass(frozen=True)
class WaterFilling(Allocator):
    """Water-filling with a price on interference, and the best owner for each bin.

    Flat power is a stationary point when one user owns all bins, so the best of four starts is
    kept: flat, random, and the two best striped on/off masks.

    Attributes:
        iterations: The most rounds from each start.
        tolerance: A start ends once a round gains less than this share of the rate.
    """

    solver: Any = no_key("CLARABEL")
    iterations: Iterations = 200
    tolerance: Tolerance = 1e-5

    def allocate(
        self, problem: Problem, coupling: Coupling, owned: Array, weights: Array
    ) -> tuple[Array, Array]:
        """Each user's power in each bin (users, n), and the objective after each round."""
        from rsmasim.optimizers.kernels.waterfilling import FREE, ascend, assess

        bins = owned.shape[1]
        given = np.full(bins, FREE) if problem.free_owners else owned.argmax(axis=0)
        task = (coupling.gain, coupling.leak, coupling.source, weights, given)
        masks = sorted(
            _stripes(problem.geometry.waveform.frame), key=lambda m: -assess(*task, m)[0]
        )
        random = problem.rng.exponential(size=(bins,))
        starts = [np.ones(bins), random / random.mean(), *masks[:2]]
        ascents = [ascend(*task, start, self.iterations, self.tolerance) for start in starts]
        power, owners, trace = max(ascents, key=lambda ascent: ascent[2][-1])
        return (owners == np.arange(len(owned))[:, None]) * power, trace

    def unread(self, scenario: RateFacts) -> Unread:
        yield from super().unread(scenario)
        if scenario.access.is_free:
            yield "access.map", "optimizer=waterfilling chooses free owners without a start"


@cache
def _stripes(frame: Frame) -> list[Array]:
    """The distinct masks (a l + b k) mod q < width, each with mean 1."""
    doppler, delay = np.divmod(np.arange(frame.samples), frame.delay_bins)
    masks = [
        (a * delay + b * doppler) % period < width
        for period, width in ((2, 1), (3, 1), (4, 1), (4, 2))
        for a, b in np.ndindex(period, period)
        if a or b
    ]
    return [mask / mask.mean() for mask in np.unique(masks, axis=0)]
