"""Keeps a list that changes often, such as the latched alarms, without wearing the memory out.

The list has no home page. It lives in the journal, as a snapshot and the steps taken since. Only
differences from the live list are committed: nothing queues up, and a change that is undone in time
costs nothing.
"""

import struct

from tocsin.core.keylist import KEY, KeyList
from tocsin.core.viper import const, micropython, ptr8, ptr16

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin.storage.store import Store
    from tocsin.storage.table import Table

# A step is a word with one of these actions, and an argument in its low 12 bits.
_APPEND = const(0x8000)  # an item, which leaves its old place if it had one
_MOVE = const(0x9000)  # the last item, to a position
_REMOVE = const(0xA000)  # a key
_CLEAR = const(0xB000)
_ACTION = const(0xF000)
_MOST_STEPS = const(12)  # in one commit: they fill one entry

_ANCHOR_SLOT = const(12)  # bytes among the tables, where format 1 said how to find its list
_LONGEST_ITEM = const(13)  # bits in a snapshot


@micropython.viper
def _pack(data: ptr8, words: ptr16, count: int) -> int:
    """An item is a 0 and its key, or a 1 and all 12 bits if its flags differ from the last's."""
    size = 0
    bits = 0
    waiting = 0
    flags = 0
    for position in range(count):
        item = words[position + 1]
        if item >> 9 == flags:
            waiting |= (item & 0x1FF) << (bits + 1)
            bits += 10
        else:
            flags = item >> 9
            waiting |= (item << 1 | 1) << bits
            bits += _LONGEST_ITEM
        while bits >= 8 or (bits > 0 and position == count - 1):
            data[size] = waiting & 0xFF
            size += 1
            waiting >>= 8
            bits -= 8
    return size


class _Copy(KeyList):
    """The list as the journal has it, or as it will after a commit."""

    def apply(self, step: int) -> None:
        action = step & _ACTION
        if action == _CLEAR:
            self.clear()
        elif action == _MOVE:
            self.move_last(step & KEY)
        elif step & KEY >= self.capacity:
            pass
        elif action == _APPEND:
            self.append(step & ~_ACTION)
        else:
            self.remove(step & KEY)

    def pack(self) -> bytearray:
        data = bytearray((self.count * _LONGEST_ITEM + 7) // 8)
        return data[: _pack(data, self._words, self.count)]


class StoredList:
    """`on_restore` is given the stored list once, before any change is written."""

    def __init__(
        self, store: "Store", live: KeyList, on_restore: "Callable[[KeyList], None]"
    ) -> None:
        self.ready = False
        self.stored = _Copy(live.capacity)
        self.tied: Table | None = None  # its records go into the same commit as the next steps
        self._taken = 0  # how often `take` has caught up with the live list
        self.safe = 0  # how many of those times are in the memory
        self.address = store.free  # of format 1's anchor
        self._store = store
        self.live = live
        self._draft = _Copy(live.capacity)
        self.on_restore = on_restore
        # The oldest items are kept: as many as the journal has room for, by the size of its pages.
        self.capacity = min(live.capacity, {32: 64, 64: 200, 128: 512}[store.memory.page])
        self._caught_up = False  # by the steps that were taken last
        store.free += _ANCHOR_SLOT
        store.stored_list = self

    def clear_before(self, table: "Table") -> None:
        """The table is about to change what the items mean. No cut will leave it with old ones."""
        if self.ready:
            self.tied = table
            self.live.changed = True

    def unsaved(self) -> bool:
        return self.live.changed or self.safe != self._taken

    def forgive(self) -> None:
        """Acknowledge that part of the stored list was lost."""
        self._store.forgive()

    # The rest is for the store.

    def due(self) -> int:
        """The value of `safe` at which every change so far is in the memory."""
        return self._taken + self.live.changed

    def restore(self) -> None:
        if not self.ready:
            self.on_restore(self.stored)
            self.ready = True  # only now, or an exception would cost the list

    def snapshot_size(self) -> int:
        """The most bytes that a snapshot can take, before or after the next commit."""
        return (max(self.stored.count, self._draft.count) * _LONGEST_ITEM + 7) // 8

    def take(self, clear: bool) -> bytes:
        """The next steps on the way to the live list. Nothing is final until `saved`."""
        live = self.live
        draft = self._draft
        if self._caught_up and not (clear or self.unsaved()):
            return b""
        draft.assign(self.stored)
        steps = b""
        if clear or live.count < _MOST_STEPS < draft.count - live.count:
            steps = struct.pack(b">H", _CLEAR)  # the rest of a short list fits in the same commit
            draft.clear()
        while (more := self._next()) and len(steps) // 2 + len(more) <= _MOST_STEPS:
            for step in more:
                steps += struct.pack(b">H", step)
                draft.apply(step)
        self._caught_up = not more
        if self._caught_up and live.changed:
            live.changed = False
            self._taken += 1
        return steps

    def saved(self) -> None:
        if self._draft.changed:
            self.stored.assign(self._draft)
            self._draft.changed = False
        if self._caught_up:
            self.safe = self._taken

    def _next(self) -> tuple[int, ...]:
        """What to do about the first difference. No step drops an item that is still live."""
        live = self.live
        draft = self._draft
        position = draft.common(live)
        if position == draft.count:
            wanted = position < min(live.count, self.capacity)
            return (_APPEND | live.item(position),) if wanted else ()
        if not live.count:
            return (_CLEAR,)
        item = draft.item(position)
        if not live.has(item & KEY):
            return (_REMOVE | item & KEY,)
        # Of the two items, move the one that is further from its place.
        other = live.item(position)
        if position < draft.position(other & KEY) <= live.position(item & KEY):
            return (_APPEND | item,)
        if draft.count >= self.capacity and not draft.has(other & KEY):
            return (_REMOVE | draft.item(draft.count - 1) & KEY,)  # no longer among the oldest
        return (_APPEND | other, _MOVE | position)
