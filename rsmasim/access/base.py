"""What every access scheme offers."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from rsmasim.access.plan import Plan, Stream
from rsmasim.arrays import Array
from rsmasim.channels import Reach
from rsmasim.registry import Part
from rsmasim.waveforms import Waveform


@dataclass(frozen=True, eq=False)
class Audience:
    """Whom a plan serves, and on what: each user's group and estimated channel energy."""

    user_groups: tuple[int, ...]
    strength: Array
    waveform: Waveform
    reach: Reach = field(default_factory=Reach)

    @property
    def groups(self) -> range:
        return range(max(self.user_groups) + 1)

    @property
    def group_strength(self) -> Array:
        """A group is as strong as its weakest member."""
        member = np.array(self.user_groups)
        return np.array([self.strength[member == group].min() for group in self.groups])

    def private_streams(self) -> tuple[Stream, ...]:
        return tuple(Stream(str(group), (group,)) for group in self.groups)


@dataclass(frozen=True)
class Access(Part):
    """A rule that makes stream plans. A new scheme needs only `plans`."""

    group = "access"
    kinds = ("beams",)

    @property
    def label(self) -> str:
        return self.name.upper() if len(self.name) <= 4 else self.name

    @property
    def is_free(self) -> bool:
        """Whether the optimiser may give bins to other owners."""
        return False

    def plans(self, audience: Audience) -> list[Plan]:
        """The plans to choose from; the optimiser keeps the best."""
        raise NotImplementedError

    def special_cases(self, audience: Audience) -> list[Plan]:
        """Simpler plans whose designs are designs of this scheme too, and compete as such.

        Each of their streams takes the place of the stream that the same users decode.
        """
        return []

    def check(self, audience: Audience) -> Iterator[str]:
        """Raise InputError if the scheme cannot serve `audience`, and yield any warnings."""
        yield from ()
