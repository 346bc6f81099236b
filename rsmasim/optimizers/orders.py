"""The order in which a base decodes its users, and where it decodes the two parts of each.

At an optimum each user's rate has a price. Decoding a stream later raises its rate by just what
the stream that it passes loses. So an order is best once the prices never fall along it, and
where they do, some of the dearer stream should move behind the cheaper one.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, permutations, product

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.access.beams import MAX_PERMUTED_GROUPS
from rsmasim.arrays import Array
from rsmasim.optimizers.ascent import Ascent
from rsmasim.optimizers.problem import Problem
from rsmasim.optimizers.uplink_starts import matched_modes
from rsmasim.rates import RateModel

# A stream with less than this part of its user's rate is empty, and free to go elsewhere.
EMPTY = 1e-3
# Prices count as equal within this part of the largest, and values within the second.
PRICE_SLACK, VALUE_SLACK = 1e-2, 1e-5
# The parts of a stream's power that are moved, and the moves that are made for each stream.
MOVED_PARTS, MOVES_A_STREAM = np.array([1e-3, 0.03, 0.3, 0.8]), 3
RESTARTS = 6

Trial = tuple[Plan, Array]


@dataclass(frozen=True)
class OrderSearch:
    """Ascents on the `model` of each plan, to a `tolerance` and for so many `iterations`."""

    problem: Problem
    model: Callable[[Plan], RateModel]
    tolerance: float
    iterations: int

    def __call__(self, design: Design) -> Design:
        """The design with the best order that is found."""
        best, prices, rates = self._climbed(design.plan, design.precoder[None])
        is_split = len(design.plan.streams) > design.plan.group_count
        is_few = max(map(len, design.plan.orders)) <= MAX_PERMUTED_GROUPS * (1 + is_split)
        is_few = is_few and not self.problem.is_large(design.plan)
        if is_few and not is_split:
            plans = () if self._is_sorted(best.plan, prices) else _every_order(best.plan)
            starts = np.array([design.precoder, self.problem.limit.fill(design.precoder)])
            found = [best, *(self._climbed(plan, starts)[0] for plan in plans)]
            return _better(design, max(found, key=lambda one: one.trace[-1]))
        best, is_best = self._moved_on(best, prices, rates)
        # Moves can lock each other, when no user has a stream to spare.
        rng, plan = np.random.default_rng(0), design.plan
        for _ in range(RESTARTS * (self._has_proof(plan) and is_few)):
            if is_best:
                break
            other = replace(
                plan, orders=tuple(tuple(rng.permutation(o).tolist()) for o in plan.orders)
            )
            start = matched_modes(self.problem, other)[None] * np.sqrt(
                self.problem.limit.load(best.precoder)
            )
            rival, is_best = self._moved_on(*self._climbed(other, start))
            best = max(best, rival, key=lambda one: one.trace[-1])
        return _better(design, best)

    def _moved_on(self, best: Design, prices: Array, rates: Array) -> tuple[Design, bool]:
        """The design once no move gains any more, and whether its prices ask for none."""
        for _ in range(MOVES_A_STREAM * len(best.plan.streams)):
            if not (moves := list(self._moves(best, prices, rates))):
                return best, True
            tried = (self._climbed(*move) for move in moves)
            least = best.trace[-1] + VALUE_SLACK * abs(best.trace[-1])
            if (found := next((one for one in tried if one[0].trace[-1] > least), None)) is None:
                break
            best, prices, rates = found
        return best, False

    def _climbed(self, plan: Plan, starts: Array) -> tuple[Design, Array, Array]:
        """The best design from these starts, with each stream's price and rate."""
        model = self.model(plan)
        ascent = Ascent(self.problem, model, starts, self.tolerance)
        ascent.climb(self.iterations)
        ascent.keep_best(1)
        rates = plan.stream_rates(model.rates(ascent.precoders)[0])
        design = Design(plan, ascent.precoders[0], (float(ascent.values[0]),))
        return design, plan.decodes @ ascent.prices[0], rates

    def _has_proof(self, plan: Plan) -> bool:
        """Whether rising prices prove an order best. Only mean log-det rates trade one for one."""
        return self.problem.designed_for == "frame" and not (plan.residual or self.problem.outage)

    def _is_sorted(self, plan: Plan, prices: Array) -> bool:
        falls = (prices[a] - prices[b] for order in plan.orders for a, b in pairwise(order))
        return self._has_proof(plan) and max(falls, default=0) <= PRICE_SLACK * prices.max()

    def _moves(self, design: Design, prices: Array, rates: Array) -> Iterator[Trial]:
        """Other orders with their starts, for the steepest fall of the prices first."""
        plan, owners = design.plan, np.array([s.groups[0] for s in design.plan.streams])
        same = owners[:, None] == owners
        is_empty = (rates < EMPTY * (same @ rates)) & (same.sum(axis=1) > 1)
        design, is_empty = _merged(design, same, is_empty)
        prices = (same * prices * ~is_empty).max(axis=1)
        pairs = [p for order in plan.orders for p in pairwise(s for s in order if not is_empty[s])]
        for dear, cheap in sorted(pairs, key=lambda pair: prices[pair[1]] - prices[pair[0]]):
            if prices[dear] - prices[cheap] <= PRICE_SLACK * prices.max():
                return
            for stream, passed, is_after in ((dear, cheap, True), (cheap, dear, False)):
                for spare in np.flatnonzero(same[stream] & is_empty).tolist():
                    yield (
                        _moved(plan, spare, passed, is_after),
                        _split(design.precoder, stream, spare, is_after),
                    )
            yield _moved(plan, dear, cheap, True), design.precoder[None]


