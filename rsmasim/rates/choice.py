"""Which rate model serves a channel, a plan and a way of detecting."""

from typing import Literal

from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.rates.base import RateModel
from rsmasim.rates.cells import CellModel
from rsmasim.rates.flat import ExactFlatModel, SampledFlatModel
from rsmasim.rates.geometry import Geometry
from rsmasim.rates.logdet import LogDetModel

# The whole frame at once, each symbol in its own bin, or each where the first path puts it.
Detection = Literal["frame", "bin", "path"]


def is_flat(geometry: Geometry, plan: Plan) -> bool:
    """Whether all samples of a frame are alike, so that waveform and detection do not matter."""
    return geometry.paths.is_flat and plan.is_plain


def rate_model(
    geometry: Geometry,
    plan: Plan,
    detection: Detection,
    path_gains: Array,
    exact: bool = False,
    rough: bool = False,
) -> RateModel:
    """Rates averaged over `path_gains` (samples, users, paths), or, if `exact` and flat, exactly.

    `rough` allows single precision.
    """
    if is_flat(geometry, plan):
        if exact or geometry.belief.is_certain:
            return ExactFlatModel(geometry, plan)
        return SampledFlatModel(geometry, plan, path_gains)
    if detection == "frame":
        return LogDetModel(geometry, plan, path_gains, rough)
    return CellModel(geometry, plan, path_gains, follows_path=detection == "path")
