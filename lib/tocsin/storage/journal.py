"""Makes the write of a slot atomic.

A slot goes first to the journal, behind its address and length, and only then to its own place.
A cut in the first write leaves the old slot whole. After a cut in the second, `recover` does it
again. Either way the record is the old one or the new one.

A blank slot has no CRC, so its entry gets one that starts from the inverted address.
"""

from tocsin.core.buffers import copy, fill, matching
from tocsin.core.viper import const
from tocsin.storage import slots
from tocsin.storage.layout import JOURNAL

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from tocsin.core.interfaces import Memory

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

    def write_blank(self, address: int, slot: bytearray, count: int) -> None:
        slots.seal(slot, count, address ^ 0xFFFF)
        self.write(address, slot, count)
        fill(slot, 0, 0xFF, count)

    def recover(self, is_slot: "Callable[[int, int], bool]") -> "Iterator[bool]":
        """The CRC does not vouch for the length: zeros may follow it without changing its sum."""
        memory = self._memory
        entry = self._entry
        memory.read(JOURNAL, entry, len(entry))
        yield True
        address = entry[0] | entry[1] << 8
        count = entry[2]
        if not is_slot(address, count):
            return
        wanted = entry[_HEADER : _HEADER + count]
        if slots.remainder(wanted, 0, count, address):
            blank = bytearray(b"\xff" * count)
            filled = matching(wanted, 0, blank, 0, count) < count - slots.CRC_SIZE
            if filled or slots.remainder(wanted, 0, count, address ^ 0xFFFF):
                return
            wanted = blank
        slot = bytearray(count)
        memory.read(address, slot, count)
        yield True
        if slot != wanted:
            slots.examine(slot, count, address)  # puts one wrong bit right
            self.mended = slot == wanted
            memory.write(address, wanted, count)
            yield True
