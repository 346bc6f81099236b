"""Rates of streams with several beams on frames that are too large to factorise.

They are estimated as in `large`, from products with the covariance that `TiledCovariances` makes.
"""

import math
from functools import partial

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array, energy
from rsmasim.rates.base import RateModel, SampleMean
from rsmasim.rates.diagonal import probed_errors
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.krylov import random_probes
from rsmasim.rates.large import (
    DESIGN_TOLERANCE,
    PROBED_SAMPLES,
    SYMBOLS,
    controlled,
    spread_symbols,
)
from rsmasim.rates.tiled_krylov import TiledCovariances

# A design probes each tile in so many cells, if that takes no more probes than the second number.
PROBED_CELLS, MOST_PROBES = 128, 64
GUIDING_CELLS = 128


class BeamsModel(SampleMean):
    """A model on `path_gains` (samples, users, paths) that works in what the beams give each path.

    That is c[t, q, l, s] = steering_q . p[t, l, s], for one user and one precoder at a time.
    """

    def __init__(self, channel: EquivalentChannel, plan: Plan, path_gains: Array) -> None:
        self.plan, self._channel, self._gains = plan, channel, path_gains
        self._tiling = plan.tiles_on(channel.waveform.frame)

    def _term(self, user: int, along: Array, slopes: bool) -> tuple[Array, Array]:
        """ln det(T)/n on each sample for the c of the streams in T, and its gradients in c."""
        raise NotImplementedError

    def _step(
        self, user: int, along: Array, heard: list[int], wanted: int, slopes: bool, kept: dict
    ) -> tuple[Array, Array]:
        """The same for a step's rate. `kept` holds what the user's earlier steps have found."""
        rates = np.zeros(len(self._gains))
        gradients = np.zeros((len(rates) * slopes, *along.shape), complex)
        is_on = np.asarray(along.any(axis=(0, 1, 2)))
        for sign, streams in ((1, heard), (-1, [s for s in heard if s != wanted])):
            if (key := tuple(s for s in streams if is_on[s])) and key not in kept:
                kept[key] = self._term(user, along[..., key], slopes)
            if key:
                rates += sign * kept[key][0]
                gradients[..., key] += sign * kept[key][1] if slopes else 0
        return rates, gradients

    def _evaluate(self, precoders: Array, groups: int) -> tuple[Array, Array]:
        plan, steering = self.plan, self._channel.paths.steering
        rates = np.zeros((len(precoders), len(self._gains), len(plan.steps)))
        gradients = np.zeros((len(rates), groups, rates.shape[2], *precoders.shape[1:]), complex)
        for batch, beams in enumerate(plan.beams(precoders)):
            kept: list[dict] = [{} for _ in steering]
            for index, (user, wanted, heard) in enumerate(plan.steps):
                along = (steering[user] @ beams).swapaxes(1, 2)
                given = user, along, list(heard), wanted, groups > 0, kept[user]
                rates[batch, :, index], slopes = self._step(*given)
                if groups:
                    slopes = slopes if groups > 1 else slopes.mean(axis=0, keepdims=True)
                    back = steering[user].T.conj() @ slopes.swapaxes(2, 3)
                    back /= plan.tile_shares[:, None, None, None]
                    gradients[batch, :, index] = plan.precoders(back)
        return rates, gradients

    def _covariances(self, user: int) -> TiledCovariances:
        channel = self._channel
        given = channel.factored(user), channel.paths.arrivals[user], self._tiling
        return channel.keep(("covariances", user, self._tiling), lambda: TiledCovariances(*given))


class BeamsPowerModel(BeamsModel):
    """The rates if a few cells of each tile met only their mean power: a guide to the true ones."""

    def _term(self, user: int, along: Array, slopes: bool) -> tuple[Array, Array]:
        channel, tiling, gains = self._channel, self._tiling, self._gains[:, user]
        cells, antennas = tiling.some_cells(GUIDING_CELLS), channel.receive_antennas
        overlap, phases, responses = channel.cell_overlap(user)
        symbol, subcarrier = np.divmod(cells, tiling.delay_bins)
        own = np.moveaxis(phases[:, symbol] * responses[:, subcarrier], 0, -1)[..., None]
        columns = own * along.reshape(len(along), 1, along.shape[1], -1)
        forms = overlap / antennas * (columns.conj() @ columns.swapaxes(-1, -2))
        pairs = gains.conj()[:, :, None] * gains[:, None]
        power = 1 + (pairs.reshape(len(gains), -1) @ forms.reshape(cells.size, -1).T).real.clip(0)
        shares = tiling.shares.repeat(cells.shape[1]) / cells.shape[1]
        logs = antennas * np.log(power) @ shares
        if not slopes:
            return logs, along
        back = (pairs * overlap) @ np.moveaxis(columns, 2, 0).reshape(len(overlap), -1)
        back = np.moveaxis(back.reshape(*gains.shape, *cells.shape, -1), 1, 3) * own.conj()
        back *= (2 * shares / power).reshape(len(gains), *cells.shape, 1, 1)
        return logs, back.sum(axis=2).reshape(len(gains), *along.shape)


