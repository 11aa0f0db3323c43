"""Ending on Ctrl-C or SIGTERM, between two turns of the loop rather than inside one."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def stop_requests() -> Iterator[Callable[[], bool]]:
    """Gives a function that says whether the user has asked to stop."""
    received: list[int] = []

    def note(number: int, frame: object) -> None:
        if received:  # asked twice: the loop must be stuck
            raise KeyboardInterrupt
        received.append(number)

    previous = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield lambda: bool(received)
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
