"""Keeps calls quick on a heap that is full of code.

MicroPython takes the frame of any function with more than 11 words of state from the heap. It looks
for room from the first free block on, and after a collection the first free blocks are holes too
small for a frame. Each such call then searches most of the heap, which takes a Pico half a
millisecond. Filling the holes with garbage moves the start of the search to the open heap.
"""

import time

from tocsin.core.viper import const

_BLOCK = const(16)  # bytes
_OPEN_HEAP = const(128)  # free blocks in a row
_SLOW_US = const(80)


def keep_quick() -> None:
    """Call several times a second. It allocates only after a collection has opened the holes."""
    if _call_us() > _SLOW_US and _call_us() > _SLOW_US and _call_us() > _SLOW_US:
        in_a_row = last = 0
        while in_a_row < _OPEN_HEAP:
            address = id(object())
            in_a_row = in_a_row + 1 if address - last == _BLOCK else 0
            last = address


def _call_us() -> int:
    began = time.ticks_us()
    _large_frame()
    return time.ticks_diff(time.ticks_us(), began)


def _large_frame() -> None:
    _a = _b = _c = _d = _e = _f = _g = _h = _i = _j = _k = _l = _m = _n = _o = _p = _q = _r = 0
