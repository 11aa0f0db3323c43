"""A row of equal records, mirrored in RAM.

A change takes effect in the mirror at once, and the store writes it in the background. So writes
need no queue that could overflow, and a lost EEPROM can be filled again from the mirror.
"""

from array import array

from tocsin.core.buffers import copy, fill, matching
from tocsin.core.keylist import find
from tocsin.core.viper import const, micropython, ptr8
from tocsin.storage import layout

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin.core.interfaces import Bytes
    from tocsin.storage.store import Store

    Patch = tuple[int, Bytes]  # an address, and the bytes that belong there

# The state of a record.
_KNOWN = const(0x01)  # the mirror is right, and the memory must follow it
_PRESENT = const(0x02)  # it has a value
_DAMAGED = const(0x04)
_SUSPECT = const(0x08)  # read badly once, which may have been the bus
_UNSAVED = const(0x10)
_TO_READ = const(0x20)
_TO_WRITE = const(0x40)
_AWAY = const(0x80)  # the memory has a value for it, and the mirror has no room
SETTLED = const(_KNOWN | _PRESENT)  # the memory has the mirror's value

# The places in the mirror of a `PagedTable`.
_RESIDENT = const(71)  # a VISUAL panel's fixed lines and ON/OFF messages
_SHARED = const(64)
_FOR_READING = const(16)  # shared places that unsaved records may not fill


@micropython.viper
def _find(states: ptr8, count: int, at: int, mask: int, value: int) -> int:
    for _ in range(count):
        if states[at] & mask == value:
            return at
        at += 1
        if at == count:
            at = 0
    return -1


