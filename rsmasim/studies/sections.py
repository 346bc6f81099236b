"""The sections of the configuration that have no options: `system` and `code`."""

from dataclasses import dataclass
from typing import Annotated, Literal

from rsmasim.errors import InputError
from rsmasim.link import PolarCode
from rsmasim.schema import Between, Settings

Count = Annotated[int, Between(1, 256)]
Bits = Annotated[int, Between(1, 2**20)]
# With a shorter CRC, a wrong word from the first pass would be accepted too often.
ADAPTIVE_CRC_BITS = 11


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


@dataclass(frozen=True)
class Code(Settings):
    """The polar code. `study=ber` is coded if `length` is set; `throughput` chooses the sizes.

    The frozen set is designed for the channel whose `capacity` is the code rate, or for the `snr`.
    """

    group = "code"

    length: Bits | None = None
    payload: Bits | None = None
    crc: Literal[0, 6, 8, 11, 16, 24, 32] = 11
    list_size: Annotated[int, Between(1, 128)] = 8
    design: Literal["capacity", "snr"] = "capacity"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.length is None and self.payload is not None:
            raise InputError(f"code.payload={self.payload} is refused without a code.length.")
        if self.length is not None and self.payload_bits + self.crc > self.length:
            raise InputError(
                f"code.payload={self.payload_bits} with code.crc={self.crc} is refused: together "
                f"they need {self.payload_bits + self.crc} bits, and code.length is {self.length}."
            )

    @property
    def payload_bits(self) -> int:
        """Half the length unless it is set."""
        return self.payload or max((self.length or 0) // 2, 1)

    def polar(self, length: int, payload: int, design_llr: float | None = None) -> PolarCode:
        adaptive = self.crc >= ADAPTIVE_CRC_BITS
        return PolarCode(length, payload, self.crc, self.list_size, design_llr, adaptive)
