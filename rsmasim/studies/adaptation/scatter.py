"""How far another seed's tuning would move the metrics, by a bootstrap over the tuning draws.

All trials of a point share one tuning, so their own scatter cannot show its noise.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Protocol

import numpy as np

from rsmasim.arrays import Array
from rsmasim.errors import SolveError
from rsmasim.measurement import Calibration

# The draws' predictions are kept in so many sums, which are resampled so many times.
FOLDS, REPLICATES, MOST_ROUNDS = 20, 100, 100
# No risk counts as less than this, so that the ratio of two stays finite.
LEAST_RISK = 1e-6


class Tuning(Protocol):
    """What is replayed; `Adaptation` has the meaning of each method."""

    def choose(self, tables: Array, choice: Array | None, decoded: Array) -> Array | None:
        """The next choice, or None."""

    def luck(self, decoded: Array) -> Array:
        """The noise in the failures."""

    def risk(self, tables: Array, choice: Array) -> float:
        """A guide to the BLER."""

    def delivered(self, tables: Array, decoded: Array, choice: Array, other: Array) -> Array:
        """Each user's throughput."""

    def outcome(
        self, choice: Array, delivered: Array, failed: Array, sent: Array
    ) -> dict[str, float]:
        """The metrics."""


def tuning_margins(tuning: Tuning, state: Calibration) -> Iterator[tuple[str, float]]:
    """Each metric with the half width that the finished tuning adds to its 95% interval.

    The whole search is replayed on resampled draws, without decoding again: a choice gets the real
    failures of the nearest one that was verified, times the ratio of their risks.
    """
    from scipy.special import stdtrit

    def numbered(prefix: str) -> dict[int, Array]:
        return {int(k.removeprefix(prefix)): v for k, v in state.items() if k.startswith(prefix)}

    tables, final, seen, folds = (
        state["tables"],
        state["choice"],
        numbered("seen_"),
        numbered("fold_"),
    )
    fold_of_draw = np.array([list(folds).index(draw % FOLDS) for draw in numbered("decoded_")])
    predicted, rng = np.array(list(folds.values())), np.random.default_rng(0)

    def log_risk(choice: Array) -> float:
        return float(np.log(max(tuning.risk(tables, choice), LEAST_RISK)))

    tried = np.array([log_risk(choice) for choice in numbered("tried_").values()])

    def imagined(choice: Array) -> Array:
        rise = log_risk(choice) - tried
        nearest = int(np.lexsort((-np.arange(len(rise)), np.abs(rise)))[0])
        decoded = seen[nearest].copy()
        decoded[:, 1] = np.minimum(decoded[:, 1] * np.exp(rise[nearest]), decoded[:, 2])
        return decoded

    def outcome(choice: Array) -> dict[str, float]:
        delivered = tuning.delivered(tables, seen[len(seen) - 1], final, choice)
        return tuning.outcome(choice, delivered, *imagined(choice)[:, 1:3].sum(axis=0))

    def replay(counts: Array) -> Array:
        draws = np.repeat(np.arange(len(fold_of_draw)), counts[fold_of_draw])
        resampled, choice, decoded = np.tensordot(counts, predicted, 1), None, np.empty(0)
        luck = rng.normal(0, tuning.luck(seen[0])[draws])
        for _ in range(MOST_ROUNDS):
            if (after := tuning.choose(resampled, choice, decoded)) is None:
                break
            choice, decoded = after, imagined(after)[draws]
            decoded[:, 1] += luck * np.exp((log_risk(after) - tried[0]) / 2)
        assert choice is not None
        return choice

    own, count, others = outcome(final), len(folds), []
    for counts in rng.multinomial(count, np.full(count, 1 / count), REPLICATES):
        # A seed whose tuning fails gives no number, and so needs no interval.
        with suppress(SolveError):
            others.append(list(outcome(replay(counts)).values()))
    if count < 2 or not others:
        yield from ((name, abs(value)) for name, value in own.items())
        return
    # Distances from the choice that was made, so that a lucky or unlucky one gets a wider margin.
    scatter = np.sqrt(np.mean((np.array(others) - list(own.values())) ** 2, axis=0))
    yield from zip(
        own, stdtrit(count - 1, 0.975) * np.sqrt(count / (count - 1)) * scatter, strict=True
    )
