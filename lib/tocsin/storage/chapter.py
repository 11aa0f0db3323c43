"""A run of cells in the ring that, played from its start, builds a list.

A cell is a slot of 16 bytes: the chapter's generation, five steps, a hash, the CRC. A step is a
word with an action in its top four bits. A cell has no journal, so a cut can leave a torn one. The
CRC would take one in 500 of those for a single wrong bit, and mend it; the hash refuses them.
"""

import struct

from tocsin.core.buffers import fill
from tocsin.core.keylist import KEY, KeyList
from tocsin.core.viper import const, micropython, ptr8
from tocsin.storage import slots
from tocsin.storage.layout import RING

CELL_SIZE = const(16)
STEPS = const(5)
_HASH = const(12)  # where it is

_ACTION = const(0xF000)
_ARGUMENT = const(0x0FFF)
_APPEND = const(0x1000)  # an item, which leaves its old place if it had one
_MOVE = const(0x2000)  # the last item, to a position
_REMOVE = const(0x3000)  # a key
_CLEAR = const(0x4000)
_NOTHING = const(0xFFFF)


@micropython.viper
def _hash(cell: ptr8) -> int:
    value = 0
    for at in range(_HASH):
        value = (value * 251 + cell[at]) & 0xFFFF
    return value


class Chapter:
    def __init__(self, capacity: int, ring_cells: int, most: int) -> None:
        self.content = KeyList(capacity)  # what the cells so far add up to
        self.cell = bytearray(CELL_SIZE)
        self.start = 0  # these four are in cells
        self.length = 0
        self.opening = 0  # the length at which it took over from the chapter before
        self.limit = 0  # the length that it may reach
        self.generation = 0
        self._ring_cells = ring_cells
        self._most = most  # of a longer list, only the oldest items are kept

    def begin(self, start: int, generation: int, limit: int) -> None:
        self.content.clear()
        self.start = start % self._ring_cells
        self.length = self.opening = 0
        self.limit = limit
        self.generation = generation

    def address(self, offset: int) -> int:
        return RING + (self.start + offset) % self._ring_cells * CELL_SIZE

    def stamp(self) -> int:
        """The generation written in `cell`."""
        return self.cell[0] | self.cell[1] << 8

    def restamp(self) -> None:
        self.cell[0] = self.generation & 0xFF
        self.cell[1] = self.generation >> 8

    def lags(self, live: KeyList) -> bool:
        count = self.content.count
        return count < min(live.count, self._most) or self.content.common(live) < count

    def compose(self, live: KeyList) -> int:
        """Make `cell` the next cell on the way to `live`, and return its address."""
        cell = self.cell
        fill(cell, 0, 0xFF, CELL_SIZE)
        self.restamp()
        at = 2
        if live.count < STEPS < self.content.count - live.count:
            at = self._take(at, _CLEAR)  # the whole list fits in this one cell
        while at < _HASH:
            position = self.content.common(live)
            step = self._next_step(live, position)
            if step == _NOTHING:
                break
            placed = step & _ACTION == _MOVE
            if placed:  # an item and its place must not be parted
                if at + 4 > _HASH:
                    break
                at = self._take(at, _APPEND | live.item(position))
            at = self._take(at, step)
        struct.pack_into("<H", cell, _HASH, _hash(cell))
        address = self.address(self.length)
        slots.seal(cell, CELL_SIZE, address)
        self.length += 1
        return address

    def play(self) -> bool:
        """Apply the steps in `cell`. False, with nothing applied, if they make no sense."""
        cell = self.cell
        if _hash(cell) != cell[_HASH] | cell[_HASH + 1] << 8:
            return False
        for at in range(2, _HASH, 2):
            step = cell[at] | cell[at + 1] << 8
            known = _APPEND <= step & _ACTION <= _CLEAR and step & KEY < self.content.capacity
            if not known and step != _NOTHING:
                return False
        for at in range(2, _HASH, 2):
            self._apply(cell[at] | cell[at + 1] << 8)
        return True

    def _next_step(self, live: KeyList, position: int) -> int:
        """What to do about the first difference. No step drops an item that is still live."""
        content = self.content
        if position == content.count:
            wanted = position < min(live.count, self._most)
            return _APPEND | live.item(position) if wanted else _NOTHING
        if not live.count:
            return _CLEAR
        item = content.item(position)
        if not live.has(item & KEY):
            return _REMOVE | item & KEY
        # Of the two items, move the one that is further from its place.
        if position < content.position(live.item(position) & KEY) <= live.position(item & KEY):
            return _APPEND | item
        return _MOVE | position

    def _take(self, at: int, step: int) -> int:
        self.cell[at] = step & 0xFF
        self.cell[at + 1] = step >> 8
        self._apply(step)
        return at + 2

    def _apply(self, step: int) -> None:
        action = step & _ACTION
        if action == _APPEND:
            self.content.append(step & _ARGUMENT)
        elif action == _MOVE:
            self.content.move_last(step & KEY)
        elif action == _REMOVE:
            self.content.remove(step & KEY)
        elif action == _CLEAR:
            self.content.clear()
