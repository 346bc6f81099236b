"""Which rate model serves a channel, a plan and a way of detecting."""

from typing import TYPE_CHECKING, Literal

import numpy as np

from rsmasim.access import Design, Plan
from rsmasim.arrays import Array, energy
from rsmasim.rates.base import RateModel
from rsmasim.rates.cells import CellModel
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.flat import ExactFlatModel, SampledFlatModel
from rsmasim.rates.large import design_model
from rsmasim.rates.lmmse import LmmseModel
from rsmasim.rates.logdet import SMALL_FRAME, LogDetModel
from rsmasim.rates.residual import ResidualModel

if TYPE_CHECKING:
    from rsmasim.studies import Scenario

# The whole frame at once; each symbol after a linear MMSE equaliser; each in its own bin; or each
# where the first path puts it.
Detection = Literal["frame", "linear", "bin", "path"]
# A known channel is scored by one factorisation and not one for each error, up to this size.
EXACT_KNOWN_FRAME = 256
EXTREME_SNR = 1e5


def is_flat(geometry: EquivalentChannel, plan: Plan) -> bool:
    """Whether all samples of a frame are alike, so that waveform and detection do not matter."""
    return geometry.paths.is_flat and plan.is_plain


def is_large(
    geometry: EquivalentChannel, plan: Plan, detection: Detection, snr: float = 1.0
) -> bool:
    """Whether rates are better estimated from products with vectors than from n x n matrices.

    In deep fades the products needed grow with the root of the `snr`, so at an extreme one the
    matrices stay the cheaper way for longer.
    """
    samples, is_certain = geometry.waveform.frame.samples, geometry.belief.is_certain
    even = (5e5 * snr**0.5) ** (1 / 3) if is_certain else (20 * snr**0.5) ** 0.5
    return (
        samples > (SMALL_FRAME if snr < EXTREME_SNR else np.clip(even, SMALL_FRAME, 1024))
        and detection in ("frame", "linear")
        and plan.is_plain
        and plan.pilot is None
        and not geometry.paths.is_flat
    )


def is_estimated(geometry: EquivalentChannel, design: Design, detection: Detection) -> bool:
    """The same for the rates that are reported."""
    least = EXACT_KNOWN_FRAME if geometry.belief.is_certain else SMALL_FRAME
    if geometry.waveform.frame.samples <= least or geometry.paths.is_flat:
        return False
    snr = geometry.snr(float(energy(design.precoder).sum()))
    return is_large(geometry, design.plan, detection, snr)


def rate_model(
    geometry: EquivalentChannel,
    plan: Plan,
    detection: Detection,
    path_gains: Array,
    exact: bool = False,
    rough: bool = False,
) -> RateModel:
    """Rates averaged over `path_gains` (samples, users, paths), or, if `exact` and flat, exactly.

    `rough` allows single precision and, on a large frame, an estimate that serves to design.
    """
    if plan.residual:
        return ResidualModel(
            plan, lambda wide: rate_model(geometry, wide, detection, path_gains, exact, rough)
        )
    if is_flat(geometry, plan):
        if exact or geometry.belief.is_certain:
            return ExactFlatModel(geometry, plan)
        return SampledFlatModel(geometry, plan, path_gains)
    if rough and is_large(geometry, plan, detection):
        return design_model(geometry, plan, path_gains, detection == "linear")
    if detection == "frame":
        return LogDetModel(geometry, plan, path_gains, rough)
    if detection == "linear":
        return LmmseModel(geometry, plan, path_gains)
    return CellModel(geometry, plan, path_gains, follows_path=detection == "path")


def model_memory(scenario: "Scenario", is_arranged: bool = False, rough: bool = False) -> float:
    """The complex numbers that a rate model holds. Its n x n matrices usually decide."""
    if scenario.is_flat:
        return 0
    plan, samples = scenario.plan, scenario.waveform.frame.samples
    users, paths, antennas = scenario.paths(0).steering.shape
    if rough and not is_arranged and samples > SMALL_FRAME:
        geometry, detection = scenario.geometry(0), scenario.receiver.detection
        if is_large(geometry, plan, detection) and is_large(
            geometry, plan, detection, geometry.snr(scenario.power)
        ):
            return samples * (paths * (40 * users + 64) + 256)
    errors, paths = (
        (1, min(paths, antennas)) if scenario.is_certain else (scenario.csit.samples, paths)
    )
    maps = 1 if plan.is_plain else len(plan.streams)
    maps = samples + 3 * len(plan.streams) if is_arranged else maps
    weights = min(errors, 1024) * plan.step_count // users * 2 * maps * paths**2
    return weights + (users * maps * paths**2 // 2 + 2 * paths + 3 * len(plan.streams)) * samples**2
