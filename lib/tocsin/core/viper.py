"""Lets viper source run on CPython.

MicroPython's compiler knows these names and never calls the definitions below. CPython runs the
same functions as plain Python, where an index out of bounds raises, so the tests catch it.

Rules for viper functions, some of which avoid faults in MicroPython 1.26 to 1.29:
- return an int, and take no keywords or defaults;
- mask what is stored through a pointer;
- index a `ptr16` or `ptr32` with a constant or a sum, never with a bare variable;
- never store at a constant index of 256 or more, which mpy-cross 1.29 miscompiles for Xtensa;
- write `0 - x` and `x ^ -1`, never `-x` or `~x`.
"""


def const(value: "_T") -> "_T":
    return value


TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    _T = TypeVar("_T")

    class ptr8:
        def __init__(self, buffer: object) -> None: ...
        def __getitem__(self, index: int) -> int: ...
        def __setitem__(self, index: int, value: int) -> None: ...

    ptr16 = ptr8
    ptr32 = ptr8

    class micropython:
        @staticmethod
        def viper(function: Callable[..., int]) -> Callable[..., int]: ...

else:
    ptr8 = ptr16 = ptr32 = const

    class micropython:
        viper = const