def as_sortable(design: Design, plan: Plan) -> Design:
    """An uplink's design as one of `plan`, in its own order. Further streams stay empty."""
    unused, places = list(range(len(plan.streams))), []
    for stream in design.plan.streams:
        places.append(next(s for s in unused if plan.streams[s].groups == stream.groups))
        unused.remove(places[-1])
    precoder = np.zeros((len(design.precoder), len(plan.streams)), complex)
    precoder[:, places] = design.precoder
    if not design.plan.cancels:
        return Design(plan, precoder, design.trace)
    orders = tuple(
        (*(places[s] for s in theirs), *(s for s in own if s in unused))
        for theirs, own in zip(design.plan.orders, plan.orders, strict=True)
    )
    return Design(replace(plan, orders=orders), precoder, design.trace)


def _better(given: Design, found: Design) -> Design:
    is_better = found.trace[-1] > given.trace[-1]
    return replace(found, trace=(*given.trace, found.trace[-1])) if is_better else given


def _every_order(plan: Plan) -> Iterator[Plan]:
    """Those of one listener at a time, if there are several."""
    for index, order in enumerate(plan.orders):
        choices = [[own] for own in plan.orders]
        choices[index] = list(permutations(order))[1:]
        yield from (replace(plan, orders=orders) for orders in product(*choices))


def _merged(design: Design, same: Array, is_empty: Array) -> tuple[Design, Array]:
    """A user's two streams become one if either is empty, or nothing is decoded between them."""
    plan, is_empty = design.plan, is_empty.copy()
    for order in plan.orders:
        for one, other in list(pairwise(s for s in order if not is_empty[s])):
            is_empty[other] |= same[one, other]
    beams = plan.beams(design.precoder)
    for spare in np.flatnonzero(is_empty):
        kept = np.flatnonzero(same[spare] & ~is_empty)[0]
        both, layers = np.hstack([beams[..., spare], beams[..., kept]]), plan.streams[kept].layers
        _, sizes, axes = np.linalg.svd(both, full_matrices=False)
        is_own = np.abs(both).max(axis=(0, 1)) > 0
        beams[..., [spare, kept]] = 0
        beams[:, :layers, :, kept] = (sizes[..., None] * axes)[:, :layers] * is_own
    return replace(design, precoder=plan.precoders(beams)), is_empty


def _moved(plan: Plan, stream: int, passed: int, is_after: bool) -> Plan:
    def reordered(order: tuple[int, ...]) -> tuple[int, ...]:
        if stream not in order:
            return order
        others = [s for s in order if s != stream]
        others.insert(others.index(passed) + is_after, stream)
        return tuple(others)

    return replace(plan, orders=tuple(map(reordered, plan.orders)))


def _split(precoder: Array, stream: int, spare: int, is_later: bool) -> Array:
    """Starts in which the `spare` stream has some of the other's power; little, if `is_later`."""
    parts = MOVED_PARTS if is_later else 1 - MOVED_PARTS
    starts = np.tile(precoder, (len(parts), 1, 1))
    starts[..., spare] = np.sqrt(parts)[:, None] * precoder[:, stream]
    starts[..., stream] *= np.sqrt(1 - parts)[:, None]
    return starts
