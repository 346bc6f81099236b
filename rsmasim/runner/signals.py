"""An interrupt stays one, even if compiled code turns it into another error or swallows it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def keeping_interrupts() -> Iterator[None]:
    """Raise KeyboardInterrupt at the end if a signal's handler has raised it on the way."""
    seen: list[KeyboardInterrupt] = []
    is_main = threading.current_thread() is threading.main_thread()
    found = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    handlers: dict[int, Any] = {n: h for n, h in found.items() if is_main and callable(h)}

    def note(number: int, frame: Any) -> None:
        try:
            handlers[number](number, frame)
        except KeyboardInterrupt as interrupt:
            seen.append(interrupt)
            raise

    for number in handlers:
        signal.signal(number, note)
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if seen:
            raise KeyboardInterrupt from None


def raise_hidden_interrupt(error: BaseException | None) -> None:
    """Numba reports an interrupt during a kernel as the cause of a SystemError."""
    for _ in range(20):
        if isinstance(error, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        error = error and (error.__cause__ or error.__context__)
