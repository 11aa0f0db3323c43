"""A table whose changes are saved together. Only a panel that has one loads this."""

from tocsin.core.buffers import matching
from tocsin.core.viper import const
from tocsin.storage.table import SETTLED, Table

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes
    from tocsin.storage.store import Store
    from tocsin.storage.table import Patch

_PATCH_HEADER = const(3)  # bytes, so a shorter gap between two patches saves nothing


class AtomicTable(Table):
    """All that is put into such tables between two awaits is saved together or not at all.

    That may be up to 250 bytes, which lie within 320.
    """

    def __init__(self, store: "Store", count: int, size: int) -> None:
        super().__init__(store, count, size)
        self.atomic = True
        self.stored: dict[int, bytearray] = {}  # the stored slots of the changed records

    def put(self, index: int, source: "Bytes", start: int = 0) -> None:
        size = min(self.size, len(source) - start)
        differs = matching(self.data, self.offset(index), source, start, size) < size
        if differs and self._states[index] == SETTLED:
            self.stored[index] = self.pack(index)
        super().put(index, source, start)

    def take(self, patches: "list[Patch]") -> int:
        index = super().take(patches)
        if before := self.stored.pop(index, None):
            patches += _differences(before, *patches.pop())
        return index


def _differences(stored: bytearray, address: int, slot: "Bytes") -> "list[Patch]":
    """Only the bytes that change, so that a save of several records is mostly one write."""
    patches: list[Patch] = []
    start = matching(stored, 0, slot, 0, len(slot))
    while start < len(slot):
        end = start
        same = 0
        while same <= _PATCH_HEADER and end + same < len(slot):
            end += same + 1
            same = matching(stored, end, slot, end, len(slot) - end)
        patches.append((address + start, slot[start:end]))
        start = end + same
    return patches
