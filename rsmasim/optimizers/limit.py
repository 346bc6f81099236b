"""The limit on the transmit power."""

from dataclasses import dataclass, replace

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array, energy


@dataclass(frozen=True)
class PowerLimit:
    """sum |P|^2 <= total or, `per_antenna`, each row of P within total / antennas.

    These are the limits of Xu et al., eq. 26c, and of Yin et al., eq. 2. The antennas may also
    form equal `blocks`, each within its part of the total. A precoder with several beams a stream
    needs the number of `antennas`. Blocks that send nothing together are `is_apart`.
    """

    total: float
    per_antenna: bool = False
    blocks: int = 1
    antennas: int | None = None
    is_apart: bool = False

    def owners(self, rows: int) -> Array:
        """The limit that each row of a precoder counts towards, (rows,)."""
        antennas = self.antennas or rows
        return np.arange(rows) % antennas // (1 if self.per_antenna else antennas // self.blocks)

    def load(self, precoders: Array) -> Array:
        """The used part of the tightest limit, (..., 1, 1)."""
        rows = energy(precoders).sum(axis=-1, keepdims=True) / self.total
        if self.is_whole:
            return rows.sum(axis=-2, keepdims=True)
        return self._loads(rows).max(axis=-2, keepdims=True)

    def used_by(self, plan: Plan, precoders: Array) -> Array:
        """The `load` (...) of precoders as the plan sends them.

        Streams that take turns may each use all the power, but a user's limit is a mean.
        """
        weights = np.ones(precoders.shape[-1])
        weights[: len(plan.streams)] = plan.loads * (plan.time_shares if plan.is_uplink else 1)
        is_at_once = plan.time_share == 1 or plan.is_uplink
        if is_at_once and self.is_whole and (weights == 1).all():
            entries = precoders.reshape(*precoders.shape[:-2], -1)
            return np.vecdot(entries, entries).real / self.total
        sent = precoders * np.sqrt(weights)
        if is_at_once:
            return self.load(sent)[..., 0, 0]
        return self.load(sent.swapaxes(-1, -2)[..., None]).max(axis=-3)[..., 0, 0]

    def _loads(self, rows: Array) -> Array:
        owners = self.owners(rows.shape[-2])
        return (np.arange(owners[-1] + 1)[:, None] == owners) @ rows * (owners[-1] + 1)

    @property
    def is_whole(self) -> bool:
        """Whether one limit holds for all antennas together."""
        return not self.per_antenna and self.blocks == 1

    def fill(self, precoders: Array) -> Array:
        """The precoders scaled to meet the limit. Blocks that are apart each meet their own."""
        if not self.is_apart:
            return precoders / np.sqrt(self.load(precoders).clip(1e-300))
        loads = self._loads(energy(precoders).sum(axis=-1, keepdims=True) / self.total)
        by_block = loads.reshape(
            *loads.shape[:-2], self.blocks, loads.shape[-2] // self.blocks
        ).max(axis=-1, keepdims=True)
        blocks = replace(self, per_antenna=False).owners(precoders.shape[-2])
        return precoders / np.sqrt(by_block[..., blocks, :].clip(1e-300))
