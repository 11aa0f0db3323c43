"""Keeps the parameters in the EEPROM, and replaces them all at once.

The set is cut into parts, a record each. A part has two places, as format 1 may have left it in
either, and one small record, the index, says where it is. A save changes the records in place.
"""

from tocsin.core.buffers import matching
from tocsin.core.viper import const
from tocsin.panels.tly.parameters import PARAMETERS, SPAT, allows
from tocsin.storage.atomic import AtomicTable

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.tly.settings import Settings
    from tocsin.storage.store import Store

_PARTS = const(6)
_PART = const(24)  # bytes
_FACTORY = const(0)  # in the index; 1 and 2 are the places


def _record(part: int, which: int) -> int:
    return 2 * part + which - 1


def _decode(data: bytearray, at: int) -> int:
    return (data[at] | (data[at + 1] ^ 0x80) << 8) - 0x8000


class Archive:
    def __init__(self, store: "Store", settings: "Settings") -> None:
        self.loaded = False
        self._store = store
        self._settings = settings
        self._index = store.add(AtomicTable(store, 1, _PARTS))
        self._parts = store.add(AtomicTable(store, 2 * _PARTS, _PART))
        self._index.fetch(0)
        self._parts.fetch(0, 2 * _PARTS)
        self._image = bytearray(_PARTS * _PART)  # the set that is being stored
        self._encode()
        self._factory = bytes(self._image)

    def save(self) -> bool:
        """Begin to store the parameters as they are now. False if nothing can be stored."""
        if not self.loaded or self._store.down():
            return False
        if self._settings.changed:
            self._encode()
        index = bytearray(self._index.data if self._index.present(0) else _PARTS)
        for part in range(_PARTS):
            if index[part] or self._differs_from_factory(part):
                index[part] = index[part] or 1
                self._parts.put(_record(part, index[part]), self._image, part * _PART)
        self._index.put(0, index)
        return True

    def busy(self) -> bool:
        return self._index.unsaved + self._parts.unsaved > 0

    def tick(self) -> None:
        if not self.loaded:
            if self._store.ready:
                self._load()
        elif self._settings.changed:
            self._encode()
            self._make_records()
        elif (self._parts.changed or self._index.changed) and not self.busy():
            self._examine()

    def _differs_from_factory(self, part: int) -> bool:
        return matching(self._image, part * _PART, self._factory, part * _PART, _PART) < _PART

    def _make_records(self) -> None:
        """Store the factory values of a part that has been changed for the first time.

        That changes no saved value. A save then writes only the bytes that differ, which is quick
        enough for its reply.
        """
        for part in range(_PARTS):
            if (
                self._live(part) < 0
                and self._differs_from_factory(part)
                and not self._index.damaged
            ):
                index = bytearray(self._index.data)
                index[part] = 1
                self._parts.put(_record(part, 1), self._factory, part * _PART)
                self._index.put(0, index)

    def _live(self, part: int) -> int:
        """The record that holds a part, or -1 if it has its factory values."""
        which = self._index.data[part]
        if which == _FACTORY or not self._index.present(0):
            return -1
        return _record(part, which)

    def _load(self) -> None:
        self.loaded = True
        self._examine()
        for row in PARAMETERS:
            at = 2 * (row[0] - SPAT)
            record = self._live(at // _PART)
            if record >= 0 and self._parts.present(record):
                value = _decode(self._parts.data, record * _PART + at % _PART)
                self._settings.values[row[0]] = value
        self._encode()

    def _examine(self) -> None:
        """Reject what makes no sense, and renew a damaged place that holds nothing of value."""
        parts = self._parts
        for part in range(_PARTS):
            if self._index.data[part] > 2:
                self._index.reject(0)
        for record in range(2 * _PARTS):
            if record != self._live(record >> 1):
                if parts.is_damaged(record) and not self._index.damaged:
                    parts.put(record, self._factory, (record >> 1) * _PART)
            elif parts.present(record) and not self._makes_sense(record):
                parts.reject(record)
        parts.changed = self._index.changed = False

    def _makes_sense(self, record: int) -> bool:
        first = SPAT + (record >> 1) * _PART // 2
        for place in range(_PART // 2):
            row = self._settings.rows.get(first + place)
            value = _decode(self._parts.data, record * _PART + 2 * place)
            if row and not allows(row[2], row[3], row[4], value):
                return False
        return True

    def _encode(self) -> None:
        settings = self._settings
        settings.changed = False
        for row in PARAMETERS:
            at = 2 * (row[0] - SPAT)
            value = settings.values[row[0]]
            self._image[at] = value & 0xFF
            self._image[at + 1] = value >> 8 & 0xFF
