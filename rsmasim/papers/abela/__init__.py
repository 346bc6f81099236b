"""Abela et al., AFDM and OFDM coexistence: their frame and their channel estimators."""

from rsmasim.papers.abela.coexistence import Coexistence
from rsmasim.papers.abela.estimation import AffineEstimator, FrequencyEstimator

__all__ = ["AffineEstimator", "Coexistence", "FrequencyEstimator"]
