"""Keeps a list that changes often, such as the latched alarms, without wearing the memory out.

The list has no home page. It lives in the journal, as a snapshot and the steps taken since. Only
differences from the live list are committed: nothing queues up, and a change that is undone in time
costs nothing.
"""

import struct

from tocsin.core.keylist import KEY, KeyList
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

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


class StoredList:
    """`on_restore` is given the stored list once, before any change is written."""

    def __init__(
        self, store: "Store", live: KeyList, on_restore: "Callable[[KeyList], None]"
    ) -> None:
        self.ready = False
        self.stored = KeyList(live.capacity)  # as the journal has it
        self.tied: Table | None = None  # its records go into the same commit as the next steps
        self._taken = 0  # how often `take` has caught up with the live list
        self.safe = 0  # how many of those times are in the memory
        self.address = store.free  # of format 1's anchor
        self._store = store
        self.live = live
        self.steps: list[int] = []  # those that were taken last, until they are saved
        self.count = 0  # of the stored items after them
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
        return (max(self.stored.count, self.count) * _LONGEST_ITEM + 7) // 8

    def take(self, clear: bool) -> bytes:
        """The next steps on the way to the live list. Nothing is final until `saved`."""
        live, stored = self.live, self.stored
        if self._caught_up and not (clear or self.unsaved()):
            return b""
        emptied = stored.count and not live.count
        if clear or emptied or live.count < _MOST_STEPS < stored.count - live.count:
            self.count = min(live.count, _MOST_STEPS - 1)
            self.steps = [_CLEAR] + [_APPEND | live.item(at) for at in range(self.count)]
            self._caught_up = self.count == live.count
        else:
            self._follow()
        if self._caught_up and live.changed:
            live.changed = False
            self._taken += 1
        return struct.pack(b">" + b"H" * len(self.steps), *self.steps)

    def saved(self) -> None:
        while self.steps:
            self.apply(self.steps[0])
            self.steps.pop(0)
        if self._caught_up:
            self.safe = self._taken

    def apply(self, step: int) -> None:
        stored, action = self.stored, step & _ACTION
        if action == _CLEAR:
            stored.clear()
        elif action == _MOVE:
            stored.move_last(step & KEY)
        elif step & KEY >= stored.capacity:
            pass
        elif action == _APPEND:
            stored.append(step & ~_ACTION)
        else:
            stored.remove(step & KEY)

    def pack(self, size: int) -> "Iterator[bytearray]":
        """The snapshot, in pieces of `size` bytes.

        An item is a 0 and its key, or a 1 and all 12 bits if its flags differ from the last's.
        """
        stored = self.stored
        data = bytearray()
        bits = waiting = flags = 0
        for position in range(stored.count):
            item = stored.item(position)
            if item >> 9 == flags:
                waiting |= (item & KEY) << bits + 1
                bits += 10
            else:
                flags = item >> 9
                waiting |= (item << 1 | 1) << bits
                bits += _LONGEST_ITEM
            while bits >= 8 or (bits > 0 and position == stored.count - 1):
                if len(data) == size:
                    yield data
                    data = bytearray()
                data.append(waiting & 0xFF)
                waiting >>= 8
                bits -= 8
        if data:
            yield data

    def _follow(self) -> None:
        """Find the steps by trying them on the stored list, which is then put back as it was."""
        stored = self.stored
        steps = self.steps = []
        undo = []  # for each key that is touched: its place or -1, and its item
        try:
            while (more := self._next()) and len(steps) + len(more) <= _MOST_STEPS:
                position = stored.position(more[0] & KEY)
                undo.append((position, stored.item(position) if position >= 0 else more[0]))
                for step in more:
                    steps.append(step)
                    self.apply(step)
            self._caught_up = not more
            self.count = stored.count
        finally:
            while undo:
                position, item = undo.pop()
                stored.remove(item & KEY)
                if position >= 0:
                    stored.append(item)
                    stored.move_last(position)

    def _next(self) -> tuple[int, ...]:
        """What to do about the first difference. No step drops an item that is still live."""
        live = self.live
        stored = self.stored
        position = stored.common(live)
        if position == stored.count:
            wanted = position < min(live.count, self.capacity)
            return (_APPEND | live.item(position),) if wanted else ()
        item = stored.item(position)
        if not live.has(item & KEY):
            return (_REMOVE | item & KEY,)
        # Of the two items, move the one that is further from its place.
        other = live.item(position)
        if position < stored.position(other & KEY) <= live.position(item & KEY):
            return (_APPEND | item,)
        if stored.count >= self.capacity and not stored.has(other & KEY):
            return (_REMOVE | stored.item(stored.count - 1) & KEY,)  # no longer among the oldest
        return (_APPEND | other, _MOVE | position)
