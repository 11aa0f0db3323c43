"""Time: how long ago something was, how a task waits, and how often a thing may happen.

Ticks have 30 bits and wrap: microseconds after 18 minutes, milliseconds after 12 days.

Keep the moment at which something began, never a deadline: a sum could outgrow a small int and
allocate. Stop looking at a moment once its wait is over, or the wrap will bring it back.
"""

import asyncio
from array import array

from tocsin.core.viper import const, micropython, ptr16

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

WRAP = const(0x3FFFFFFF)  # as a mask

# MicroPython's `sleep_ms` allocates nothing. CPython lacks it.
_sleep_ms: "Callable[[int], Awaitable[None]]" = getattr(
    asyncio, "sleep_ms", lambda ms: asyncio.sleep(ms / 1000)
)

# For each task, whether it has paused since the supervisor last looked.
reported: "dict[object, bool]" = {}


def pause(ms: int = 0) -> "Awaitable[None]":
    """Await this to let the other tasks run. It also reports the task to the supervisor."""
    reported[asyncio.current_task()] = True
    return _sleep_ms(ms)


def elapsed(now: int, since: int) -> int:
    """0 if `since` is a little later than `now`, as when the clock was read again meanwhile."""
    ticks = (now - since) & WRAP
    return ticks if ticks < 0x3FFFF000 else 0


def earlier(moment: int, by: int) -> int:
    return (moment - by) & WRAP


@micropython.viper
def _lower(levels: ptr16, count: int, amount: int) -> int:
    for bucket in range(count):
        level = levels[bucket + 0] - amount
        levels[bucket + 0] = level if level > 0 else 0
    return 0


class RateLimiter:
    """Leaky buckets. Each use raises a bucket's level by one, and each period lowers all by one."""

    def __init__(self, buckets: int, period_ms: int, now_ms: int) -> None:
        self.levels = array("H", bytes(2 * buckets))
        self._period_ms = period_ms
        self._drained_at = now_ms

    def add(self, bucket: int, highest: int = 0xFFFF) -> int:
        """Returns the new level."""
        self.levels[bucket] = level = min(self.levels[bucket] + 1, highest)
        return level

    def drain(self, now_ms: int) -> bool:
        """Call it now and then. True if a period has ended."""
        periods, into_next = 0, elapsed(now_ms, self._drained_at)
        if into_next >= self._period_ms:
            periods = into_next // self._period_ms
            self._drained_at = earlier(now_ms, into_next % self._period_ms)
            _lower(self.levels, len(self.levels), periods)
        return periods > 0
