"""What every constraint offers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.errors import refuse_first
from rsmasim.rates import EquivalentChannel
from rsmasim.rates.base import central_differences
from rsmasim.registry import Part, register
from rsmasim.schema import Unread, key_fields


@dataclass(frozen=True, eq=False)
class Scene:
    """What a constraint may look at.

    `power` is the limit on the total power over the noise, `shape` the array as `array_response`
    takes it, and `protected` the channel to the `system.protected_users`, if there are any.
    """

    power: float
    shape: tuple[int, int]
    protected: EquivalentChannel | None = None


@dataclass(frozen=True)
class Constraint(Part):
    """Rows that a precoder must keep at 0 or above. A new constraint needs only `slack`."""

    group = "constraint"
    needs = {"access": ("beams",)}
    requires: ClassVar[tuple[str, ...]] = ("slack",)
    # Whether any beams meet it at a low enough power, so that fixed ones can be scaled into it.
    yields_to_less_power: ClassVar[bool] = False
    # Whether it may look at the protected users, and at the places of the antennas.
    has_listeners: ClassVar[bool] = True
    has_angles: ClassVar[bool] = True
    # Whether its rows are no limits, but are added to a linear objective, in nats.
    is_reward: ClassVar[bool] = False

    def slack(self, scene: Scene, plan: Plan, precoders: Array) -> Array:
        """How far each row is from being broken, in units that make 1 a lot.

        Args:
            scene: The power limit, the array and the protected users.
            plan: The streams. `plan.columns(precoders)` is W, with the transmit covariance W W^H.
            precoders: A batch, (batch, antennas, streams).

        Returns:
            The rows (batch, rows). For example, to keep each stream within half of the power,
            `0.5 - (abs(precoders) ** 2).sum(axis=1) / scene.power`.
        """
        raise NotImplementedError

    def linearize(self, scene: Scene, plan: Plan, precoders: Array) -> tuple[Array, Array]:
        """The rows, and their gradients (batch, rows, antennas, streams); by default, numerical."""
        return central_differences(lambda tried: self.slack(scene, plan, tried), precoders)

    def metrics(self, scene: Scene, plan: Plan, precoder: Array) -> dict[str, float]:
        """What is reported of a finished design, in the true scene."""
        return {}

    def dataless(self) -> tuple[bool, ...]:
        """For each beam without data that it adds, whether the users know and cancel it."""
        return ()

    def aims(self, scene: Scene) -> Array | None:
        """Beams (antennas, count) of unit norm that help to meet it, as starts for a search."""
        return None

    def avoided(self, scene: Scene) -> Array | None:
        """A matrix C (antennas, antennas), if it asks for about tr(W^H C W) <= 1."""
        return None

    def directions(self, scene: Scene) -> Array | None:
        """Rows (count, antennas) such that it depends on W only through rows @ W, if any do."""
        return None

    @property
    def each(self) -> tuple["Constraint", ...]:
        """The constraints that it stands for."""
        return (self,)

    @classmethod
    def joined(cls, parts: Sequence[type[Part]]) -> type[Part]:
        """One option with the keys and the rows of all these."""
        # A class of the user's own marks the whole as one, so that its code is watched.
        module = max((p.__module__ for p in parts), key=lambda name: "rsmasim." not in name)
        own = {"members": tuple(parts), "__module__": module, "__doc__": Several.__doc__}
        own["name"] = "+".join(part.name for part in parts)
        return dataclass(frozen=True, kw_only=True)(type("Several", (Several, *parts), own))

    def verify(self, scenario: Any) -> Iterator[str]:
        """Refuse the parts that cannot keep to it."""
        optimizer, study = scenario.optimizer, scenario.study
        causes = {
            f"study={study.name}, which takes no such design": not study.takes_constraints,
            f"optimizer={optimizer.name}, whose beams are fixed; use sqp": optimizer.has_fixed_beams
            and not self.yields_to_less_power,
            f"study={study.name}, which sends no beams without data; add constraint.beams=0": (
                self.dataless() and not (study.scores_rates and not study.is_calibrated)
            ),
            "beams without data in slots or with pilots; add constraint.beams=0": self.dataless()
            and (scenario.plan.time_share != 1 or scenario.has_pilots),
            "an objective that is not linear": self.is_reward and not scenario.objective.is_linear,
        }
        refuse_first(causes, f"constraint={self.name} is refused with")
        yield from ()


@register("none")
@dataclass(frozen=True)
class Unconstrained(Constraint):
    """Only the power is limited."""

    needs, requires = {}, ()

    @property
    def each(self) -> tuple[Constraint, ...]:
        return ()

    def verify(self, scenario: Any) -> Iterator[str]:
        yield from ()


class Several(Constraint):
    """Constraints that hold at once."""

    members: ClassVar[tuple[type[Constraint], ...]]
    requires = ()

    @cached_property
    def each(self) -> tuple[Constraint, ...]:
        built = (kind(**{n: getattr(self, n) for n in key_fields(kind)}) for kind in self.members)
        return tuple(one for member in built for one in member.each)

    def verify(self, scenario: Any) -> Iterator[str]:
        for one in self.each:
            yield from one.verify(scenario)

    def unread(self, scenario: Any) -> Unread:
        for one in self.each:
            yield from one.unread(scenario)
