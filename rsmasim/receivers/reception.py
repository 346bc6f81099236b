"""A receiver on samples."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from typing import Annotated, ClassVar, Literal, cast

from rsmasim.access import Plan, Step
from rsmasim.arrays import Array
from rsmasim.channels import ChannelSpread, Paths
from rsmasim.errors import InputError
from rsmasim.link import Downlink, Equalizer
from rsmasim.receivers.detectors import Detector
from rsmasim.receivers.estimators import Estimator, KnownChannel
from rsmasim.receivers.interpolation import Interpolation
from rsmasim.receivers.path_search import PathSearch
from rsmasim.receivers.pilots import bounds_of
from rsmasim.registry import PARTS, Part
from rsmasim.schema import Between, Fraction
from rsmasim.waveforms import Waveform
from rsmasim.waveforms.pilots import PathBounds

DEFAULT_ESTIMATOR = "affine"


@dataclass(frozen=True)
class Reception(Part):
    """What a receiver does with samples: it tunes, estimates the channel, and equalises.

    Attributes:
        sic: Whether each decoded stream is subtracted before the next one is decoded.
        knowledge: Whether the receiver is told its channel, or has `estimated` it from pilots.
        estimator: The estimator: `search`, `interpolation` or `known_paths`; for coexistence
            `affine`, `frequency` or `subcarrier`. The default stands for the one that suits the
            waveform.
        sic_residual: The share of a cancelled stream's power that stays as interference.
        pilot_db: A pilot's energy over a data symbol's; by default what the empty guards save.
    """

    group = "receiver"
    kinds: ClassVar[tuple[str, ...]] = ("equalizer",)
    detector: ClassVar[Detector | None] = None
    # Whether it can work with estimated paths.
    takes_pilots: ClassVar[bool] = True
    # Whether it can listen with several antennas.
    takes_arrays: ClassVar[bool] = False

    sic: bool = True
    knowledge: Literal["perfect", "estimated"] = "perfect"
    estimator: str = DEFAULT_ESTIMATOR
    _: KW_ONLY
    sic_residual: Fraction = 0.0
    pilot_db: Annotated[float, Between(-100, 100)] | None = None

    def adapt(self, plan: Plan, waveform: Waveform) -> Plan:
        """The plan as this receiver follows it."""
        if not self.sic:
            return replace(plan, cancels=False)
        is_left = self.sic_residual and plan.cancels and max(map(len, plan.orders)) > 1
        return replace(plan, residual=self.sic_residual) if is_left else plan

    def tune(self, paths: Paths, waveform: Waveform) -> Paths:
        """The paths as they appear after the front end."""
        return paths

    def bounds(self, reach: ChannelSpread, ideal: bool) -> PathBounds:
        """Where it looks for the paths that `tune` has left."""
        return bounds_of(reach, ideal)

    def wants_pilots(self, plan: Plan) -> bool:
        """Whether each stream of the plan must be given a pilot."""
        if plan.pilot is not None or self.knowledge == "perfect":
            return False
        # The default names a paper's estimator, which a worker may not have imported.
        return self.estimator.lower() == DEFAULT_ESTIMATOR or self.channel_estimator().needs_pilot

    @property
    def estimates_channel(self) -> bool:
        """Whether it works with an estimate, and not with the true channel."""
        return self.knowledge == "estimated" or self.defines("acquire")

    def channel_estimator(self) -> Estimator:
        """The estimator that its keys name."""
        if self.knowledge == "perfect":
            return KnownChannel()
        return cast(Estimator, PARTS["estimator"][self.estimator.lower()]())

    def estimator_for(self, plan: Plan, waveform: Waveform) -> Estimator:
        """The default estimator stands for the one that suits the frame's pilots."""
        if plan.pilots is None or self.estimator.lower() != DEFAULT_ESTIMATOR:
            return self.channel_estimator()
        return Interpolation() if waveform.has_subcarriers else PathSearch()

    def acquire(self, link: Downlink, received: Array) -> tuple[Downlink, Array]:
        """The link as the receiver has estimated it, and the samples without the pilot."""
        return self.estimator_for(link.plan, link.waveform).acquire(link, received)

    def equalizers(self, link: Downlink, steps: list[Step]) -> Iterator[Equalizer]:
        """The equaliser of each of one user's steps."""
        self.require_equalizers()
        return cast(Detector, self.detector).equalizers(link, steps)

    def require_equalizers(self) -> None:
        """Raise InputError unless it can work on samples."""
        if not (
            self.detector.defines("equalizers") if self.detector else self.defines("equalizers")
        ):
            raise InputError(
                f"receiver={self.name} is refused here: to work on samples, its class or its "
                "detector needs the method equalizers."
            )
