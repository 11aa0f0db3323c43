"""Runs the interpreter's own `asyncio` on a virtual processor's clock.

The tasks, sleeps and futures are the real ones. Only the choice of what runs next is made here, by
the processor, because the rig must stop between any two turns and keep its chips in step. As on a
board, tasks that are due in the same millisecond take turns.
"""

import asyncio
import sys

from tocsin.core import ticks
from tocsin_host.rig.processor import Halted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from contextvars import Context
    from typing import Any

    from tocsin_host.rig.processor import Main, Processor


def start_tasks(processor: "Processor", main: "Main") -> "Callable[[], None]":
    """Make `main` the first task. Returns a function that ends all the tasks."""
    if sys.implementation.name == "micropython":
        return MicroPythonLoop(processor, main).close
    return CPythonLoop(processor, main).close  # type: ignore[abstract]


def _close(processor: "Processor", coroutines: "list[Any]") -> None:
    """Do it now: the collector would run their `finally` against another rig."""
    for coroutine in coroutines:
        try:
            processor.call(lambda it: it.close(), coroutine)
        except (Halted, ValueError):  # the second for the one that is running, which Halted unwinds
            pass


class MicroPythonLoop:
    """Takes the place of uasyncio's queue of tasks."""

    def __init__(self, processor: "Processor", main: "Main") -> None:
        self._processor = processor
        core: Any = sys.modules["asyncio.core"]
        core.ticks_add = lambda ticks, delta: ticks + delta
        self._core = core
        self._coroutines: list[Any] = []
        processor.turnstile = ticks.Turnstile()
        self._ticks = lambda: processor.now_ms()  # noqa: PLW0108  a bound method would allocate
        self._enter()
        asyncio.create_task(main)

    def push(self, task: "Any", due_ms: int | None = None) -> None:
        with self._processor:
            self._queue(task, due_ms)

    def _queue(self, task: "Any", due_ms: int | None) -> None:
        """Apart from `push`, because a function with a closure allocates as it is entered."""
        if task.coro not in self._coroutines:
            self._coroutines.append(task.coro)
        self._processor.queue(lambda: self._turn(task), due_ms)

    def close(self) -> None:
        _close(self._processor, self._coroutines)

    def _enter(self) -> None:
        self._core._task_queue = self
        self._core.ticks = self._ticks
        ticks.turnstile = self._processor.turnstile

    def _turn(self, task: "Any") -> None:
        self._enter()
        self._core.cur_task = task
        try:
            self._processor.call(task.coro.send, None)
        except StopIteration:
            pass


if sys.implementation.name != "micropython":

    class CPythonTurnstile(ticks.Turnstile):
        """Here a task that leaves the queue needs a future to wait for."""

        def __init__(self) -> None:
            super().__init__()
            self._futures: dict[object, asyncio.Future[None]] = {}

        def __await__(self) -> "Iterator[object]":
            task = asyncio.current_task()
            for _ in self:
                if task is self.first:
                    yield None
                else:
                    self._futures[task] = asyncio.get_running_loop().create_future()
                    yield from self._futures[task]

        def resume(self, task: object) -> None:
            if task in self._futures:
                self._futures.pop(task).set_result(None)

    class CPythonLoop(asyncio.AbstractEventLoop):  # type: ignore[misc,unused-ignore]
        """As much of an event loop as tasks and sleeps need."""

        def __init__(self, processor: "Processor", main: "Main") -> None:
            self._processor = processor
            self._tasks: list[asyncio.Task[None]] = []
            processor.turnstile = CPythonTurnstile()
            self._woken: list[Callable[[], object]] | None = None  # by the timer that is ending
            self.create_task(main)

        def create_task(self, coro: "Any", **options: "Any") -> "asyncio.Task[Any]":
            self._tasks.append(asyncio.Task(coro, loop=self, **options))
            return self._tasks[-1]

        def create_future(self) -> "asyncio.Future[Any]":
            return asyncio.Future(loop=self)

        def call_soon(  # type: ignore[override]
            self, callback: "Any", *args: "Any", context: "Context | None" = None
        ) -> "Any":
            if self._woken is None:
                self._processor.queue(lambda: self._turn(callback, *args))
            else:
                self._woken.append(lambda: self._turn(callback, *args))

        def call_later(  # type: ignore[override]
            self, delay: float, callback: "Any", *args: "Any", **_: "Any"
        ) -> "Any":
            due_ms = self._processor.now_ms() + round(delay * 1000)
            self._processor.queue(lambda: self._end_timer(callback, *args), due_ms)
            return asyncio.Handle(callback, args, self)

        def get_debug(self) -> bool:
            return False

        def call_exception_handler(self, context: "dict[str, Any]") -> None:
            """It is told only of tasks that a power cut has ended: `_turn` raises all else."""

        def close(self) -> None:
            _close(self._processor, [task.get_coro() for task in self._tasks])

        def _end_timer(self, callback: "Any", *args: "Any") -> None:
            """The task that it wakes has its turn at once, as on a board."""
            woken: list[Callable[[], object]] = []
            self._woken = woken
            callback(*args)
            self._woken = None
            for turn in woken:
                turn()

        def _turn(self, callback: "Any", *args: "Any") -> None:
            outer = asyncio._get_running_loop()
            asyncio._set_running_loop(self)
            ticks.turnstile = self._processor.turnstile
            try:
                self._processor.call(lambda _: callback(*args), None)
            finally:
                asyncio._set_running_loop(outer)
            main = self._tasks[0]
            if main.done() and (error := main.exception()):
                raise error
