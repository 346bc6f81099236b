"""What a long trial is doing. Numerical code says so here, and a worker shows it now and then."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

QUIET_SECONDS = 10.0


class _Thread(threading.local):
    watch: "Watch | None" = None


_thread = _Thread()


def report(stage: str) -> None:
    """Name the stage that this thread's trial has reached. It costs next to nothing."""
    if (shown := _thread.watch) is not None:
        shown.stage = stage


class Watch:
    """The trial that a thread is working on."""

    def __init__(self) -> None:
        self.begin("")

    def begin(self, trial: str) -> None:
        """Start the clock for this trial."""
        self.trial, self.stage, self.began_s, self.lines = trial, "", time.monotonic(), 0

    def line(self) -> str | None:
        """The line that is due, if any: after ten seconds, and then ever more rarely."""
        seconds = time.monotonic() - self.began_s
        if seconds < QUIET_SECONDS * (self.lines + 1) * (1 + self.lines / 4):
            return None
        self.lines += 1
        return (
            f"{self.trial} has run for {seconds:.0f} s" + f": {self.stage}" * bool(self.stage) + "."
        )


@contextmanager
def watched() -> Iterator[Callable[[str], None]]:
    """Print the progress of this thread's long trials. The function given names each new one."""
    watch, ended = Watch(), threading.Event()

    def show() -> None:
        while not ended.wait(QUIET_SECONDS / 10):
            if line := watch.line():
                # On a terminal the line takes the place of the progress bar, which is drawn anew.
                print("\r\x1b[K" * sys.stderr.isatty() + line, file=sys.stderr, flush=True)

    _thread.watch = watch
    threading.Thread(target=show, daemon=True).start()
    try:
        yield watch.begin
    finally:
        ended.set()
        _thread.watch = None
