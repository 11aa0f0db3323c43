"""Keeps calls quick on a heap that is full of code.

MicroPython takes the frame of any function with more than 11 words of state from the heap. It looks
for room from the first free block on, and after a collection the first free blocks are holes too
small for a frame. Each such call then searches most of the heap, which takes a Pico half a
millisecond. Filling the holes with garbage moves the start of the search to the open heap.
"""

import time

from tocsin.core.ticks import pause, slow_turn
from tocsin.core.viper import const

_BLOCK = const(16)  # bytes
_BATCH = const(96)  # blocks, which take a Pico 2 ms
_SHORTEST = const(12)
_CHECK_MS = const(43)  # unlike the other periods, so that the turns seldom fall into one round
_SLOW_US = const(200)  # with less, a busy board can take a quick call for a slow one


class HoleFiller:
    async def run(self) -> None:
        """It makes do with ever shorter open stretches, and ends if the heap has none left."""
        batch = _BATCH
        while batch >= _SHORTEST:
            await pause(_CHECK_MS)
            # Three tries, since an interrupt may fall into one.
            slow = _call_us() > _SLOW_US and _call_us() > _SLOW_US and _call_us() > _SLOW_US
            if slow and not await fill(batch):
                batch //= 2


async def fill(batch: int) -> bool:
    """Allocate single blocks until a batch lies in one piece. False if the heap runs out first."""
    reached = 0
    for _ in range(2):  # other tasks may bring one collection about
        while (first := id(object())) > reached:
            for _ in range(batch):
                object()
            if id(object()) - first == (batch + 1) * _BLOCK:
                return True
            reached = first
            await slow_turn()
        reached = 0
    return False


def _call_us() -> int:
    began = time.ticks_us()
    _large_frame()
    return time.ticks_diff(time.ticks_us(), began)


def _large_frame() -> None:
    _a = _b = _c = _d = _e = _f = _g = _h = _i = _j = _k = _l = _m = _n = _o = _p = _q = _r = 0
