"""Ctrl-C, or a scheduler's SIGTERM, ends the program within two seconds."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from rsmasim._support.console import say

INTERRUPTED = 130
GRACE_SECONDS = 1.4


@contextmanager
def interruptible() -> Iterator[None]:
    """The first signal unwinds the program, which is cut off if a solver holds that up.

    That is safe at any moment: files are replaced atomically, and workers follow their parent.
    """
    asked = threading.Event()
    # The interpreter writes to this pipe at once, even while the main thread is in compiled code.
    reader, writer = os.pipe()

    def unwind(*_: Any) -> None:
        if not asked.is_set():
            asked.set()
            raise KeyboardInterrupt

    def watch() -> None:
        while os.read(reader, 1)[0] not in (signal.SIGINT, signal.SIGTERM):
            continue
        time.sleep(GRACE_SECONDS)
        _leave()

    if os.name == "posix":
        os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer)
        threading.Thread(target=watch, daemon=True).start()
    signal.signal(signal.SIGINT, unwind)
    signal.signal(signal.SIGTERM, unwind)
    try:
        yield
    finally:
        if asked.is_set():
            _leave()


def _leave() -> NoReturn:
    from multiprocessing import active_children

    for child in active_children():
        child.terminate()
    say("Interrupted. What was finished is kept, and the same command goes on from there.")
    sys.stdout.flush()
    os._exit(INTERRUPTED)
