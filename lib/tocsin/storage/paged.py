"""A table too large to mirror whole: its first records stay in RAM, and the rest take turns.

A record that gives up its place is read again when it is next fetched. One that is not yet saved
keeps its place.
"""

from array import array

from tocsin.storage.table import Table
from tocsin.viper import const

_RESIDENT = const(71)  # a VISUAL panel's fixed lines and ON/OFF messages
_SHARED = const(160)
_FOR_READING = const(32)  # places that unsaved records may not fill

MIRRORED = const(231)  # both kinds


class PagedTable(Table):
    def __init__(self, address: int, count: int, size: int) -> None:
        super().__init__(address, count, size, places=MIRRORED)
        self._places = bytearray(count)  # 0 for none
        self._owners = array("H", bytes(2 * _SHARED))  # likewise
        self._turn = 0

    def offset(self, index: int) -> int:
        return (index if index < _RESIDENT else self._places[index]) * self.size

    def has_room(self) -> bool:
        return self.unsaved < _SHARED - _FOR_READING

    def _find_place(self, index: int, needed: bool) -> bool:
        if index < _RESIDENT or self._places[index]:
            return True
        owners = self._owners
        if owners[self._turn] and not needed:
            return False
        while True:
            turn = self._turn
            self._turn = (turn + 1) % _SHARED
            owner = owners[turn]
            if not owner or self._let_go(owner):
                break
        self._places[owner] = 0
        owners[turn] = index
        self._places[index] = _RESIDENT + turn
        return True
