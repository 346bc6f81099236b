"""A bound for channel estimation: a receiver that is told the delays and Dopplers."""

from dataclasses import dataclass

import numpy as np

from rsmasim.arrays import Array, energy
from rsmasim.receivers.interpolation import wiener_gains
from rsmasim.receivers.sounding import Found, Heard, PilotEstimator
from rsmasim.registry import register


@register("known_paths")
@dataclass(frozen=True)
class KnownPaths(PilotEstimator):
    """Least squares for whole paths. Fractional ones may nearly coincide, and get LMMSE gains."""

    reads_tiles = True

    def find(self, heard: Heard, truth: Array) -> Found:
        """The gains at the true delays and Dopplers."""
        places, sounding = np.unique(truth), heard.sounding
        echoes = sounding.echoes(places)
        if not sounding.layout.bounds.whole or sounding.cells is not None:
            shares = np.full(len(places), 1 / len(places))
            return wiener_gains(heard, places, shares, echoes, sounding.overlap(places))
        echoes = heard.weighted(echoes)
        gains = np.linalg.lstsq(echoes.reshape(-1, echoes.shape[-1]).T, heard.observed)[0]
        errors = len(places) / energy(echoes).sum(axis=-1).mean(axis=0).clip(1e-300)
        return Found(places, gains.reshape(len(places), -1), errors)
