"""The section `system`: the transmitter and its users."""

from dataclasses import dataclass
from typing import Annotated, Literal

from rsmasim.errors import InputError
from rsmasim.schema import Between, Settings

Count = Annotated[int, Between(1, 256)]


@dataclass(frozen=True)
class System(Settings):
    """The transmitter and its users. `groups` lists the sizes of the multicast groups."""

    group = "system"

    antennas: Count = 2
    users: Count = 2
    groups: tuple[Count, ...] | None = None
    power_limit: Literal["sum", "per_antenna"] = "sum"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.groups is not None and sum(self.groups) != self.users:
            raise InputError(
                f"system.groups={list(self.groups)} is refused: the sizes add up to "
                f"{sum(self.groups)}, and must add up to system.users={self.users}."
            )

    @property
    def user_groups(self) -> tuple[int, ...]:
        """Each user's group."""
        sizes = self.groups or (1,) * self.users
        return tuple(group for group, size in enumerate(sizes) for _ in range(size))
