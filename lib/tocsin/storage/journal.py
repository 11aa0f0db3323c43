"""Makes the write of a slot atomic.

A slot goes first to the journal, behind its address and length, and only then to its own place.
A cut in the first write leaves the old slot whole. After a cut in the second, `recover` does it
again. Either way the record is the old one or the new one.
"""

from tocsin.core.buffers import copy, matching
from tocsin.storage import slots
from tocsin.storage.layout import JOURNAL, RING
from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from tocsin.interfaces import Memory

_HEADER = const(3)


class Journal:
    def __init__(self, memory: "Memory") -> None:
        self.mended = False  # what `recover` put right was one wrong bit, and no cut
        self._memory = memory
        self._entry = bytearray(_HEADER + slots.LARGEST)

    def write(self, address: int, slot: bytearray, count: int) -> None:
        entry = self._entry
        entry[0] = address & 0xFF
        entry[1] = address >> 8
        entry[2] = count
        copy(entry, _HEADER, slot, 0, count)
        self._memory.write(JOURNAL, entry, _HEADER + count)

    def recover(self) -> "Iterator[bool]":
        memory = self._memory
        entry = self._entry
        memory.read(JOURNAL, entry, len(entry))
        yield True
        address = entry[0] | entry[1] << 8
        count = entry[2]
        if not (slots.CRC_SIZE < count <= slots.LARGEST and RING <= address <= memory.size - count):
            return
        if slots.remainder(entry, _HEADER, count, address):
            return
        slot = bytearray(count)
        memory.read(address, slot, count)
        yield True
        if matching(slot, 0, entry, _HEADER, count) < count:
            self.mended = slots.examine(slot, count, address) == slots.GOOD | slots.MENDED
            copy(slot, 0, entry, _HEADER, count)
            memory.write(address, slot, count)
            yield True
