"""Channel estimators: the first half of a receiver that works on samples."""

from dataclasses import dataclass
from typing import ClassVar

from rsmasim.arrays import Array
from rsmasim.channels import ChannelSpread
from rsmasim.link import Downlink
from rsmasim.registry import Part
from rsmasim.waveforms.pilots import PilotLayout


@dataclass(frozen=True)
class Estimator(Part):
    """Learns a user's channel from its samples. `receiver.estimator` names a registered one."""

    group = "estimator"
    needs_pilot: ClassVar[bool] = True
    # Whether it can read the pilot that a scheme brings itself, and a pilot for each stream.
    reads_scheme_pilot: ClassVar[bool] = True
    reads_stream_pilots: ClassVar[bool] = True
    # Whether it can estimate each tile of a plan from the pilots within it.
    reads_tiles: ClassVar[bool] = False

    def estimate(self, link: Downlink, received: Array) -> Downlink:
        """The link as the receiver takes it to be.

        Args:
            link: The true link, which says where the pilots lie.
            received: The samples (channels, frames, n), with pilots, data and noise.

        Returns:
            The link with estimated `weights` (beams, channels, paths). For example,
            `replace(link, weights=found)`.
        """
        raise NotImplementedError

    def acquire(self, link: Downlink, received: Array) -> tuple[Downlink, Array]:
        """The estimated link, and the samples with the pilot taken out."""
        known = self.estimate(link, received)
        return known, received - known.send({}, pilot=True) if link.plan.has_pilot else received

    def memory(self, layout: PilotLayout) -> float:
        return 0

    def check(self, reach: ChannelSpread) -> None:
        """Raise InputError if it cannot work on a channel with these delays and Dopplers."""


@dataclass(frozen=True)
class KnownChannel(Estimator):
    """The receiver is told its channel."""

    needs_pilot = False

    def estimate(self, link: Downlink, received: Array) -> Downlink:
        """The true link."""
        return link