class BeamsLanczosModel(BeamsModel):
    """An unbiased estimate of the log-det rates, from one probe for each error sample.

    A probe has the same size in every cell, so only what leaks between cells makes it err.
    """

    def __init__(
        self,
        channel: EquivalentChannel,
        plan: Plan,
        path_gains: Array,
        rng: np.random.Generator,
        tolerance: float = DESIGN_TOLERANCE,
    ) -> None:
        super().__init__(channel, plan, path_gains)
        antennas, self._tolerance = channel.paths.arrivals.shape[2], tolerance
        cells = random_probes(rng, len(path_gains) * antennas, channel.waveform.frame.samples)
        self._probes = self._tiling.to_samples(cells).reshape(len(path_gains), -1)

    def _term(self, user: int, along: Array, slopes: bool) -> tuple[Array, Array]:
        given = along, self._gains[:, user], self._probes, self._tolerance, slopes
        return self._covariances(user).logs(*given)


class BeamsSymbolModel(BeamsModel):
    """The LMMSE rate of one of `symbols` (samples,) in every layer, for each error sample."""

    def __init__(
        self,
        channel: EquivalentChannel,
        plan: Plan,
        path_gains: Array,
        symbols: Array,
        tolerance: float = DESIGN_TOLERANCE,
    ) -> None:
        super().__init__(channel, plan, path_gains)
        bins = symbols[:, None] == np.arange(channel.waveform.frame.samples)
        self.cells, self._tolerance = self._to_cells(bins + 0j), tolerance

    def guesses(self, precoder: Array) -> Array:
        """A rough rate of every symbol on the first error sample, (n, steps)."""
        waveform, beams = self._channel.waveform, self.plan.beams(precoder)
        bins = np.arange(waveform.frame.samples)

        def guess(user: int, wanted: int, heard: tuple[int, ...], layer: int) -> Array:
            along = (self._channel.paths.steering[user] @ beams).swapaxes(1, 2)
            covariances, own = self._covariances(user), along[:, :, layer, wanted]

            def error_of(combs: Array) -> Array:
                gains = self._gains[[0] * len(combs), user]
                pulses = covariances.sent(own, gains, self._to_cells(combs.copy()))
                filters = covariances.solved(along[..., heard], gains, pulses, 0.0, 1e-9)[1]
                back = covariances.seen(gains, filters) * own[self._tiling.of_cell].T.conj()
                return (combs - waveform.demodulate(self._tiling.to_samples(back.sum(1))))[None]

            return -np.log(probed_errors(error_of, bins, waveform.delay_bins, 128)[0])

        layers = range(self.plan.depth)
        return np.transpose([sum(guess(*step, one) for one in layers) for step in self.plan.steps])

    def _to_cells(self, bins: Array) -> Array:
        return self._tiling.to_cells(self._channel.waveform.modulate(bins))

    def _step(
        self, user: int, along: Array, heard: list[int], wanted: int, slopes: bool, kept: dict
    ) -> tuple[Array, Array]:
        """With f = T^-1 g, the rate changes by (2 Re f^H dg - f^H dT f)/e."""
        covariances, gains, bound = self._covariances(user), self._gains[:, user], self._tolerance
        rates = np.zeros(len(gains))
        gradients = np.zeros((len(gains) * slopes, *along.shape), complex)
        for layer in np.flatnonzero(along[..., wanted].any(axis=(0, 1))):
            pulses = covariances.sent(along[:, :, layer, wanted], gains, self.cells)
            shares, filters = covariances.solved(along[..., heard], gains, pulses, bound, -bound)
            rates -= np.log1p(-shares)
            if slopes:
                seen, weight = covariances.seen(gains, filters), 1 / (1 - shares)
                pull = self._tiling.summed(seen * self.cells.conj()[:, None]).swapaxes(1, 2)
                scaled = filters * np.sqrt(weight)[:, None]
                gradients[..., heard] -= covariances.bent(along[..., heard], gains, scaled)
                gradients[..., layer, wanted] += 2 * pull * weight[:, None, None]
        return rates, gradients


def beams_design_model(
    channel: EquivalentChannel, plan: Plan, path_gains: Array, is_linear: bool
) -> RateModel:
    """Rates that are smooth in the precoder and close enough to design with.

    A few symbols stand for all only if each spans the tiles. Where they do not, as on OFDM, they
    hardly disturb each other, and the log-det rate stands in.
    """
    frame, shares = channel.waveform.frame, plan.tile_shares
    if is_linear and plan.tiling:
        few = BeamsSymbolModel(channel, plan, path_gains, spread_symbols(frame, np.arange(SYMBOLS)))
        is_linear = bool((plan.tiling.summed(energy(few.cells)) > shares / 4).all())

    def costly(gains: Array) -> RateModel:
        if is_linear:
            symbols = spread_symbols(frame, np.arange(len(gains)))
            return BeamsSymbolModel(channel, plan, gains, symbols)
        return BeamsLanczosModel(channel, plan, gains, np.random.default_rng(len(gains)))

    probes = min(math.ceil(PROBED_CELLS * len(shares) / frame.samples), MOST_PROBES)
    probes = max(probes, SYMBOLS if is_linear else math.ceil(PROBED_SAMPLES / frame.samples))
    return controlled(costly, partial(BeamsPowerModel, channel, plan), channel, path_gains, probes)
