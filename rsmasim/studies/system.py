"""The section `system`: the transmitter and its users."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np

from rsmasim.arrays import Array
from rsmasim.channels import Channel, Dimensions
from rsmasim.channels.paths import HALF_WAVELENGTH
from rsmasim.errors import InputError
from rsmasim.frame import Frame
from rsmasim.schema import Between, Settings, Unread

MAX_COUNT, MAX_ANTENNAS, MAX_USER_ANTENNAS = 256, 1024, 64
Count = Annotated[int, Between(1, MAX_COUNT)]
Antennas = Annotated[int, Between(1, MAX_ANTENNAS)]
UserAntennas = Annotated[int, Between(1, MAX_USER_ANTENNAS)]
Loss = Annotated[float, Between(-200, 250)]


@dataclass(frozen=True)
class System(Settings):
    """The transmitter and its users.

    Attributes:
        antennas: The number of antennas of the base station or the satellite; of each, if there
            are several.
        users: The number of users.
        groups: The sizes of the multicast groups; by default each user has its own message.
        power_limit: Whether the `sum` of the antennas' powers is limited, or each to an equal part.
        array: The antennas' arrangement: one number is a line, [a, b] has b rows of a, and `square`
            has equal sides. Numbers also set `antennas`.
        user_loss_db: A path loss on top of the channel's own: one number, or one for each user.
        spacing_wavelengths: The distance between neighbouring antennas. Null is what an element's
            gain needs, and at least 0.5; it is the default on `channel=ntn`.
        user_antennas: Each user's antennas, half a wavelength apart: a number for a line, or [a, b]
            for b rows of a.
        direction: Whether the base sends, or the users do. On the uplink the power is each user's
            limit.
        transmitters: The number of base stations or satellites, each with its own power limit. On
            the uplink they listen.
        cooperation: Whether all of them serve every user (`joint`), or each user has its strongest
            one and only the beams are `coordinated`.
        eavesdroppers: Further listeners for `objective=secrecy_rate`, drawn like users. In a file
            they are the rows after the users.
        protected_users: The same for `constraint=interference`. In a file they are the last rows.
    """

    group = "system"

    antennas: Antennas = 2
    users: Count = 2
    groups: tuple[Count, ...] | None = None
    power_limit: Literal["sum", "per_antenna"] = "sum"
    _: KW_ONLY
    array: Antennas | tuple[Antennas, ...] | Literal["square"] | None = None
    user_loss_db: Loss | tuple[Loss, ...] | None = None
    spacing_wavelengths: Annotated[float, Between(1e-3, 1e6)] | None = HALF_WAVELENGTH
    user_antennas: UserAntennas | tuple[UserAntennas, ...] = 1
    direction: Literal["downlink", "uplink"] = "downlink"
    transmitters: Annotated[int, Between(1, 32)] = 1
    cooperation: Literal["joint", "coordinated"] = "joint"
    eavesdroppers: Annotated[int, Between(0, MAX_COUNT)] = 0
    protected_users: Annotated[int, Between(0, MAX_COUNT)] = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.groups is not None and sum(self.groups) != self.users:
            raise InputError(
                f"system.groups={list(self.groups)} is refused: the sizes add up to "
                f"{sum(self.groups)}, and must add up to system.users={self.users}."
            )
        if isinstance(self.user_loss_db, tuple) and len(self.user_loss_db) not in (1, self.users):
            raise InputError(
                f"system.user_loss_db={list(self.user_loss_db)} is refused: give one number, or "
                f"one for each of the {self.users} users."
            )
        if self.array == "square" and self.rows**2 != self.antennas:
            raise InputError(
                f"system.array=square is refused: system.antennas={self.antennas} is no square."
            )
        if (antennas := antennas_of(self.array)) not in (None, self.antennas):
            raise InputError(
                f"system.antennas={self.antennas} is refused: system.array has {antennas}. Set "
                "only one of them, or add system.array=null."
            )
        shape = self.user_antennas
        if isinstance(shape, tuple) and (
            len(shape) not in (1, 2) or math.prod(shape) > MAX_USER_ANTENNAS
        ):
            raise InputError(
                f"system.user_antennas={list(shape)} is refused: it takes one number for a line or "
                f"two for a grid, of at most {MAX_USER_ANTENNAS} antennas."
            )
        if self.is_uplink and len(set(self.user_groups)) < self.users:
            raise InputError(
                "system.groups is refused with system.direction=uplink, where each user sends a "
                "message of its own. Add system.groups=null."
            )

    @property
    def is_uplink(self) -> bool:
        """Whether the users send."""
        return self.direction == "uplink"

    @property
    def is_coordinated(self) -> bool:
        """Whether each user belongs to one of several transmitters."""
        return self.transmitters > 1 and self.cooperation == "coordinated"

    @property
    def base_antennas(self) -> int:
        """The antennas of all transmitters together."""
        return self.antennas * self.transmitters

    @property
    def user_shape(self) -> tuple[int, int]:
        """A user's array as (antennas a row, rows)."""
        given = self.user_antennas
        return (*given, 1)[:2] if isinstance(given, tuple) else (given, 1)  # type: ignore[return-value]

    @property
    def senders(self) -> int:
        """Those who each have a power limit: the transmitters, or on the uplink the users."""
        return self.users if self.is_uplink else self.transmitters

    @property
    def sending_antennas(self) -> int:
        """The rows of a beam: the base's antennas, or on the uplink those of all users."""
        return self.users * math.prod(self.user_shape) if self.is_uplink else self.base_antennas

    @property
    def most_layers(self) -> int:
        """As many as both ends of a stream have antennas."""
        base = self.antennas if self.is_coordinated else self.base_antennas
        return min(base, math.prod(self.user_shape))

    @property
    def is_plain(self) -> bool:
        """Whether it is a downlink to users with one antenna."""
        return not self.is_uplink and self.user_shape == (1, 1)

    @property
    def rows(self) -> int:
        """The rows of the array: 1 for a line."""
        if isinstance(self.array, tuple):
            return math.prod(self.array[1:])
        return math.isqrt(self.antennas) if self.array == "square" else 1

    def layout(self, frame: Frame) -> Dimensions:
        """The sizes for which a channel is drawn."""
        spacing = self.spacing_wavelengths or HALF_WAVELENGTH
        return Dimensions(
            self.users, self.antennas, frame, self.rows, spacing, self.user_shape, self.transmitters
        )

    def fitted(self, channel: Channel) -> "System":
        """The system with the spacing that the channel's elements need, if it leaves that open."""
        return replace(
            self, spacing_wavelengths=self.spacing_wavelengths or channel.element_spacing()
        )

    def for_listeners(self, count: int) -> "System":
        """The system with so many further listeners as its users. A loss that all have stays."""
        losses = set(np.atleast_1d(self.user_loss_db or 0.0).tolist())
        own: dict[str, Any] = {"eavesdroppers": 0, "protected_users": 0, "groups": None}
        return replace(self, users=count, user_loss_db=losses.pop() * (not losses), **own)

    def verify(self, scenario: Any) -> Iterator[str]:
        """Refuse further listeners that the channel cannot draw."""
        for kind, twin in scenario.twins.items():
            refused = f"system.{kind}={twin.system.users} is refused"
            if self.is_uplink:
                raise InputError(f"{refused} on the uplink: no channel leads from a user to them.")
            try:
                list(twin.channel.check(twin.layout))
            except InputError as error:
                raise InputError(f"{refused}, since they are drawn like users. {error}") from None
        yield from ()

    def suggests(self, parts: Mapping[str, Any]) -> dict[str, Any]:
        """Layers that a linear receiver must keep apart need a design for it. A base can sort."""
        own = {"receiver.design": "own"} if self.most_layers > 1 else {}
        return own | ({"access.order": "best"} if self.is_uplink else {})

    def unread(self, scenario: Any) -> Unread:
        layout, has_angles = scenario.layout, any(c.has_angles for c in scenario.constraint.each)
        if self.transmitters == 1:
            yield "cooperation", "there is only one transmitter"
        if scenario.channel.mean_gains() is None:
            if not scenario.objective.defines("rate_map"):
                yield "eavesdroppers", "only objective=secrecy_rate counts them"
            if not any(one.has_listeners for one in scenario.constraint.each):
                yield "protected_users", "only constraint=interference protects them"
        if self.antennas == 1:
            yield "spacing_wavelengths", "there is only one antenna"
        elif not has_angles and not scenario.channel.depends_on(
            layout, spacing_wavelengths=layout.spacing_wavelengths / 2
        ):
            yield "spacing_wavelengths", f"channel={scenario.channel.name} draws the same for any"

    @cached_property
    def user_gains(self) -> Array | None:
        """The power gains (users,) that `user_loss_db` means, or None if no user has a loss."""
        loss_db = np.array(self.user_loss_db or 0.0)
        return 10 ** (-np.broadcast_to(loss_db, self.users) / 10) if loss_db.any() else None

    @property
    def user_groups(self) -> tuple[int, ...]:
        """Each user's group."""
        sizes = self.groups or (1,) * self.users
        return tuple(group for group, size in enumerate(sizes) for _ in range(size))


def antennas_of(array: int | tuple[int, ...] | str | None) -> int | None:
    """The number of antennas that `system.array` means, if it gives one."""
    if not isinstance(array, tuple):
        return array if isinstance(array, int) else None
    if len(array) not in (1, 2) or math.prod(array) > MAX_ANTENNAS:
        raise InputError(
            f"system.array={list(array)} is refused: it takes one number for a line or two for a "
            f"grid, of at most {MAX_ANTENNAS} antennas."
        )
    return math.prod(array)
