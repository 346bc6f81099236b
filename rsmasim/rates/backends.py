"""The algorithms that compute a rate. Each says where it applies and what it costs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array
from rsmasim.channels.base import reach_of
from rsmasim.rates.base import RateModel, finite
from rsmasim.rates.by_sample import with_samples
from rsmasim.rates.cells import CellModel, has_closed_form
from rsmasim.rates.coupling import couple, coupling_memory, powers_by_bin
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.estimation import Estimate
from rsmasim.rates.flat import ExactFlatModel, SampledFlatModel
from rsmasim.rates.large import design_model
from rsmasim.rates.lmmse import LmmseModel
from rsmasim.rates.logdet import SMALL_FRAME, LogDetModel
from rsmasim.rates.plain import DenseModel
from rsmasim.rates.residual import ResidualModel
from rsmasim.rates.sampled import SAMPLES_AT_ONCE

# The whole frame at once; each symbol after a linear MMSE equaliser; each in its own bin; or each
# where the first path puts it.
Detection = Literal["frame", "linear", "bin", "path"]
ModelMaker = Callable[[EquivalentChannel, Plan, Array, bool, bool], RateModel]
# A known channel is scored by one factorisation and not one for each error, up to this size.
EXACT_KNOWN_FRAME = 256
EXTREME_SNR = 1e5


@dataclass(frozen=True, eq=False)
class Task:
    """Rates that are wanted: as an `exact` model, as a `rough` one to design with, or to `report`.

    `averages_exactly` asks for quadrature in place of samples, where a backend has it. `power` is
    the transmit power; without it, the SNR is taken as moderate.
    """

    channel: EquivalentChannel
    plan: Plan
    detection: Detection
    purpose: Literal["exact", "rough", "report"] = "exact"
    averages_exactly: bool = False
    power: float | None = None

    @property
    def size(self) -> int:
        """The samples of a frame."""
        return self.channel.waveform.frame.samples


class Backend:
    """One algorithm. A new one needs `applies`, `cost` and `make`, and a place in `BACKENDS`."""

    # Whether its rates are random estimates, and whether it needs no samples for a mean.
    estimates: ClassVar[bool] = False
    has_quadrature: ClassVar[bool] = False
    # Whether its models have the WMMSE bound.
    has_bound: ClassVar[bool] = True
    # Whether it is for streams with several beams and users with several antennas; None for all.
    is_wide: ClassVar[bool | None] = False

    def applies(self, task: Task) -> bool:
        """Whether it can compute these rates."""
        return True

    def cost(self, task: Task) -> float:
        """Its work for one error sample, where factorising an n x n matrix is n^3."""
        return task.size**3

    def make(self, task: Task, path_gains: Array) -> RateModel:
        """Its model over `path_gains` (samples, users, paths), for perfect cancellation."""
        raise NotImplementedError

    def model(self, task: Task, path_gains: Array) -> RateModel:
        """The same with what the plan's cancellation leaves."""
        if not task.plan.residual:
            return self.make(task, path_gains)
        return ResidualModel(
            task.plan, lambda wide: self.make(replace(task, plan=wide), path_gains)
        )

    def memory(self, task: Task, errors: int, is_arranged: bool = False) -> float:
        """The complex numbers that it holds for so many error samples."""
        plan, (users, paths, _) = task.plan, task.channel.steering.shape
        maps = 1 if plan.is_plain else len(plan.streams)
        maps = task.size + 3 * len(plan.streams) if is_arranged else maps
        weights = min(errors, SAMPLES_AT_ONCE) * plan.step_count // users * 2 * maps * paths**2
        matrices = users * maps * paths**2 // 2 + 2 * paths + 3 * len(plan.streams)
        return weights + matrices * task.size**2

    def mean_rates(
        self, task: Task, design: Design, samples: int, rng: np.random.Generator
    ) -> Array:
        """Each step's rate in nats a sample, averaged over `samples` fresh errors, (steps,)."""
        task, precoder = self._narrowed(task, design.precoder)
        is_exact = task.averages_exactly and self.has_quadrature
        gains = task.channel.belief.sample(1 if is_exact else samples, rng)
        return finite(self.model(task, gains).rates(precoder[None])[0])

    def sample_rates(
        self, task: Task, design: Design, path_gains: Array, rng: np.random.Generator
    ) -> Array:
        """The same on each of `path_gains` (samples, users, paths), (samples, steps)."""
        task, precoder = self._narrowed(task, design.precoder)
        pieces = np.array_split(path_gains, 1 + len(path_gains) // SAMPLES_AT_ONCE)
        rates = [self.model(task, gains).sample_rates(precoder[None])[0] for gains in pieces]
        return finite(np.concatenate(rates))

    def _narrowed(self, task: Task, precoder: Array) -> tuple[Task, Array]:
        channel, precoder = task.channel.narrowed(precoder)
        return task if channel is task.channel else replace(task, channel=channel), precoder


class Flat(Backend):
    """ln(1 + SINR), where all samples of a frame are alike."""

    has_quadrature = True

    def applies(self, task: Task) -> bool:
        return is_flat(task.channel, task.plan)

    def cost(self, task: Task) -> float:
        return 0

    def make(self, task: Task, path_gains: Array) -> RateModel:
        if task.averages_exactly or task.channel.belief.is_certain:
            return ExactFlatModel(task.channel, task.plan)
        return SampledFlatModel(task.channel, task.plan, path_gains)

    def memory(self, task: Task, errors: int, is_arranged: bool = False) -> float:
        return 0


class Cells(Backend):
    """Each bin alone, from the powers that reach it."""

    def applies(self, task: Task) -> bool:
        return task.detection in ("bin", "path")

    def make(self, task: Task, path_gains: Array) -> RateModel:
        return CellModel(task.channel, task.plan, path_gains, task.detection == "path")

    def memory(self, task: Task, errors: int, is_arranged: bool = False) -> float:
        if not has_closed_form(task.channel, task.plan.layers(task.channel.waveform)):
            return super().memory(task, errors, is_arranged)
        users, parts, _ = task.channel.steering.shape
        return task.size * ((users + 6) * parts**2 + 16 * task.channel.paths.gain.shape[1])


class Coupled(Cells):
    """The same on one known channel whose bins have one owner each, from how they leak."""

    def applies(self, task: Task) -> bool:
        is_known = task.channel.antennas == 1 and task.channel.belief.is_certain
        is_reported = task.purpose == "report" and super().applies(task)
        return is_reported and is_known and task.plan.has_one_owner_a_bin

    def cost(self, task: Task) -> float:
        return task.size**2 / 2

    def mean_rates(
        self, task: Task, design: Design, samples: int, rng: np.random.Generator
    ) -> Array:
        power, bin_power = powers_by_bin(design)
        is_even = bool((bin_power.sum(axis=0) == 1).all())
        return couple(task.channel, power, task.detection == "path", is_even).rates(bin_power)

    def memory(self, task: Task, errors: int, is_arranged: bool = False) -> float:
        paths = task.channel.paths
        reach = reach_of(paths.delay_samples, paths.doppler_bins)
        given = task.channel.waveform, reach, task.detection == "path", task.channel.users
        return coupling_memory(*given, powers_vary=False)


class Factorized(Backend):
    """The log-det or the LMMSE rate, from a Cholesky factor of each covariance."""

    def applies(self, task: Task) -> bool:
        return task.detection in ("frame", "linear")

    def make(self, task: Task, path_gains: Array) -> RateModel:
        if task.detection == "linear":
            return LmmseModel(task.channel, task.plan, path_gains)
        return LogDetModel(task.channel, task.plan, path_gains, task.purpose == "rough")


class MatrixFree(Factorized):
    """Estimates of the same from products with vectors, for large frames."""

    estimates = True

    def applies(self, task: Task) -> bool:
        is_filled = task.plan.is_filled and task.plan.pilot is None
        return task.purpose != "exact" and is_filled and super().applies(task)

    def cost(self, task: Task) -> float:
        """n m^2, for the size m of frame at which a factorisation costs as much.

        In deep fades the products needed grow with the root of the SNR, so at an extreme one the
        matrices stay the cheaper way for longer.
        """
        is_certain = task.channel.belief.is_certain
        even: float = EXACT_KNOWN_FRAME if is_certain and task.purpose == "report" else SMALL_FRAME
        # Only a frame that might be large is worth the work of finding its SNR.
        is_open = task.size > even and not task.channel.paths.is_flat
        if is_open and task.power and (snr := task.channel.snr(task.power)) >= EXTREME_SNR:
            deep = (5e5 * snr**0.5) ** (1 / 3) if is_certain else (20 * snr**0.5) ** 0.5
            even = min(max(deep, even), 1024)
        return task.size * even**2

    def make(self, task: Task, path_gains: Array) -> RateModel:
        return design_model(task.channel, task.plan, path_gains, task.detection == "linear")

    def mean_rates(
        self, task: Task, design: Design, samples: int, rng: np.random.Generator
    ) -> Array:
        return Estimate(task.channel, design, task.detection == "linear", rng).mean(samples)

    def sample_rates(
        self, task: Task, design: Design, path_gains: Array, rng: np.random.Generator
    ) -> Array:
        return Estimate(task.channel, design, task.detection == "linear", rng).each(path_gains)

    def memory(self, task: Task, errors: int, is_arranged: bool = False) -> float:
        users, paths = task.channel.paths.gain.shape
        return task.size * (paths * (40 * users + 64) + 256)


class Dense(Backend):
    """Every rate from its definition. It takes any case, and the others are tested against it."""

    is_wide, has_bound = None, False

    def cost(self, task: Task) -> float:
        return np.inf

    def make(self, task: Task, path_gains: Array) -> RateModel:
        return DenseModel(task.channel, task.plan, path_gains, task.detection)


@dataclass(frozen=True)
class Given(Backend):
    """A receiver's own model. It may depend on the real antennas, so it always gets those."""

    maker: ModelMaker

    def model(self, task: Task, path_gains: Array) -> RateModel:
        is_exact = task.averages_exactly and is_flat(task.channel, task.plan)
        given, is_rough = (task.channel, task.plan), task.purpose == "rough"
        model = self.maker(*given, path_gains, is_exact, is_rough)
        return with_samples(model, path_gains, lambda one: self.maker(*given, one, False, is_rough))

    def _narrowed(self, task: Task, precoder: Array) -> tuple[Task, Array]:
        return task, precoder


def is_flat(geometry: EquivalentChannel, plan: Plan) -> bool:
    """Whether all samples of a frame are alike, so that waveform and detection do not matter."""
    return geometry.paths.is_flat and plan.is_plain and geometry.paths.arrival is None
