"""The backends for streams with several beams, and for users with several antennas."""

from rsmasim.arrays import Array
from rsmasim.rates.backends import Backend, MatrixFree, Task
from rsmasim.rates.base import RateModel
from rsmasim.rates.blocking import Blocking
from rsmasim.rates.blockwise import KEPT_ENTRIES, block_model
from rsmasim.rates.leakage import LeakageModel
from rsmasim.rates.logdet import SMALL_FRAME
from rsmasim.rates.probed import beams_design_model

# Over many error samples, blocks of more samples than this cost more than products with vectors.
SMALL_BLOCK = 32


class Blockwise(Backend):
    """The log-det or the LMMSE rate, from a Cholesky factor of each block that nothing leaves."""

    is_wide = True

    def applies(self, task: Task) -> bool:
        return task.plan.is_filled and (task.detection in ("frame", "linear") or _is_apart(task))

    def cost(self, task: Task) -> float:
        blocking = blocking_of(task)
        waveform, blocks = task.channel.waveform, len(blocking.shares)
        is_pooled = blocking.is_linear and not (waveform.has_subcarriers or waveform.shifts_bins)
        return blocks * (
            (blocking.size * task.channel.receive_antennas) ** 3 + task.size * is_pooled
        )

    def make(self, task: Task, path_gains: Array) -> RateModel:
        return block_model(blocking_of(task), task.plan, path_gains)

    def memory(self, task: Task, errors: int, is_arranged: bool = False) -> float:
        blocking, (users, paths, antennas) = blocking_of(task), task.channel.paths.steering.shape
        size, streams = blocking.size * task.channel.receive_antennas, len(task.plan.streams)
        front = users * blocking.cells.size * min(paths, size) * (paths + antennas)
        return (
            (32 * streams + 2 * users * paths) * size**2 + front + min(errors * front, KEPT_ENTRIES)
        )


class Leaking(Backend):
    """Each bin alone, from what leaks into it through every tile's beams."""

    is_wide, has_bound = True, False

    def applies(self, task: Task) -> bool:
        is_single = task.plan.depth == task.channel.receive_antennas == 1
        return task.plan.is_filled and is_single and task.detection in ("bin", "path")

    def cost(self, task: Task) -> float:
        return task.size * (64 if task.channel.has_symbol_blocks else task.size + 1)

    def make(self, task: Task, path_gains: Array) -> RateModel:
        return LeakageModel(task.channel, task.plan, path_gains, task.detection == "path")

    def memory(self, task: Task, errors: int, is_arranged: bool = False) -> float:
        (users, paths), streams = task.channel.paths.gain.shape, len(task.plan.streams)
        if task.channel.has_symbol_blocks:
            return task.size * paths * (users + 8 * streams)
        return task.size**2 * ((users + 2) * paths + 4 * streams)


class WideMatrixFree(MatrixFree):
    """Estimates of the log-det or the LMMSE rate from products with vectors."""

    is_wide = True

    def cost(self, task: Task) -> float:
        """Small frames are always factorised, and on a known channel so are small blocks."""
        samples = task.size * task.channel.receive_antennas
        if task.channel.belief.is_certain:
            return super().cost(task) * task.channel.receive_antennas
        return max(
            samples * SMALL_BLOCK**2,
            SMALL_FRAME**3,
            super().cost(task) - task.size * SMALL_FRAME**2,
        )

    def make(self, task: Task, path_gains: Array) -> RateModel:
        return beams_design_model(task.channel, task.plan, path_gains, task.detection == "linear")

    def memory(self, task: Task, errors: int, is_arranged: bool = False) -> float:
        paths, tiles = task.channel.paths.gain.shape[1], len(task.plan.tile_shares)
        mixes = paths**2 * (4 * task.size + tiles * (task.channel.users + 64))
        return super().memory(task, errors) * task.channel.receive_antennas + mixes


def blocking_of(task: Task) -> Blocking:
    """The task's blocks, found once for a trial."""
    channel = task.channel
    tiling = task.plan.tiles_on(channel.waveform.frame)
    is_linear = task.detection == "linear" and not _is_apart(task)
    return channel.keep(
        ("blocking", tiling, is_linear), lambda: Blocking(channel, tiling, is_linear)
    )


def _is_apart(task: Task) -> bool:
    """Whether no two symbols of a stream meet, so that every detector reaches the log-det."""
    has_cells = task.channel.waveform.has_subcarriers or task.size == 1
    return task.channel.is_still and has_cells and task.plan.depth == 1
