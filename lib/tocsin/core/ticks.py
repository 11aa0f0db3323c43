"""Time: how long ago something was, how a task waits, and how often a thing may happen.

Ticks have 30 bits and wrap: microseconds after 18 minutes, milliseconds after 12 days.

Keep the moment at which something began, never a deadline: a sum could outgrow a small int and
allocate. Stop looking at a moment once its wait is over, or the wrap will bring it back.
"""

import asyncio
from collections import deque

from tocsin.core.viper import const, micropython, ptr8

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

WRAP = const(0x3FFFFFFF)  # as a mask

_SLOW_TASKS = const(12)  # at most
_PORTS = const(2)
_LONGEST_HOLD = const(6)  # rounds, of which a Pico makes one in about 1.5 ms

# MicroPython's `sleep_ms` allocates nothing. CPython lacks it.
sleep_ms: "Callable[[int], Awaitable[None]]" = getattr(
    asyncio, "sleep_ms", lambda ms: asyncio.sleep(ms / 1000)
)

# For each task, whether it has paused since the supervisor last looked.
reported: "dict[object, bool]" = {}


def pause(ms: int = 0) -> "Awaitable[None]":
    """Await this to let the other tasks run. It also reports the task to the supervisor."""
    reported[asyncio.current_task()] = True
    if turnstile.ports:  # a round of all the tasks can take too long for an RS-485 line
        turnstile.ports[0].release_within()
    if not ms and turnstile.quick_turns:
        turnstile.quick_turns -= 1
    return sleep_ms(ms)


def slow_turn() -> "Awaitable[None]":
    """Await this before work that takes milliseconds, such as a transfer on the bus.

    The tasks that do so go one at a time, and between two of them the quick tasks have a turn.
    Those are the ones that pause for 0 ms, such as the links.
    """
    reported[asyncio.current_task()] = True
    turn: Awaitable[None] = turnstile
    return turn


def hold_slow_tasks(rounds: int = 1) -> None:
    """Let no slow turn begin for so many rounds of quick ones, because something is nearly due."""
    if rounds > turnstile.held:
        turnstile.held = rounds


class Turnstile:
    """Lets the slow tasks through in the order of their coming.

    It is an iterator like the one behind `sleep_ms`, because `asyncio.Lock` allocates at each use.
    A task must not be cancelled while it waits here.
    """

    def __init__(self) -> None:
        self.held = 0  # rounds
        self.quick_turns = 0  # that are owed since the last slow one
        self.ports: list[Any] = []  # those that are driving an RS-485 line, oldest first
        self.first: object = None  # the only waiting task that is in asyncio's queue
        self.queued: deque[object] = deque((), _SLOW_TASKS)  # noqa: RUF037  no keywords
        self.rounds = 0  # for which the first has been held
        self.done = StopIteration()

    def __iter__(self) -> "Turnstile":
        return self

    def __next__(self) -> None:
        task = asyncio.current_task()
        if self.first and task is not self.first:
            self.queued.append(task)
        elif self.held and self.rounds < _LONGEST_HOLD:
            self.held -= 1
            self.rounds += 1
            self._put_first(task)
        elif self.quick_turns and not self.first:
            self._put_first(task)
        else:
            self.quick_turns = _PORTS
            self.rounds = 0
            self.first = None
            for waiting in self.queued:  # while the queue moves, none of them has hung
                reported[waiting] = True
            if self.queued:
                self._put_first(self.queued.popleft())
            self.done.__traceback__ = None
            raise self.done

    def _put_first(self, task: object) -> None:
        self.first = task
        self.resume(task)

    def resume(self, task: object) -> None:
        """Queue a task behind all that are due."""
        asyncio.core._task_queue.push(task)  # type: ignore[attr-defined,unused-ignore]


turnstile: "Any" = Turnstile()


def elapsed(now: int, since: int) -> int:
    """0 if `since` is a little later than `now`, as when the clock was read again meanwhile."""
    ticks = (now - since) & WRAP
    return ticks if ticks < 0x3FFFF000 else 0


def earlier(now: int, by: int) -> int:
    return (now - by) & WRAP


@micropython.viper
def _lower(levels: ptr8, count: int, amount: int) -> int:
    for at in range(count):
        levels[at] = levels[at] - amount if levels[at] > amount else 0
    return 0


class RateLimiter:
    """Leaky buckets. Each use raises a bucket's level by one, and each period lowers all by one.

    Where there are several buckets, each is a byte.
    """

    def __init__(self, count: int, period_ms: int, now_ms: int) -> None:
        self.levels = bytearray(count) if count > 1 else [0]
        self.period_ms = period_ms
        self._since = now_ms

    def add(self, index: int, capacity: int = 0xFFFF) -> int:
        """Returns the new level."""
        self.levels[index] = level = min(self.levels[index] + 1, capacity)
        return level

    def drain(self, now_ms: int) -> bool:
        """Call it now and then. True if a period has ended."""
        waited_ms = elapsed(now_ms, self._since)
        if waited_ms < self.period_ms:
            return False
        periods = waited_ms // self.period_ms
        self._since = earlier(now_ms, waited_ms % self.period_ms)
        if len(self.levels) > 1:
            _lower(self.levels, len(self.levels), periods)
        else:
            self.levels[0] = max(self.levels[0] - periods, 0)
        return True
