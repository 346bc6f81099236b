"""Channel estimation by finding the paths one by one, as embedded pilots ask for."""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from rsmasim.arrays import Array, energy, hermitian
from rsmasim.receivers.sounding import Found, Heard, PilotEstimator, Sounding, whole_places
from rsmasim.registry import register
from rsmasim.waveforms.pilots import PathBounds, PilotLayout

# Noise alone passes the threshold as seldom as three standard deviations (Raviteja, Phan and
# Hong), and with no more than this chance at any place of a large search.
FALSE_ALARM, ANY_FALSE_ALARM = np.exp(-9), 0.02
# For fractional paths: the places a bin that are tried first, and the most paths.
DENSITY, MOST_PATHS = 2, 16
# Gauss-Newton steps, in bins: that of the derivative, and the longest.
NUDGE, LONGEST_STEP = 1e-6, 0.3
# Refining ends once a step gains less than this part of the misfit, or less than the noise.
ROUGHLY, FINELY, MOST_STEPS = 0.2, 0.01, 30


class Fit(NamedTuple):
    """The least-squares `gains` (paths, beams) on `echoes` (paths, beams, reserved)."""

    places: Array
    echoes: Array
    gains: Array
    left: Array

    @property
    def misfit(self) -> float:
        """The energy that the paths found so far leave unexplained."""
        return float(np.vecdot(self.left, self.left).real)


