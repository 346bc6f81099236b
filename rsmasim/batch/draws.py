"""Drawn channels, with what the transmitter knows of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rsmasim.arrays import Array, energy
from rsmasim.channels import Paths
from rsmasim.csit import ChannelEstimate
from rsmasim.errors import InputError
from rsmasim.studies import Scenario
from rsmasim.studies.steps import Purpose


@dataclass(frozen=True, eq=False)
class Draws:
    """The true `channels` of the first trials of a run, and the transmitter's `estimates`.

    Flat ones are arrays (trials, users, antennas), with a receive axis before the last where there
    is one; multipath ones are lists of `Paths`. `error_variance` has the shape of the array, or of
    each trial's gains. Where a run draws many true channels around an estimate, this holds one.

    It remembers its `settings`, so the other calls need not repeat them. As an array, it is its
    `channels`.
    """

    channels: Any = field(repr=False)
    estimates: Any = field(repr=False)
    error_variance: Any = field(repr=False)
    settings: Mapping[str, Any]
    # The first trial as it was drawn, which tells whether other settings keep the channels.
    first: Paths = field(repr=False)

    def __post_init__(self) -> None:
        vars(self)["_sum"] = self._checksum()

    def check_unchanged(self) -> None:
        """Raise InputError if the channels are no longer those that its settings draw."""
        if self._checksum() != vars(self)["_sum"]:
            raise InputError(
                "The drawn channels are refused: they were changed in place, and their estimates "
                "were not. Give the array, as drawn.channels."
            )

    def _checksum(self) -> complex:
        return complex(np.sum(self.channels)) if isinstance(self.channels, np.ndarray) else 0j

    def __len__(self) -> int:
        return len(self.channels)

    def __getitem__(self, trials: Any) -> Any:
        return self.channels[trials]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.channels, dtype, copy=copy)

    @property
    def shape(self) -> tuple[int, ...]:
        """That of `channels`."""
        return np.shape(self.channels)


def draws_of(scenario: Scenario, trials: int, settings: Mapping[str, Any]) -> Draws:
    """The scenario's first trials."""
    truths, estimates = [], list[ChannelEstimate]()
    for trial in range(trials):
        estimates.append(estimate := scenario.estimate(trial))
        if scenario.csit.is_observed:
            truths.append(scenario.paths(trial))
        elif estimate.is_certain:
            truths.append(estimate.paths)
        else:
            gain = estimate.draw(1, scenario.rng(trial, Purpose.TRUTH))[0]
            truths.append(replace(estimate.paths, gain=gain))
    means, first = [one.paths for one in estimates], scenario.direct_paths(0)
    if not scenario.reach.is_flat:
        return Draws(truths, means, [one.error_variance for one in estimates], settings, first)
    spread = [
        np.einsum(
            "kq,kqr,kqm->krm",
            one.error_variance,
            *map(energy, (one.paths.arrivals, one.paths.steering)),
        )
        for one in estimates
    ]
    arrays = [*([one.flat_matrices for one in own] for own in (truths, means)), spread]
    channels, known, variance = map(_stacked, arrays)
    return Draws(channels, known, variance, settings, first)


def _stacked(matrices: Sequence[Array]) -> Array:
    whole = np.array(matrices)
    return whole[:, :, 0] if whole.shape[2] == 1 else whole
