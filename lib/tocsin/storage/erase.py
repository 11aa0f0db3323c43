"""Blanks a whole memory. The label goes last, so a cut leaves it foreign and never half ours."""

from tocsin.core.viper import const
from tocsin.storage.layout import JOURNAL

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from tocsin.core.interfaces import Memory

_STEP = const(16)


def erase(memory: "Memory") -> "Iterator[bool]":
    blank = bytearray(b"\xff" * _STEP)
    found = bytearray(_STEP)
    for part in (range(JOURNAL, memory.size, _STEP), range(JOURNAL - _STEP, -1, -_STEP)):
        for address in part:
            memory.read(address, found, _STEP)
            yield True
            if found != blank:
                memory.write(address, blank, _STEP)
                yield True
