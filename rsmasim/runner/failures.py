"""failures.log: each failed trial, with the command that replays it."""

from rsmasim._support.console import warn
from rsmasim._support.shell import command_line, override
from rsmasim.runner.collect import Collector
from rsmasim.runner.store import CONFIG, FAILURES, Store


def log_failures(store: Store, collector: Collector, seed: int) -> None:
    """Write each failed trial, with the command that replays it, to failures.log."""
    if not collector.failures:
        store.remove(FAILURES)
        return
    lines, config = [], override("+experiment", str(store.folder.resolve() / CONFIG))
    for cell, trial, failure in collector.failures:
        point = [override(f"sweep.{axis}", [value]) for axis, value in cell.point.items()]
        words = [config, override("only", [cell.series]), *point, "--replay", str(trial)]
        lines += [
            f"{cell.label}, seed {seed}, trial {trial}: {failure.message}",
            f"  replay: rsmasim run {command_line(words)}",
            *failure.traceback.splitlines(),
        ]
    store.write(FAILURES, "\n".join([*lines, ""]).encode())
    warn(
        f"{len(collector.failures):,} trials failed and are left out of the means; see "
        f"{store.folder / FAILURES}. {first_failure(collector)}"
    )


def first_failure(collector: Collector) -> str:
    """A sentence on the first trial that failed."""
    cell, trial, failure = collector.failures[0]
    return f"The first is {cell.label}, trial {trial}: {failure.message}"
