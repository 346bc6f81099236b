"""Trials on all cores, with nothing stored."""

import queue
from collections.abc import Iterator
from typing import Any

from rsmasim.errors import RunError
from rsmasim.measurement import Job, calibrated
from rsmasim.runner.chunks import Chunk
from rsmasim.runner.executors import Executor, Local, Pool
from rsmasim.runner.worker import Task

# Starting workers takes about this long, so less work stays in this process.
START_SECONDS, TASKS_A_WORKER = 2.0, 8


def measure_all(
    job: Job, trials: range, executor: Executor, workers: int | None
) -> Iterator[Chunk]:
    """Chunks that cover the trials, in any order."""
    from joblib import cpu_count

    with Local().start(1) as pool:
        calibration = calibrated(job)
        yield (
            first := _answer(
                pool, pool.submit(Task("", job, trials, calibration, True, is_scout=True))
            )
        )
    rest, workers = range(first.trials.stop, trials.stop), workers or cpu_count()
    is_short = isinstance(executor, Local) and len(rest) * (first.trial_s or 0) < START_SECONDS
    if not rest:
        return
    with executor.start(1 if is_short else min(workers, len(rest))) as pool:
        size = -(-len(rest) // (TASKS_A_WORKER * pool.workers))
        waiting = [rest[start : start + size] for start in range(0, len(rest), size)]
        ended, running = queue.SimpleQueue[Any](), dict[Any, range]()
        while waiting or running:
            while waiting and len(running) < pool.window:
                own = waiting.pop()
                future = pool.submit(Task("", job.excerpt(own), own, calibration, True))
                running[future] = own
                future.add_done_callback(ended.put)
            asked, chunk = running.pop(future := ended.get()), _answer(pool, future)
            waiting += filter(None, [range(chunk.trials.stop, asked.stop)])
            yield chunk


def _answer(pool: Pool, future: Any) -> Chunk:
    if not isinstance(answer := pool.answer(future), Chunk):
        raise RunError("A worker has died. Try workers=1.")
    return answer
