"""An ordered list of distinct small numbers, each with three flag bits. Nothing here allocates."""

from array import array

from tocsin.core.buffers import copy, fill
from tocsin.core.viper import const, micropython, ptr8, ptr16

KEY = const(0x1FF)  # an item is its key and its flags in one word


# Position p is word p + 1, so that viper never indexes with a bare variable.
@micropython.viper
def find(words: ptr16, at: int, end: int, mask: int, wanted: int) -> int:
    while at < end:
        if (words[at + 1] & mask) == wanted:
            return at
        at += 1
    return -1


@micropython.viper
def _move(words: ptr16, at: int, to: int) -> int:
    item = words[at + 1]
    while at < to:
        words[at + 1] = words[at + 2]
        at += 1
    while at > to:
        at -= 1
        words[at + 2] = words[at + 1]
    words[at + 1] = item
    return at


@micropython.viper
def _common(one: ptr16, other: ptr16, count: int) -> int:
    at = 0
    while at < count and one[at + 1] == other[at + 1]:
        at += 1
    return at


@micropython.viper
def _put_keys(data: ptr8, at: int, words: ptr16, first: int, count: int, length: int) -> int:
    for position in range(first, first + count):
        key = words[position + 1] & KEY if position < length else 0xFFFF
        data[at] = key >> 8
        data[at + 1] = key & 0xFF
        at += 2
    return at


class KeyList:
    def __init__(self, capacity: int) -> None:
        self.capacity = capacity  # keys are below this
        self.count = 0
        self.changed = False  # set by every change, and cleared by whoever follows the list
        self.items = array("H", bytes(2 * capacity + 2))
        self.bits = bytearray(capacity + 7 >> 3)  # a bit for each key

    def item(self, position: int) -> int:
        return self.items[position + 1]

    def has(self, key: int) -> bool:
        return self.bits[key >> 3] >> (key & 7) & 1 == 1

    def position(self, key: int) -> int:
        """Where the key is, or -1. The last comes first, for work on a whole list."""
        if self.count and self.items[self.count] & KEY == key:
            return self.count - 1
        return find(self.items, 0, self.count, KEY, key) if self.has(key) else -1

    def common(self, other: "KeyList") -> int:
        """How many items both lists begin with."""
        return _common(self.items, other.items, min(self.count, other.count))

    def put_keys(self, data: bytearray, at: int, first: int, count: int) -> None:
        """Write the keys from a position on, high byte first, and 0xFFFF past the end."""
        _put_keys(data, at, self.items, first, count, self.count)

    def put_presence(self, data: bytearray, at: int, first: int, count: int) -> None:
        """Write a bit for each key from `first` on, lowest bit first."""
        bits, size = self.bits, count + 7 >> 3
        start, shift = first >> 3, first & 7
        fill(data, at, 0, size)
        copy(data, at, bits, start, min(size, len(bits) - start))
        for place in range(size if shift else 0):
            start += 1
            above = bits[start] if start < len(bits) else 0
            data[at + place] = (data[at + place] | above << 8) >> shift & 0xFF
        data[at + size - 1] &= 0xFF >> (-count & 7)

    def append(self, item: int) -> None:
        """Put the item last. If its key is in the list already, it leaves its old place."""
        key = item & KEY
        if key >= self.capacity:
            raise IndexError
        if self.has(key):
            self.remove(key)
        self.bits[key >> 3] |= 1 << (key & 7)
        self.count += 1
        self.items[self.count] = item
        self.changed = True

    def move_last(self, position: int) -> None:
        if position < self.count:
            _move(self.items, self.count - 1, position)
            self.changed = True

    def remove(self, key: int) -> None:
        position = self.position(key)
        if position >= 0:
            self.count -= 1
            _move(self.items, position, self.count)
            self.bits[key >> 3] ^= 1 << (key & 7)
            self.changed = True

    def clear(self) -> None:
        fill(self.bits, 0, 0, len(self.bits))
        self.count = 0
        self.changed = True
