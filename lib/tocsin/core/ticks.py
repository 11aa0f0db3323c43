"""Time: how long ago something was, and how a task waits.

Ticks have 30 bits and wrap: microseconds after 18 minutes, milliseconds after 12 days.

Keep the moment at which something began, never a deadline: a sum could outgrow a small int and
allocate. Stop looking at a moment once its wait is over, or the wrap will bring it back.
"""

import asyncio

from tocsin.core.viper import const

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
