"""Passive surfaces, which add a path through each of their elements."""

from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

import numpy as np

from rsmasim.arrays import Array, hermitian
from rsmasim.channels.base import ChannelFacts
from rsmasim.channels.reflection import Site
from rsmasim.errors import InputError
from rsmasim.precoding.unknowns import PhaseBits, Unknowns
from rsmasim.registry import Part, register
from rsmasim.schema import Between, Decibels, Unread

RANDOM_STARTS, MOST_AIMED = 4, 8
Axis = Literal["trial", "user", "element", "antenna"]


class Links(NamedTuple):
    """H = direct + outgoing Theta incident, to each antenna of each listener.

    `incident` is (elements, antennas), `outgoing` (listeners, receive antennas, elements) and
    `direct` (listeners, receive antennas, antennas). The first listeners are the `users`.
    """

    incident: Array
    outgoing: Array
    direct: Array
    users: int


@dataclass(frozen=True)
class Surface(Part, Unknowns):
    """A surface between the base and the users. A new one needs only `reflect`.

    Attributes:
        elements: The number of its elements.
        phases: Whether its settings are `optimized` with the beams, or `random`.
        phase_bits: The resolution of a setting. With null it takes any phase.
        gain_db: On `channel=rayleigh`, the mean power of the path through one element, over that
            of the direct link.
        position_m: On `channel=cell`, its place [x,y] from the centre; by default half way out.
        path_loss_exponent: On `channel=cell`, that of the hops to and from it.
        variable: With `channel=file`, the names [G,R] of those hops' arrays.
        axes: Their axes in one list, of which G has no user and R no antenna, or in a list each. By
            default trial, user, element, antenna.
    """

    group = "surface"
    needs = {"access": ("beams",)}
    requires: ClassVar[tuple[str, ...]] = ("reflect",)
    unknowns_per_element: ClassVar[int] = 1

    _: KW_ONLY
    elements: Annotated[int, Between(1, 16384)] = 64
    phases: Literal["optimized", "random"] = "optimized"
    phase_bits: PhaseBits | None = None
    gain_db: Decibels = -30.0
    position_m: tuple[Annotated[float, Between(-1e6, 1e6)], ...] | None = None
    path_loss_exponent: Annotated[float, Between(0, 10)] = 2.2
    variable: tuple[str, ...] | None = None
    axes: tuple[Axis, ...] | tuple[tuple[Axis, ...], ...] | None = None

    def __init_subclass__(cls, **options: Any) -> None:
        """A new `reflect` voids what was derived for the old one."""
        super().__init_subclass__(**options)
        for name in ("matrix", "pull_back", "starts"):
            if cls.outdates("reflect", name):
                setattr(cls, name, getattr(Surface, name))

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in ("position_m", "variable"):
            if (given := getattr(self, key)) is not None and len(given) != 2:
                raise InputError(f"surface.{key}={list(given)} is refused: it takes two entries.")

    def reflect(self, x: Array, incident: Array, listeners: int) -> Array:
        """The waves that leave the elements, Theta G.

        Args:
            x: The settings, (batch, `unknowns_per_element` x elements).
            incident: G, the wave at each element from each antenna, (elements, antennas).
            listeners: How many listen: the users, then any eavesdroppers and protected users.

        Returns:
            The waves towards each, (batch, listeners or 1, elements, antennas). For example,
            `np.exp(1j * x)[:, None, :, None] * incident`.
        """
        raise NotImplementedError

    @property
    def site(self) -> Site | None:
        """What a channel needs to draw its hops; None if there is no surface."""
        place = None if self.position_m is None else complex(*self.position_m)
        return Site(self.elements, self.gain_db, place, self.path_loss_exponent)

    def matrix(self, x: Array, scene: Links) -> Array:
        """What the surface adds to the channel, (batch, listeners x receive antennas, antennas)."""
        added = scene.outgoing @ self.reflect(x, scene.incident, len(scene.outgoing))
        return added.reshape(len(x), -1, added.shape[-1])

    def starts(self, scene: Links, rng: np.random.Generator) -> Array:
        return self.random(RANDOM_STARTS, rng)

    def random(self, count: int, rng: np.random.Generator) -> Array:
        """Uniform settings (count, size)."""
        return rng.uniform(-np.pi, np.pi, (count, self.unknowns_per_element * self.elements))

    def unread(self, scenario: ChannelFacts) -> Unread:
        others = {"gain_db", "position_m", "path_loss_exponent", "variable", "axes"}
        names = " ".join(sorted(others - {*scenario.channel.surface_keys}))
        yield names, f"channel={scenario.channel.name} has the surface's hops from other keys"


@register("ris")
@dataclass(frozen=True)
class Ris(Surface):
    """A reconfigurable surface, whose elements each turn the phase: H = H_d + R diag(e^jx) G."""

    def reflect(self, x: Array, incident: Array, listeners: int) -> Array:
        return np.exp(1j * x)[:, None, :, None] * incident

    def matrix(self, x: Array, scene: Links) -> Array:
        return (_rows(scene) * np.exp(1j * x)[:, None]) @ scene.incident

    def pull_back(self, x: Array, scene: Links, gradients: Array) -> Array:
        pairs = _rows(scene)[:, None] * scene.incident.T
        by_element = (
            gradients.reshape(*gradients.shape[:2], -1) @ pairs.reshape(-1, x.shape[1]).conj()
        )
        return (by_element * np.exp(-1j * x)[:, None]).imag

    def starts(self, scene: Links, rng: np.random.Generator) -> Array:
        """Phases that add all paths to one user in step, for each of the first users in turn."""
        outgoing, direct = (one[: min(scene.users, MOST_AIMED), 0] for one in scene[1:3])
        through = outgoing[..., None] * scene.incident
        beams = np.linalg.svd(np.hstack([direct[:, None], through]), full_matrices=False).Vh[:, :1]
        for _ in range(3):
            heard = np.angle(np.hstack([direct[:, None], through]) @ hermitian(beams))
            x = (heard[:, :1] - heard[:, 1:])[..., 0]
            beams = direct[:, None] + np.exp(1j * x)[:, None] @ through
        return x


@register("none")
@dataclass(frozen=True)
class NoSurface(Part):
    """Only the direct paths reach the users."""

    group = "surface"
    site = None


def _rows(links: Links) -> Array:
    return links.outgoing.reshape(-1, len(links.incident))
