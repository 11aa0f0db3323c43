"""A row of equal records, mirrored in RAM.

A change takes effect in the mirror at once, and the store writes it in the background. So writes
need no queue that could overflow, and a lost EEPROM can be filled again from the mirror.
"""

from tocsin.core.buffers import copy, fill, matching
from tocsin.core.viper import const, micropython, ptr8
from tocsin.storage import slots

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes

# The state of a record.
_KNOWN = const(0x01)  # the mirror is right, and the memory must follow it
_PRESENT = const(0x02)  # it has a value
_DAMAGED = const(0x04)
_SUSPECT = const(0x08)  # read badly once, which may have been the bus
_UNSAVED = const(0x10)
_DIFFERS = const(0x18)  # unsaved, and the memory is known to hold something else
_QUEUED = const(0x20)
_FETCHED = const(0x40)  # asked for and not yet read, so it goes before the writes
_AWAY = const(0x80)  # the memory has a value for it, and the mirror has no room


@micropython.viper
def _next_with(states: ptr8, count: int, at: int, flag: int) -> int:
    for _ in range(count):
        if states[at] & flag:
            return at
        at += 1
        if at == count:
            at = 0
    return -1


class Table:
    def __init__(
        self, address: int, count: int, size: int, blank: int = 0, places: int = 0
    ) -> None:
        self.address = address
        self.count = count
        self.size = size
        self.slot_size = size + slots.CRC_SIZE
        self.data = bytearray((places or count) * size)  # left as it is where no record is present
        fill(self.data, 0, blank, len(self.data))
        self.changed = False  # set when a value comes or goes, and cleared by the table's user
        self.unsaved = 0  # these four count records
        self.damaged = 0
        self.queued = 0
        self.fetched = 0
        self._states = bytearray(count)
        self._cursor = 0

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

    def fetch(self, first: int, count: int = 1) -> bool:
        """True if these records have been read. If not, they soon will be."""
        known = True
        for index in range(first, first + count):
            state = self._states[index]
            if not state & (_KNOWN | _DAMAGED):
                self._set(index, state | _QUEUED | _FETCHED)
                known = False
        return known

    def put(self, index: int, source: "Bytes", start: int = 0) -> None:
        size = self.size
        if len(source) - start < size:
            raise ValueError("record too short")
        self._find_place(index, True)
        at = self.offset(index)
        if self.present(index) and matching(self.data, at, source, start, size) == size:
            return
        copy(self.data, at, source, start, size)
        settled = self._states[index] & (_KNOWN | _UNSAVED) == _KNOWN
        self._set(index, _KNOWN | _PRESENT | _QUEUED | (_DIFFERS if settled else _UNSAVED))
        self.changed = True

    def reject(self, index: int) -> None:
        """A record that makes no sense is damaged, whatever its CRC says."""
        self._set(index, _DAMAGED)

    # The rest is for the store.

    def slot_address(self, index: int) -> int:
        return self.address + index * self.slot_size

    def next_queued(self) -> int:
        """Takes turns, so that a record that keeps changing holds up no other."""
        if self.fetched:
            return _next_with(self._states, self.count, self._cursor, _FETCHED)
        index = _next_with(self._states, self.count, self._cursor, _QUEUED)
        self._cursor = (index + 1) % self.count
        return index

    def differs(self, index: int) -> bool:
        """True if `reconcile` needs no reading of the slot."""
        return self._states[index] & _DIFFERS == _DIFFERS

    def reconcile(self, index: int, found: bytearray, wanted: bytearray) -> int:
        """Compare a slot just read with the mirror, or learn the record from it.

        Returns 0 if they agree. Otherwise `wanted` is what the slot must become, and the result
        is MENDED if the memory was wrong, or GOOD if it was only behind.
        """
        state = self._states[index]
        address = self.slot_address(index)
        count = self.slot_size
        if not state & (_PRESENT | _UNSAVED):  # a blank too: it may have been a silent bus
            return self._learn(index, found, wanted)
        if state & _PRESENT:
            copy(wanted, 0, self.data, self.offset(index), self.size)
            slots.seal(wanted, count, address)
        else:
            fill(wanted, 0, 0xFF, count)
        if not self.differs(index) and matching(found, 0, wanted, 0, count) == count:
            self._set(index, state & (_KNOWN | _PRESENT))
            return 0
        self._set(index, state & ~(_QUEUED | _SUSPECT))
        return slots.GOOD if state & _UNSAVED else slots.MENDED

    def saved(self, index: int) -> None:
        """What `reconcile` asked for is safe. A record that has changed since is queued again."""
        state = self._states[index]
        if not state & _QUEUED:
            self._set(index, state & ~_UNSAVED)

    def blank_damaged(self) -> None:
        while self.damaged:
            index = _next_with(self._states, self.count, self._cursor, _DAMAGED)
            self._set(index, _KNOWN | _UNSAVED | _QUEUED)
            self._cursor = index
            self.changed = True

    def _learn(self, index: int, found: bytearray, wanted: bytearray) -> int:
        verdict = slots.examine(found, self.slot_size, self.slot_address(index))
        before = self._states[index]
        if verdict == slots.BAD or (before & _AWAY and not verdict & slots.GOOD):
            verdict = slots.BAD
            doubt = _DAMAGED if before & (_SUSPECT | _DAMAGED) else _SUSPECT | _QUEUED
            self._set(index, before & _AWAY | doubt)
        elif not verdict & slots.GOOD:
            self._set(index, _KNOWN)
        elif self._find_place(index, before & _FETCHED != 0 or verdict != slots.GOOD):
            copy(self.data, self.offset(index), found, 0, self.size)
            self._set(index, _KNOWN | _PRESENT)
        else:
            self._set(index, _AWAY)
        if before and before != self._states[index]:  # unless nobody has asked for it yet
            self.changed = True
        copy(wanted, 0, found, 0, self.slot_size)
        return verdict & slots.MENDED

    def _find_place(self, index: int, needed: bool) -> bool:
        """Give a record a place in `data`: a free one, or another record's if it is needed."""
        return True

    def _let_go(self, index: int) -> bool:
        """Take a record out of the mirror, unless the memory does not have it yet."""
        state = self._states[index]
        if state & _UNSAVED:
            return False
        if state & _PRESENT:
            self._set(index, _AWAY)
        return True

    def _set(self, index: int, state: int) -> None:
        flipped = state ^ self._states[index]
        self._states[index] = state
        if flipped & _QUEUED:
            if not self.queued:
                self._cursor = index  # a search all round a large table takes a Pico 3 ms
            self.queued += 1 if state & _QUEUED else -1
        if flipped & _FETCHED:
            self.fetched += 1 if state & _FETCHED else -1
        if flipped & _UNSAVED:
            self.unsaved += 1 if state & _UNSAVED else -1
        if flipped & _DAMAGED:
            self.damaged += 1 if state & _DAMAGED else -1
