"""What every receiver offers."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, cast, get_args

import numpy as np

from rsmasim.access import Design, Plan, Step
from rsmasim.arrays import Array, energy
from rsmasim.channels import Channel, ChannelSpread, Paths
from rsmasim.errors import InputError
from rsmasim.link import Downlink, Equalizer, decodable_rates, downlink
from rsmasim.link.downlink import in_batches, link_memory
from rsmasim.rates import Detection, EquivalentChannel, RateModel, is_flat, rate_model
from rsmasim.rates.base import finite
from rsmasim.rates.choice import is_estimated, model_memory
from rsmasim.rates.coupling import couple, coupling_memory
from rsmasim.rates.diagonal import COMBS
from rsmasim.rates.equivalent import LARGE_ARRAY
from rsmasim.rates.estimation import Estimate
from rsmasim.receivers.detectors import Detector
from rsmasim.receivers.estimators import Estimator, KnownChannel
from rsmasim.receivers.interpolation import Interpolation
from rsmasim.receivers.path_search import PathSearch
from rsmasim.receivers.pilots import bounds_of, check_pilots
from rsmasim.registry import PARTS, Part
from rsmasim.schema import Between, Fraction, Unread
from rsmasim.waveforms import Waveform
from rsmasim.waveforms.pilots import PathBounds

if TYPE_CHECKING:
    from rsmasim.studies import Scenario

# Each sample's gradient is held too, so a model takes only so many at once.
SAMPLES_AT_ONCE = 1024
DEFAULT_ESTIMATOR = "affine"


@dataclass(frozen=True)
class Receiver(Part):
    """On samples, a channel estimator and a `detector`. A new one needs that, or `equalizers`.

    Precoders are designed for the rate of its `detection`, and scored by what its equalisers reach.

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
    detection: ClassVar[Detection] = "frame"
    detector: ClassVar[Detector | None] = None
    # Whether it can work with estimated paths.
    takes_pilots: ClassVar[bool] = True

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
    def design_detection(self) -> Detection:
        """The kind of rate that precoders are designed for."""
        return self.detection

    def for_own_rate(self) -> "Receiver":
        """The receiver with designs made for the rate that it reaches, as far as a model has it."""
        return self

    def rate_model(
        self, geometry: EquivalentChannel, plan: Plan, path_gains: Array, exact: bool, rough: bool
    ) -> RateModel:
        """The model to design with; the arguments are those of `rates.rate_model`."""
        return rate_model(geometry, plan, self.design_detection, path_gains, exact, rough)

    def step_rates(
        self,
        geometry: EquivalentChannel,
        design: Design,
        samples: int,
        exact: bool,
        rng: np.random.Generator,
    ) -> Array:
        """Each step's rate in nats a sample, averaged over `samples` errors or else `exact`ly."""
        if self._estimates_linear_rates(geometry, design):
            return Estimate(geometry, design, True, rng).mean(samples)
        if self.is_modelled(design.plan, is_flat(geometry, design.plan)):
            return self.bound_rates(geometry, design, samples, exact, rng)
        return self.equalized_rates(
            geometry, design, geometry.belief.sample(samples, rng), rng
        ).mean(axis=0)

    def bound_rates(
        self,
        geometry: EquivalentChannel,
        design: Design,
        samples: int,
        exact: bool,
        rng: np.random.Generator,
    ) -> Array:
        """The same by the model of its `detection`, which for LMMSE is the log-det bound.

        It leaves out the cost of the streams' pilots.
        """
        design = replace(design, plan=design.plan.bare)
        plan = design.plan
        if self._has_coupling(plan, geometry.antennas, geometry.belief.is_certain):
            power, bin_power = powers_by_bin(design)
            even = bool((bin_power.sum(axis=0) == 1).all())
            return couple(geometry, power, self.detection == "path", even).rates(bin_power)
        if self._estimates_model(geometry, design):
            return Estimate(geometry, design, self.detection == "linear", rng).mean(samples)
        geometry, design = self._within_beams(geometry, design)
        exact = exact and is_flat(geometry, plan)
        gains = geometry.belief.sample(1 if exact else samples, rng)
        return finite(
            self._scoring_model(geometry, plan, gains, exact).rates(design.precoder[None])[0]
        )

    def sample_rates(
        self,
        geometry: EquivalentChannel,
        design: Design,
        path_gains: Array,
        rng: np.random.Generator,
    ) -> Array:
        """Each step's rate on each of `path_gains` (samples, users, paths), (samples, steps)."""
        if not self.is_modelled(design.plan, is_flat(geometry, design.plan)):
            return self.equalized_rates(geometry, design, path_gains, rng)
        if self._estimates_model(geometry, design):
            return Estimate(geometry, design, self.detection == "linear", rng).each(path_gains)
        geometry, design = self._within_beams(geometry, design)
        pieces = np.array_split(path_gains, 1 + len(path_gains) // SAMPLES_AT_ONCE)
        models = (self._scoring_model(geometry, design.plan, gains, False) for gains in pieces)
        return finite(
            np.concatenate([one.sample_rates(design.precoder[None])[0] for one in models])
        )

    def equalized_rates(
        self,
        geometry: EquivalentChannel,
        design: Design,
        path_gains: Array,
        rng: np.random.Generator,
    ) -> Array:
        """The same from its equalisers themselves."""
        if self._estimates_linear_rates(geometry, design):
            return Estimate(geometry, design, True, rng).each(path_gains)
        rates, waveform, users = [], geometry.waveform, range(geometry.users)
        for gains in in_batches(path_gains, waveform):
            links = [downlink(design, waveform, user, [geometry.paths], gains) for user in users]
            rates.append(decodable_rates(links, self, rng))
        return finite(np.concatenate(rates))

    def is_modelled(self, plan: Plan, is_flat: bool) -> bool:
        """Whether a rate model gives its rates. Equalisers of a plugin are always measured."""
        if self.defines("equalizers") or self.estimates_channel or plan.pilot is not None:
            return False
        return self.detector is None or self.detector.reaches(self.detection, is_flat)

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

    def check(
        self, plan: Plan, waveform: Waveform, channel: Channel, reach: ChannelSpread
    ) -> Iterator[str]:
        """Raise InputError if the receiver cannot work here, and yield any warnings."""
        estimator = self.channel_estimator()
        if plan.pilot is not None and not estimator.reads_scheme_pilot:
            raise InputError(
                f"receiver.estimator={self.estimator} is refused: this scheme has a pilot of its "
                "own. Use affine, frequency or subcarrier."
            )
        is_default = self.estimator.lower() == DEFAULT_ESTIMATOR
        if self.wants_pilots(plan) and not (estimator.reads_stream_pilots or is_default):
            raise InputError(
                f"receiver.estimator={self.estimator} is refused: it reads the pilot of "
                "access=coexistence. Use search or interpolation."
            )
        estimator.check(reach)
        yield from ()

    def verify(self, scenario: "Scenario") -> Iterator[str]:
        """Refuse an estimator, a detector or pilots that cannot work in the scenario."""
        if self.detection not in get_args(Detection):
            raise InputError(
                f"receiver={self.name} is refused: its detection is {self.detection!r}, and must "
                f"be one of {', '.join(get_args(Detection))}."
            )
        if self.estimator.lower() not in PARTS["estimator"]:
            raise InputError(
                f"receiver.estimator={self.estimator} is refused: it must be one of "
                f"{', '.join(PARTS['estimator'])}."
            )
        if scenario.has_pilots and not self.takes_pilots:
            raise InputError(
                f"receiver.knowledge=estimated is refused with receiver={self.name}, which is "
                "defined on the true paths. Use receiver=lmmse, iterative or one_tap."
            )
        if self.detector or not self.is_modelled(scenario.plan, scenario.is_flat):
            self.require_equalizers()
        yield from self.check(scenario.plan, scenario.waveform, scenario.channel, scenario.reach)
        if scenario.has_pilots:
            yield from check_pilots(scenario)

    def memory(self, scenario: "Scenario") -> float:
        """That of scoring its rates."""
        if scenario.has_pilots:
            return self.link_memory(scenario, 1, by_sign=False)
        if scenario.is_flat and self.is_modelled(scenario.plan, True):
            return 0
        geometry = scenario.geometry(0)
        design = Design(scenario.plan, np.full((1, 1), np.sqrt(scenario.power)))
        if self._estimates_linear_rates(geometry, design):
            return model_memory(scenario, rough=True)
        if not self.is_modelled(scenario.plan, scenario.is_flat):
            return link_memory(scenario, 1, needs_matrices=True)
        if self._has_coupling(scenario.plan, scenario.system.antennas, scenario.is_certain):
            return coupling_memory(scenario, powers_vary=False)
        return model_memory(scenario, rough=self._estimates_model(geometry, design))

    def link_memory(self, scenario: "Scenario", frames: int, by_sign: bool) -> float:
        """That of detecting so many frames, from the estimates' signs or from their quality too."""
        detector, plan = self.detector, scenario.plan
        is_light = detector is not None and detector.is_linear_in_frame(scenario.waveform)
        is_even = scenario.optimizer.is_fixed or not scenario.access.is_fixed
        is_probed = detector is not None and detector.is_lmmse and plan.pilot is None and is_even
        if not by_sign and is_probed:
            frames += COMBS
        link = link_memory(scenario, frames, not (is_light and (by_sign or is_probed)))
        if (pilots := scenario.sent_plan.pilots) is None:
            return link
        return link + self.estimator_for(scenario.sent_plan, scenario.waveform).memory(
            pilots.layout
        )

    def unread(self, scenario: "Scenario") -> Unread:
        """The keys of cancellation and of estimation, where there is none."""
        if max(map(len, scenario.plan.orders)) == 1:
            yield "sic sic_residual", "no user decodes more than one stream"
        elif not self.sic:
            yield "sic_residual", "receiver.sic=false cancels nothing"
        if self.knowledge == "perfect":
            yield "estimator pilot_db", "receiver.knowledge=perfect estimates nothing"
        elif not scenario.has_pilots:
            yield "pilot_db", "this receiver adds no pilots"

    def _scoring_model(
        self, geometry: EquivalentChannel, plan: Plan, path_gains: Array, exact: bool
    ) -> RateModel:
        if self.defines("rate_model") and self.is_modelled(plan, is_flat(geometry, plan)):
            return self.rate_model(geometry, plan, path_gains, exact, False)
        return rate_model(geometry, plan, self.detection, path_gains, exact)

    def _within_beams(
        self, geometry: EquivalentChannel, design: Design
    ) -> tuple[EquivalentChannel, Design]:
        """The same transmission from one antenna a stream, if the array is larger than that.

        A model of the user's own may depend on the real antennas, so it always gets those.
        """
        streams = design.precoder.shape[1]
        if geometry.antennas < max(LARGE_ARRAY, streams + 1) or self.defines("rate_model"):
            return geometry, design
        beams, precoder = np.linalg.qr(design.precoder)
        return geometry.within(beams), replace(design, precoder=precoder)

    def _estimates_model(self, geometry: EquivalentChannel, design: Design) -> bool:
        """Whether the rates of its `detection` are estimated, since the frame is large."""
        return is_estimated(geometry, design, self.detection) and not self.defines("rate_model")

    def _estimates_linear_rates(self, geometry: EquivalentChannel, design: Design) -> bool:
        """The same for the rates of its equalisers, if those are plain LMMSE ones."""
        is_plain = not (
            self.defines("equalizers") or self.defines("equalized_rates") or self.estimates_channel
        )
        is_lmmse = is_plain and self.detector is not None and self.detector.is_lmmse
        return is_lmmse and is_estimated(geometry, design, "linear")

    def _has_coupling(self, plan: Plan, antennas: int, is_certain: bool) -> bool:
        """Whether its rates follow from how the bins leak into each other, which is cheaper."""
        is_by_cell = self.detection in ("bin", "path")
        return is_by_cell and antennas == 1 and is_certain and plan.has_one_owner_a_bin


def powers_by_bin(design: Design) -> tuple[float, Array]:
    """On one antenna: the largest stream's power, and each bin's relative to it, (streams, n)."""
    powers = energy(design.precoder[0])
    relative = powers / max(powers.max(), 1e-300)
    return float(powers.max()), relative[:, None] * np.array(
        [s.bin_power for s in design.plan.streams]
    )
