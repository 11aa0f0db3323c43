"""The corner of MicroPython's `asyncio` that the firmware uses. The rig is the event loop."""

from tocsin_host.rig.processor import Processor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from tocsin_host.rig.processor import Task

_ONCE = (None,)


class _Turn:
    """Yields once each time that it is awaited. On MicroPython that allocates nothing."""

    def __init__(self) -> None:
        self._fresh = False
        self._done = StopIteration()

    def __await__(self) -> "Iterator[None]":  # CPython's way in
        return iter(_ONCE)

    def __iter__(self) -> "_Turn":  # MicroPython's
        self._fresh = True
        return self

    def __next__(self) -> None:
        if not self._fresh:
            self._done.__traceback__ = None
            raise self._done
        self._fresh = False


_TURN = _Turn()


def sleep_ms(ms: int) -> _Turn:
    processor = Processor.current
    processor.sleep_until_ms = processor.uptime_us() // 1000 + (ms if ms > 0 else 0)
    return _TURN


def create_task(coro: "Task") -> None:
    processor = Processor.current
    with processor:
        if not hasattr(coro, "send"):
            raise TypeError("coroutine expected")
        processor.add_task(coro)


def run(coro: "Task") -> None:
    """Unlike the real one, this returns at once, so it must be the last thing that a boot does."""
    create_task(coro)


def new_event_loop() -> None:
    Processor.current.drop_tasks()
