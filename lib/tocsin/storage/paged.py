"""A table too large to mirror whole: its first records stay in RAM, and the rest take turns.

A record that gives up its place is read again when it is next fetched. One that is not yet saved
keeps its place.
"""

from array import array

from tocsin.core.keylist import find
from tocsin.core.viper import const
from tocsin.storage.table import Table

_RESIDENT = const(71)  # a VISUAL panel's fixed lines and ON/OFF messages
_SHARED = const(128)
_FOR_READING = const(32)  # places that unsaved records may not fill

MIRRORED = const(199)  # both kinds


class PagedTable(Table):
    def __init__(self, address: int, count: int, size: int) -> None:
        super().__init__(address, count, size, places=MIRRORED)
        self._owners = array("H", bytes(2 + 2 * _SHARED))  # from word 1, for `find`; 0 is none
        self._turn = 0

    def offset(self, index: int) -> int:
        if index >= _RESIDENT:
            index = _RESIDENT + find(self._owners, 0, _SHARED, 0xFFFF, index)
        return index * self.size

    def has_room(self) -> bool:
        return self.unsaved < _SHARED - _FOR_READING

    def _find_place(self, index: int, needed: bool) -> bool:
        owners = self._owners
        if index < _RESIDENT or find(owners, 0, _SHARED, 0xFFFF, index) >= 0:
            return True
        if owners[1 + self._turn] and not needed:
            return False
        while True:
            at = 1 + self._turn
            self._turn = at % _SHARED
            if not owners[at] or self._let_go(owners[at]):
                owners[at] = index
                return True
