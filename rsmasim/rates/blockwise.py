"""The log-det or the LMMSE rate of streams with several beams, block by block."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.rates.base import Bound, SampleMean
from rsmasim.rates.blocking import ENTRIES_AT_ONCE, Blocking

if TYPE_CHECKING:
    from rsmasim.rates.kernels.blocks import Hearing

# A model keeps the channels of its samples if they have no more entries than this.
KEPT_ENTRIES = 2**23


class BlockModel(SampleMean):
    """The mean over `path_gains` (samples, users, paths) and over the blocks of a frame.

    G_s = sum_t sum_q g_q (steering_q . p[t, s]) arrival_q kron D_q Pi_t U, with a further set of
    columns for each layer. The rates are those of `LogDetModel` and `LmmseModel` for that G_s.
    """

    def __init__(self, blocking: Blocking, plan: Plan, path_gains: Array) -> None:
        self.plan, self.blocking, self._gains = plan, blocking, path_gains
        self._scales = blocking.tiling.shares[:, None, None, None] ** -0.5
        users = np.array([step.user for step in plan.steps])
        self._steps = {user: np.flatnonzero(users == user) for user in np.unique(users).tolist()}
        entries = sum(
            mixes[..., 0].size * max(steering.shape)
            for _, mixes, steering in map(blocking.paths, self._steps)
        )
        count = min(len(path_gains), 1 + len(path_gains) * entries // KEPT_ENTRIES)
        self._pieces = np.array_split(np.arange(len(path_gains)), count)

    def bound(self, precoder: Array) -> Bound:
        """Its curvature is one block for each tile and layer, since no two share a column."""
        (rates,), (gradients,) = self.linearize(precoder[None])
        beams, blocking = self._beams(precoder[None]), self.blocking
        tiles, layers, antennas, _ = beams.shape[1:]
        curvature = np.zeros((len(rates), tiles, antennas, antennas), complex)
        for steps, _, user, at in self._parts():
            bends = self._run(user, at, beams, 1, is_curved=True)[2]
            heard = np.einsum("qcr,ijcqm->ijcrm", user.shapes, user.front)
            each = np.einsum("ijcrm,ijkrt,ijctn->jckmn", heard.conj(), bends, heard, optimize=True)
            each *= blocking.shares[:, None, None, None, None] / (blocking.size * len(self._gains))
            summed = np.zeros((tiles, *each.shape[2:]), complex)
            np.add.at(summed, blocking.tiles, each)
            curvature[steps] += (summed * self._scales**2).swapaxes(0, 1)
        streams = np.arange(precoder.shape[1])
        is_heard = np.array([np.isin(streams, step.undecoded) for step in self.plan.steps])
        curvature = curvature.repeat(layers, axis=1)[:, None] * is_heard[..., None, None, None]
        return Bound(precoder, rates, gradients, curvature)

    def tile_rates(self, precoders: Array, anchor: Array | None = None) -> Array:
        """What each tile adds to each step's rate, (batch, tiles, steps), if a block is one cell.

        A symbol that spans the tiles has no such parts. Its rate is then linearised in the
        cells' errors, at the precoder `anchor` or else at errors that are all alike.
        """
        blocking, beams = self.blocking, self._beams(precoders)
        found = np.zeros((len(blocking.shares), len(beams), len(self.plan.steps)))
        for steps, _, user, at in self._parts():
            for rows in _batches(user, len(beams)):
                values = self._run(user, at, beams[rows], 0)[0]
                if blocking.pooling is not None and anchor is not None:
                    own = self._run(user, at, self._beams(anchor[None]), 0)[0]
                    values = (values - 1) * self._weights(own)
                elif user.is_linear:
                    values = -np.log1p(-values.clip(max=1 - 1e-16))
                found[:, rows, steps[0] : steps[-1] + 1] += values.sum(axis=(1, 4)).swapaxes(0, 1)
        by_tile = np.zeros((blocking.tiling.count, *found.shape[1:]))
        np.add.at(by_tile, blocking.tiles[:, 0], found * blocking.shares[:, None, None])
        return by_tile.swapaxes(0, 1) / len(self._gains)

    def _evaluate(self, precoders: Array, groups: int) -> tuple[Array, Array]:
        """Each sample's rates, and the gradients in so many `groups`: 0, 1, or one a sample."""
        beams, shares, pooling = self._beams(precoders), self.blocking.shares, self.blocking.pooling
        rates = np.empty((len(beams), len(self._gains), len(self.plan.steps)))
        gradients = np.zeros((len(beams), groups, rates.shape[2], *beams.shape[1:]), complex)
        for steps, samples, user, at in self._parts():
            own, span = slice(steps[0], steps[-1] + 1), slice(samples[0], samples[-1] + 1)
            for rows in _batches(user, len(beams)):
                count = len(samples) if groups > 1 else groups
                values, slopes, _ = self._run(user, at, beams[rows], count)
                if pooling is not None:
                    values = np.einsum(
                        "ej,bijsc->biesc", pooling, values, optimize=len(pooling) > 1
                    )
                with np.errstate(all="ignore"):
                    nats = -np.log1p(-values).sum(axis=-1) if user.is_linear else values[..., 0]
                rates[rows, span, own] = shares @ nats if pooling is None else nats.mean(axis=2)
                if groups:
                    gradients[rows, span if groups > 1 else slice(1), own] += slopes
        gradients *= self._scales * (groups / len(self._gains))
        shape = (*gradients.shape[:3], *precoders.shape[1:])
        return rates / self.blocking.size, gradients.reshape(shape)

    def _run(
        self, user: "Hearing", at: Array, beams: Array, groups: int, is_curved: bool = False
    ) -> tuple[Array, Array, Array]:
        """The kernel's values (batch, samples, blocks, steps, symbols), gradients and C."""
        from rsmasim.rates.kernels.blocks import Found, block_rates

        (samples, blocks, cells), steps = user.front.shape[:3], len(user.wanted)
        items, size = len(beams) * samples * blocks, user.shapes.shape[2]
        values = np.empty((items, steps, self.plan.depth * cells if user.is_linear else 1))
        weights = values[:0]
        if groups and self.blocking.pooling is not None:
            weights = self._weights(self._run(user, at, beams, 0)[0]).reshape(values.shape)
        gradients = np.zeros((len(beams) * bool(groups), groups, steps, *beams.shape[1:]), complex)
        curvature = np.empty((items * is_curved, steps, size, size), complex)
        block_rates(user, beams, Found(values, weights, gradients, curvature), self._work, at)
        bends = curvature.reshape(samples * is_curved, blocks, steps, size, size)
        return values.reshape(len(beams), samples, blocks, steps, -1), gradients, bends

    def _weights(self, values: Array) -> Array:
        """The slope of the rate in each block's 1 - MSE, over the block's share."""
        pooling, shares = self.blocking.pooling, self.blocking.shares
        assert pooling is not None
        flat = values.reshape(*values.shape[:3], -1)
        back = pooling.T / (len(pooling) * shares[:, None])
        return (back @ (1 / (1 - pooling @ flat).clip(1e-300))).reshape(values.shape)

    @cached_property
    def _first(self) -> list[tuple["Hearing", Array]]:
        """Each user's first samples, and the places that it needs in the kernel's work array."""
        from rsmasim.rates.kernels.blocks import places_in_work

        found = [self._hearing(user, self._pieces[0]) for user in self._steps]
        return [(one, places_in_work(one, self.plan.depth)) for one in found]

    @cached_property
    def _work(self) -> Array:
        from rsmasim.rates.kernels.fourier import aligned
        from rsmasim.rates.kernels.matrices import OCTET

        return aligned((OCTET * max(at[-1] for _, at in self._first),), np.float64)

    def _beams(self, precoders: Array) -> Array:
        return np.ascontiguousarray(self.plan.beams(precoders), complex)

    def _parts(self) -> Iterator[tuple[Array, Array, "Hearing", Array]]:
        """Each user's steps, with some of the samples at a time."""
        for index, samples in enumerate(self._pieces):
            for (user, steps), (first, at) in zip(self._steps.items(), self._first, strict=True):
                yield steps, samples, self._hearing(user, samples) if index else first, at

    def _hearing(self, user: int, samples: Array) -> "Hearing":
        from rsmasim.rates.kernels.blocks import Hearing

        blocking, steps = self.blocking, [self.plan.steps[i] for i in self._steps[user]]
        shapes, mixes, steering = blocking.paths(user)
        weighted = self._gains[samples, user, :, None] * steering
        front = (mixes.reshape(-1, len(steering)) @ weighted).reshape(
            len(samples), *mixes.shape[:3], -1
        )
        totals = [frozenset(step.undecoded) for step in steps]
        rests = (
            totals if blocking.is_linear else [frozenset(s.undecoded) - {s.stream} for s in steps]
        )
        terms = list(dict.fromkeys(totals + rests))
        return Hearing(
            np.ascontiguousarray(shapes),
            front,
            blocking.tiles,
            blocking.shares,
            np.array([[s in term for s in range(len(self.plan.streams))] for term in terms]),
            np.array([terms.index(term) for term in totals]),
            np.array([terms.index(term) for term in rests]),
            np.array([step.stream for step in steps]),
            blocking.spread,
            blocking.is_linear,
        )


