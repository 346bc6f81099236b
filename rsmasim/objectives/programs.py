"""Objectives that are linear programs in the groups' shares of each stream."""

from typing import NamedTuple

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array


class Program(NamedTuple):
    """Maximise reward . z subject to usage z <= the steps' rates and rows z >= floors.

    z[i] is the share of `stream[i]` that goes to `group[i]`. One more variable may follow: the
    least rate, or the shortfall below the minimum rates.
    """

    reward: Array
    usage: Array
    rows: Array
    floors: Array
    stream: Array
    group: Array

    def in_units(self, stream_units: Array, value_unit: Array | float) -> tuple["Program", Array]:
        """The program with each stream's rates in a unit of its own, and the unit of each z."""
        units, extra = stream_units[self.stream], len(self.reward) - len(self.stream)
        sizes = np.abs(self.rows[:, : len(units)] * units).max(axis=1, initial=0)
        if extra:
            in_rows = np.abs(self.rows[sizes > 0, -1]) / sizes[sizes > 0]
            units = np.append(units, 1 / in_rows.max())
            sizes = np.where(sizes > 0, sizes, units[-1])
        rows, reward = self.rows * units / sizes[:, None], self.reward * (units / value_unit)
        return self._replace(reward=reward, rows=rows, floors=self.floors / sizes), units


def program_for_all(
    plan: Plan, reward: Array, last: float, sign: Array | float, floors: Array
) -> Program:
    """Each group's rate + sign x the last variable >= its floor; `last` is that one's reward."""
    stream, group = np.nonzero(plan.carries)
    usage = np.pad(plan.decodes[stream].T, ((0, 0), (0, 1)))
    served = np.column_stack([np.eye(plan.group_count)[:, group], np.full(len(floors), sign)])
    # A stream with one group needs no sign: its variable only gains by rising to the rate.
    signed = np.append(np.bincount(stream)[stream] > 1, np.all(sign > 0))
    rows = np.vstack([served, np.eye(len(signed))[signed]])
    floors = np.append(floors, np.zeros(signed.sum()))
    return Program(np.append(reward[group], last), usage.astype(float), rows, floors, stream, group)