@register("search")
@dataclass(frozen=True)
class PathSearch(PilotEstimator):
    """The strongest echo above a threshold, again and again; fractional ones refined off the grid.

    All beams share the paths' delays and Dopplers, so their pilots are searched together. This is
    orthogonal matching pursuit, with the Newton steps of Mamandipoor, Ramasamy and Madhow (2016).
    """

    def find(self, heard: Heard, truth: Array) -> Found:
        """The paths that pass the threshold, with their gains."""
        bounds, beams = heard.sounding.layout.bounds, len(heard.mixes)
        grid, echoes, powers = _dictionary(heard.sounding)
        norms = ((powers @ heard.scale**2) @ energy(heard.mixes).T).clip(1e-300)
        threshold = _threshold(beams, len(grid)) + (not bounds.whole)
        most = len(grid) if bounds.whole else min(MOST_PATHS, len(heard.observed) // (beams + 1))

        def scores(left: Array) -> Array:
            return (energy((echoes @ (left * heard.scale).conj()) @ heard.mixes.T) / norms).sum(1)

        fit = Fit(grid[:0], heard.weighted(echoes[:0]), np.zeros((0, beams)), heard.observed)
        while len(fit.places) < max(most, 1):
            best = (seen := scores(fit.left)).argmax()
            # Refining can bring out a path that hides beside another.
            if len(fit.places) and seen[best] < (threshold if bounds.whole else threshold / 2):
                break
            known = np.concatenate([fit.echoes, heard.weighted(echoes[best : best + 1])])
            longer = _fit(heard, np.append(fit.places, grid[best]), known)
            longer = longer if bounds.whole else _refine(heard, longer, ROUGHLY)
            if len(fit.places) and fit.misfit - longer.misfit < threshold:
                break
            fit = longer
        fit = fit if bounds.whole else _refine(heard, fit, FINELY)

        # In units of the noise: what a beam's echo holds, what was fitted to noise, and was missed.
        held = energy(np.einsum("qb,qbo->bo", fit.gains, fit.echoes)).sum(axis=1)
        fitted = len(fit.places) * (1 + (not bounds.whole) / beams)
        fitted *= max(1, fit.misfit / max(len(fit.left) - fitted * beams, 1))
        cells = len(whole_places(bounds))
        missed = max(scores(fit.left).mean() / beams * cells - max(cells - len(fit.places), 0), 0)
        # A beam that hardly reaches the user is mostly noise, and shrinks as in a Wiener filter.
        kept = (1 - len(fit.places) / held.clip(1e-300)).clip(0)
        # The first peak is kept even below the threshold, where it is most likely noise.
        kept *= min(held.sum() / threshold, 1) ** 4
        errors = (np.minimum(fitted, held) * (1 + kept) / 2 + missed) / norms.mean(axis=0)
        return Found(fit.places, fit.gains * kept, errors)

    def memory(self, layout: PilotLayout) -> float:
        return 2.0 * len(_grid(layout.bounds)) * len(layout.pilots) * layout.reserved.sum()


def _grid(bounds: PathBounds) -> Array:
    return whole_places(bounds, 1 if bounds.whole else DENSITY)


@lru_cache(maxsize=8)
def _dictionary(sounding: Sounding) -> tuple[Array, Array, Array]:
    """The places that are tried, their echoes and those echoes' powers."""
    grid = _grid(sounding.layout.bounds)
    echoes = np.ascontiguousarray(sounding.echoes(grid))
    return grid, echoes, energy(echoes)


@cache
def _threshold(beams: int, places: int) -> float:
    from scipy.special import gammainccinv

    return float(gammainccinv(beams, min(FALSE_ALARM, ANY_FALSE_ALARM / places)))


def _fit(heard: Heard, places: Array, echoes: Array) -> Fit:
    gains, left = _project(heard, echoes, heard.observed[None])
    return Fit(places, echoes, gains.reshape(len(places), -1), left[0])


def _project(heard: Heard, echoes: Array, rows: Array) -> tuple[Array, Array]:
    """The gains that fit the echoes to each of `rows`, and what they leave.

    A faint ridge keeps two paths at nearly one place from taking huge, opposite gains.
    """
    basis = echoes.reshape(-1, echoes.shape[-1])
    gram = basis.conj() @ basis.T
    ridge = gram.diagonal().real / (10 * energy(heard.observed).sum() + 10) + 1e-300
    gains = np.linalg.solve(gram + np.diag(ridge), basis.conj() @ rows.T).T
    return gains, rows - gains @ basis


def _refine(heard: Heard, fit: Fit, enough: float) -> Fit:
    """Move all paths together by Levenberg and Marquardt's steps, with their gains refitted."""
    bounds, damping = heard.sounding.layout.bounds, 1e-4
    ways = np.array([1, 1j])[[bounds.delay_samples > 0, bounds.span > 0]]
    low, high = 1j * bounds.doppler_bins[0], bounds.delay_samples + 1j * bounds.doppler_bins[1]

    def look(places: Array) -> tuple[Fit, Array]:
        """The fit at these places, and how its echoes change along each way."""
        near = places + np.append(0, NUDGE * ways)[:, None]
        echoes = heard.weighted(heard.sounding.near_echoes(near.ravel()))
        own, *others = echoes.reshape(*near.shape, *echoes.shape[1:])
        return _fit(heard, places, own), (np.array(others) - own) / NUDGE

    if not len(ways):
        return fit
    fit, slopes = look(fit.places)
    for _ in range(MOST_STEPS):
        moves = np.einsum("qb,wqbo->wqo", fit.gains, slopes).reshape(-1, len(fit.left))
        moves = _project(heard, fit.echoes, moves)[1]
        pull = (moves.conj() @ fit.left).real
        # A path that presses against a bound stays there.
        at, lowest, highest = ((ways.conj()[:, None] * p).real for p in (fit.places, low, high))
        pull_by_way = pull.reshape(at.shape)
        is_held = ((at <= lowest) & (pull_by_way < 0)) | ((at >= highest) & (pull_by_way > 0))
        moves[is_held.ravel()] = pull[is_held.ravel()] = 0
        curvature = (moves @ hermitian(moves)).real
        step = np.linalg.solve(curvature + np.diag(damping * curvature.diagonal() + 1), pull)
        if step @ pull < max(enough * fit.misfit - len(fit.left) * enough, 1.0):
            break
        step *= min(1, LONGEST_STEP / np.abs(step).max())
        tried = fit.places + ways @ ((at + step.reshape(at.shape)).clip(lowest, highest) - at)
        moved, moved_slopes = look(tried)
        if moved.misfit < fit.misfit:
            fit, slopes, damping = moved, moved_slopes, damping / 10
        else:
            damping = max(10 * damping, 1e-2)
    return fit