def _batches(user: "Hearing", batch: int) -> list[slice]:
    """Parts of a batch whose values stay small."""
    size = max(1, ENTRIES_AT_ONCE // (user.front[..., 0, 0].size * len(user.wanted)))
    return [slice(first, first + size) for first in range(0, batch, size)]


class StillModel(BlockModel):
    """The same, several times faster, where a block is one cell and a step's T a number."""

    def __init__(self, blocking: Blocking, plan: Plan, path_gains: Array) -> None:
        super().__init__(blocking, plan, path_gains)
        self._listed = np.array([step[:2] for step in plan.steps])
        streams = range(len(plan.streams))
        self._heard = np.array([[s in step.undecoded for s in streams] for step in plan.steps])
        self._kept = self._channels(self._pieces[0])

    def tile_rates(self, precoders: Array, anchor: Array | None = None) -> Array:
        return self._by_cell(precoders, 0, self.blocking.tiling.count)[0].mean(axis=1)

    def _evaluate(self, precoders: Array, groups: int) -> tuple[Array, Array]:
        rates, gradients = self._by_cell(precoders, groups, 1)
        gradients = gradients.view(float)
        gradients *= self._scales[:, 0] * (groups / len(self._gains))
        return rates[:, :, 0], gradients.view(complex).reshape(
            *gradients.shape[:3], *precoders.shape[1:]
        )

    def _by_cell(self, precoders: Array, groups: int, places: int) -> tuple[Array, Array]:
        from rsmasim.rates.kernels.cells import cell_rates

        beams, rates, blocking = self._beams(precoders)[:, :, 0], [], self.blocking
        steps, gradients = len(self._listed), []
        for index, samples in enumerate(self._pieces):
            rates.append(np.zeros((len(beams), len(samples), places, steps)))
            if groups > 1 or not index:
                shape = (
                    len(beams),
                    len(samples) if groups > 1 else groups,
                    steps,
                    *beams.shape[1:],
                )
                gradients.append(np.zeros(shape, complex))
            channels = self._channels(samples) if index else self._kept
            given = channels, blocking.tiles[:, 0], blocking.shares, self._listed, self._heard
            cell_rates(*given, beams, rates[-1], gradients[-1])
        return (
            (rates[0], gradients[0])
            if len(rates) == 1
            else (np.hstack(rates), np.hstack(gradients))
        )

    def _channels(self, samples: Array) -> Array:
        """(samples, cells, users, antennas)."""
        found = []
        for user in range(self.blocking.channel.users):
            shapes, mixes, steering = self.blocking.paths(user)
            found.append(
                mixes[:, 0, 0] @ (self._gains[samples, user, :, None] * steering) * shapes.item()
            )
        return np.stack(found, axis=2)


def block_model(blocking: Blocking, plan: Plan, path_gains: Array) -> BlockModel:
    """The faster of the two models."""
    is_scalar = blocking.size == plan.depth == blocking.channel.receive_antennas == 1
    return (StillModel if is_scalar and blocking.pooling is None else BlockModel)(
        blocking, plan, path_gains
    )