class Table:
    def __init__(
        self, store: "Store", count: int, size: int, blank: int = 0, capacity: int = 0
    ) -> None:
        """`capacity` is how many records the mirror holds, if not all."""
        self.address = store.free
        self.count = count
        self.size = size
        self.slot_size = size + layout.CRC_SIZE
        self.data = bytearray(
            (capacity or count) * size
        )  # left as it is where no record is present
        fill(self.data, 0, blank, len(self.data))
        self.atomic = (
            False  # its records all go into one commit, and are not read before they are put
        )
        self.changed = False  # set when a value comes or goes, and cleared by the table's user
        # Given the index of a record that is being saved because it differs from the stored one.
        self.on_change: Callable[[int], None] | None = None
        # Given the index and stored bytes of a record that was put unread. It may put it again.
        self.on_first_read: Callable[[int, bytearray], None] | None = None
        self.unsaved = 0  # these five count records
        self.damaged = 0
        self.to_read = 0
        self.fetched = 0  # those to read that somebody is waiting for
        self.to_write = 0
        self._store = store
        self._states = bytearray(count)
        self.cursor = 0  # where a search starts; one all round a large table takes a Pico 3 ms

    def offset(self, index: int) -> int:
        """Where a record that is present lies in `data`."""
        return index * self.size

    def has_room(self) -> bool:
        """Whether `put` may be called."""
        return True

    def present(self, index: int) -> bool:
        return self._states[index] & _PRESENT != 0

    def is_damaged(self, index: int) -> bool:
        return self._states[index] & _DAMAGED != 0

    def is_unsaved(self, index: int) -> bool:
        return self._states[index] & _UNSAVED != 0

    def fetch(self, first: int, count: int = 1) -> bool:
        """True if these records have been read. If not, they soon will be."""
        known = True
        for index in range(first, first + count):
            state = self._states[index]
            if not state & (_KNOWN | _DAMAGED):
                self._change(index, state | _TO_READ)
                known = False
        return known

    def put(self, index: int, source: "Bytes", start: int = 0) -> None:
        size = self.size
        if len(source) - start < size:
            raise ValueError("record too short")
        self.place(index, True)
        at = self.offset(index)
        state = self._states[index]
        if state & _PRESENT and matching(self.data, at, source, start, size) == size:
            return
        copy(self.data, at, source, start, size)
        # A record that has not been read is read first, as it may have this value already.
        differs = self.atomic or (state & (_KNOWN | _DAMAGED) and not state & _TO_READ)
        self._change(index, _KNOWN | _PRESENT | _UNSAVED | (_TO_WRITE if differs else _TO_READ))
        self.changed = True

    def reject(self, index: int) -> None:
        """A record that makes no sense is damaged, whatever its CRC says."""
        self._change(index, _DAMAGED)

    def blank_damaged(self) -> None:
        """Make the damaged records blank."""
        while self.damaged:
            self._change(self._next(_DAMAGED, _DAMAGED), _KNOWN | _UNSAVED | _TO_WRITE)
            self.changed = True

    # The rest is for the store.

    def slot_address(self, index: int) -> int:
        return self.address + index * self.slot_size

    def unsaved_records(self) -> "list[tuple[Table, int]]":
        """The records that are not yet safe."""
        found = []
        index = self.cursor
        for _ in range(self.unsaved):
            index = _find(self._states, self.count, index, _UNSAVED, _UNSAVED)
            found.append((self, index))
            index = (index + 1) % self.count
        return found

    def next_to_read(self) -> int:
        """The record to read next. Those that somebody waits for go first."""
        return self._next(_TO_READ | _UNSAVED if self.fetched else _TO_READ, _TO_READ)

    def reconcile(self, index: int, found: bytearray) -> bool:
        """Learn a record from its slot, or compare the two. True if the slot needs mending."""
        state = self._states[index]
        address = self.slot_address(index)
        count = self.slot_size
        if state & _TO_WRITE:
            return False
        if not state & _PRESENT:  # a blank too: it may have been a silent bus
            return self.load(index, found)
        if state & _TO_READ and self.on_first_read:
            stored = found[:count]
            if layout.examine(stored, count, address) & layout.GOOD:
                self.on_first_read(index, stored)
        same = matching(found, 0, self.data, self.offset(index), self.size) == self.size
        if same and not layout.remainder(found, 0, count, address):
            self._change(index, SETTLED)
            return False
        self._change(index, state & ~_TO_READ | _TO_WRITE)
        return not state & _UNSAVED

    def take(self, patches: "list[Patch]") -> int:
        """Add the next record to write. Records take turns, so a busy one holds up no other."""
        index = self._next(_TO_WRITE, _TO_WRITE)
        state = self._states[index]
        patches.append((self.slot_address(index), self.pack(index)))
        self._change(index, state & ~_TO_WRITE)
        self.cursor = (index + 1) % self.count
        if state & _UNSAVED and self.on_change:
            self.on_change(index)
        return index

    def saved(self, index: int) -> None:
        """What `take` gave is safe. A record that has changed since stays unsaved."""
        state = self._states[index]
        if not state & (_TO_WRITE | _TO_READ):
            self._change(index, state & ~_UNSAVED)

    def pack(self, index: int) -> bytearray:
        slot = bytearray(self.slot_size)
        fill(slot, 0, 0xFF, self.slot_size)
        if self.present(index):
            copy(slot, 0, self.data, self.offset(index), self.size)
            layout.seal(slot, self.slot_size, self.slot_address(index))
        return slot

    def load(self, index: int, found: bytearray) -> bool:
        verdict = layout.examine(found, self.slot_size, self.slot_address(index))
        before = self._states[index]
        mending = _TO_WRITE if verdict & layout.MENDED else 0
        if verdict == layout.BAD or (before & _AWAY and not verdict & layout.GOOD):
            mending = 0
            doubt = _DAMAGED if before & (_SUSPECT | _DAMAGED) else _SUSPECT | _TO_READ
            self._change(index, before & _AWAY | doubt)
        elif not verdict & layout.GOOD:
            self._change(index, _KNOWN | mending)
        elif self.place(index, before & _TO_READ | mending != 0):
            copy(self.data, self.offset(index), found, 0, self.size)
            self._change(index, _KNOWN | _PRESENT | mending)
        else:
            self._change(index, _AWAY)
        if before and before != self._states[index]:  # unless nobody has asked for it yet
            self.changed = True
        return mending != 0

    def place(self, index: int, urgent: bool) -> bool:
        """Give a record a place in `data`: a free one, or another record's if it is `urgent`."""
        return True

    def _next(self, mask: int, value: int) -> int:
        self.cursor = _find(self._states, self.count, self.cursor, mask, value)
        return self.cursor

    def _change(self, index: int, state: int) -> None:
        before = self._states[index]
        self._states[index] = state
        flipped = state ^ before
        if not flipped:
            return
        if flipped & state & (_TO_READ | _TO_WRITE):
            self._store.idle = False
            if not (self.to_read or self.to_write):
                self.cursor = index
        if flipped & _TO_READ:
            self.to_read += 1 if state & _TO_READ else -1
        if flipped & _TO_WRITE:
            self.to_write += 1 if state & _TO_WRITE else -1
        if flipped & _UNSAVED:
            self.unsaved += 1 if state & _UNSAVED else -1
        if flipped & _DAMAGED:
            self.damaged += 1 if state & _DAMAGED else -1
        if before & (_TO_READ | _UNSAVED) == _TO_READ:
            self.fetched -= 1
        if state & (_TO_READ | _UNSAVED) == _TO_READ:
            self.fetched += 1


class PagedTable(Table):
    """A table that may be too large to mirror: its first records stay, and the rest take turns.

    A record that gives up its place is read again when it is next fetched. One that is not yet
    saved keeps its place.
    """

    def __init__(self, store: "Store", count: int, size: int) -> None:
        super().__init__(store, count, size, capacity=min(count, _RESIDENT + _SHARED))
        self._owners = array("H", bytes(2 + 2 * _SHARED))  # from word 1, for `find`; 0 is none
        self._position = 0

    def offset(self, index: int) -> int:
        if index >= _RESIDENT:
            index = _RESIDENT + find(self._owners, 0, _SHARED, 0xFFFF, index)
        return index * self.size

    def has_room(self) -> bool:
        return self.unsaved < _SHARED - _FOR_READING

    def place(self, index: int, urgent: bool) -> bool:
        owners = self._owners
        if index < _RESIDENT or find(owners, 0, _SHARED, 0xFFFF, index) >= 0:
            return True
        if owners[1 + self._position] and not urgent:
            return False
        while True:
            at = 1 + self._position
            self._position = at % _SHARED
            state = self._states[owners[at]] if owners[at] else 0
            if not state & (_UNSAVED | _TO_WRITE):
                if state & _PRESENT:
                    self._change(owners[at], _AWAY)
                owners[at] = index
                return True
