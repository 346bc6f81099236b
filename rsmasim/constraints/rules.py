"""One trial's constraints, side by side."""

from dataclasses import dataclass, replace

import numpy as np

from rsmasim.access import Plan, Stream
from rsmasim.arrays import Array, hermitian
from rsmasim.constraints.base import Constraint, Scene
from rsmasim.errors import InfeasibleError

# A row that is this far below 0 still counts as met.
ALLOWANCE = 1e-5
HALVINGS = 40


@dataclass(frozen=True, eq=False)
class Rules:
    """The `constraints` in their `scene`, on precoders whose antennas may be the `beams`."""

    constraints: tuple[Constraint, ...]
    scene: Scene
    beams: Array | None = None

    def widened(self, plan: Plan) -> Plan:
        """The plan with the beams without data, as streams that nobody decodes."""
        known = [is_known for one in self.constraints for is_known in one.dataless()]
        added = (Stream(f"beam {i}", (), is_known=one) for i, one in enumerate(known))
        return replace(plan, streams=(*plan.streams, *added)) if known else plan

    def slack(self, plan: Plan, precoders: Array) -> Array:
        """All rows, (batch, rows)."""
        real = self._real(plan, precoders)
        return np.hstack([one.slack(self.scene, plan, real) for one in self.constraints])

    def linearize(self, plan: Plan, precoders: Array) -> tuple[Array, Array]:
        """All rows, and their gradients (batch, rows, antennas, streams)."""
        real = self._real(plan, precoders)
        pairs = [one.linearize(self.scene, plan, real) for one in self.constraints]
        rows, gradients = map(np.hstack, zip(*pairs, strict=True))
        if self.beams is None:
            return rows, gradients
        return rows, plan.mapped(hermitian(self.beams), gradients)

    def rewards(self, plan: Plan, precoder: Array) -> Array:
        """For each row, whether it is added to the objective."""
        real = self._real(plan, precoder[None])
        counts = [one.slack(self.scene, plan, real).shape[1] for one in self.constraints]
        return np.repeat([one.is_reward for one in self.constraints], counts)

    def require(self, plan: Plan, precoder: Array) -> None:
        """Raise InfeasibleError unless every constraint is met, and in slots in each of them."""
        sent = self._real(plan, _in_turns(plan, precoder))
        for one in (one for one in self.constraints if not one.is_reward):
            if not (least := one.slack(self.scene, plan, sent).min()) >= -ALLOWANCE:
                raise InfeasibleError(
                    f"constraint={one.name} is infeasible on this draw: the best design that was "
                    f"found misses it, with a slack of {least:.3g}."
                )

    def scaled(self, plan: Plan, precoders: Array) -> Array:
        """Each precoder at the most power, up to its own, that meets all that less power can."""
        rules = replace(
            self, constraints=tuple(one for one in self.constraints if one.yields_to_less_power)
        )

        def is_met(levels: Array) -> Array:
            return rules.slack(plan, precoders * np.exp(levels)[:, None, None]).min(axis=1) >= 0

        low, high = np.full(len(precoders), -60.0), np.zeros(len(precoders))
        if not rules.constraints or (is_within := is_met(high)).all():
            return precoders
        for _ in range(HALVINGS):
            fits = is_met(middle := (low + high) / 2)
            low, high = np.where(fits, middle, low), np.where(fits, high, middle)
        return precoders * np.exp(np.where(is_within, 0, low))[:, None, None]

    def metrics(self, plan: Plan, precoder: Array) -> dict[str, float]:
        """Each constraint's own; in slots, those of the slot that comes nearest to its limit."""
        sent, found = _in_turns(plan, precoder), dict[str, float]()
        for one in self.constraints:
            tightest = one.slack(self.scene, plan, sent).min(axis=1).argmin()
            found |= one.metrics(self.scene, plan, sent[tightest])
        return found

    def aims(self) -> Array | None:
        """The beams (antennas, count) that the constraints suggest."""
        aims = [aim for one in self.constraints if (aim := one.aims(self.scene)) is not None]
        if not aims:
            return None
        return np.hstack(aims) if self.beams is None else hermitian(self.beams) @ np.hstack(aims)

    def avoided(self) -> Array | None:
        """The sum of what the constraints avoid, (antennas, antennas)."""
        parts = [part for one in self.constraints if (part := one.avoided(self.scene)) is not None]
        if not parts:
            return None
        total = np.sum(parts, axis=0)
        return total if self.beams is None else hermitian(self.beams) @ total @ self.beams

    def directions(self) -> list[Array | None]:
        """Each constraint's."""
        own = [one.directions(self.scene) for one in self.constraints]
        return [rows if rows is None or self.beams is None else rows @ self.beams for rows in own]

    def within(self, beams: Array) -> "Rules":
        """The rules for an array whose antennas are these `beams` (antennas, count)."""
        return replace(self, beams=beams if self.beams is None else self.beams @ beams)

    def _real(self, plan: Plan, precoders: Array) -> Array:
        return precoders if self.beams is None else plan.mapped(self.beams, precoders)


def _in_turns(plan: Plan, precoder: Array) -> Array:
    """What is on the air at one time, (slots, antennas, streams)."""
    if plan.time_share == 1:
        return precoder[None]
    return precoder * np.eye(len(plan.streams))[plan.time_shares > 0, None]
