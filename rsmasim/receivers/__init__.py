"""Receivers. Each names the rate model to design with, and gives the rates that it reaches."""

from rsmasim.receivers.base import Receiver
from rsmasim.receivers.detectors import Detector, LmmseDetector, OneTapDetector
from rsmasim.receivers.estimators import Estimator, KnownChannel
from rsmasim.receivers.interpolation import Interpolation
from rsmasim.receivers.iterative import Iterative
from rsmasim.receivers.joint import Joint
from rsmasim.receivers.known_paths import KnownPaths
from rsmasim.receivers.lmmse import Lmmse
from rsmasim.receivers.one_tap import OneTap
from rsmasim.receivers.path_search import PathSearch

__all__ = [
    "Detector",
    "Estimator",
    "Interpolation",
    "Iterative",
    "Joint",
    "KnownChannel",
    "KnownPaths",
    "Lmmse",
    "LmmseDetector",
    "OneTap",
    "OneTapDetector",
    "PathSearch",
    "Receiver",
]
