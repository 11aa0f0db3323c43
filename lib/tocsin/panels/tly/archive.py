"""Keeps the parameters in the EEPROM, and replaces them all at once.

The set is cut into parts, each with two copies, and one small record, the index, says which copies
count. Changed parts go to their spare copies ahead of time. So a save is mostly one write, of the
index, and is over before its reply is due.
"""

from tocsin.core.buffers import copy, matching
from tocsin.core.viper import const
from tocsin.panels.tly.parameters import PARAMETERS, SPAT, allows

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.tly.settings import Settings
    from tocsin.storage.store import Store

_PARTS = const(6)
_PART = const(24)  # bytes
_FACTORY = const(0)  # in the index; 1 and 2 are the copies

# A master may change a set point for ever without saving it, so writing ahead is rationed.
# A part that is then saved had to be written anyway, and its cost is given back.
_EARLY_COST_MS = const(1_000_000)
_FULL_CREDIT_MS = const(200_000_000)


def _record(part: int, which: int) -> int:
    return 2 * part + which - 1


def _decode(data: bytearray, at: int) -> int:
    return (data[at] | (data[at + 1] ^ 0x80) << 8) - 0x8000


class Archive:
    def __init__(self, store: "Store", settings: "Settings") -> None:
        self.loaded = False
        self._store = store
        self._settings = settings
        self._index = store.table(1, _PARTS)
        self._copies = store.table(2 * _PARTS, _PART)
        self._index.fetch(0)
        self._copies.fetch(0, 2 * _PARTS)
        self._image = bytearray(_PARTS * _PART)  # the set that is being stored
        self._encode()
        self._factory = bytes(self._image)
        self._next_index = bytearray(_PARTS)
        self._saving = False
        self._credit_ms = _FULL_CREDIT_MS

    def save(self) -> bool:
        """Begin to store the parameters as they are now. False if nothing can be stored."""
        if not self.loaded or self._store.down():
            return False
        if self._settings.changed:
            self._encode()
        self._saving = True
        return True

    def busy(self) -> bool:
        return self._saving or self._index.unsaved > 0

    def tick(self, step_ms: int) -> None:
        self._credit_ms = min(self._credit_ms + step_ms, _FULL_CREDIT_MS)
        if not self.loaded and self._store.ready:
            self._load()
        if self.loaded and (self._copies.changed or self._index.changed) and not self.busy():
            self._examine()
        self.advance()

    def advance(self) -> None:
        # Until a new index is safe, a cut would bring back the copies that it has made spare.
        if not self.loaded or self._index.unsaved:
            return
        if self._saving:
            if not self._copies.unsaved:  # comparing the parts is too slow to repeat meanwhile
                self._finish_save()
        elif self._settings.changed and self._credit_ms >= _EARLY_COST_MS:
            self._credit_ms -= _EARLY_COST_MS
            self._encode()
            self._fill_spares()

    def _finish_save(self) -> None:
        self._fill_spares()
        if self._copies.unsaved:
            return
        self._saving = False
        for part in range(_PARTS):
            if self._next_index[part] != self._index.data[part]:
                self._credit_ms += _EARLY_COST_MS
        self._index.put(0, self._next_index)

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
            if record >= 0 and self._copies.present(record):
                value = _decode(self._copies.data, record * _PART + at % _PART)
                self._settings.values[row[0]] = value
        self._encode()

    def _examine(self) -> None:
        """Reject what makes no sense, and renew a damaged copy that holds nothing of value."""
        copies = self._copies
        for part in range(_PARTS):
            if self._index.data[part] > 2:
                self._index.reject(0)
        for record in range(2 * _PARTS):
            if record != self._live(record >> 1):
                if copies.is_damaged(record) and not self._index.damaged:
                    copies.put(record, self._factory, (record >> 1) * _PART)
            elif copies.present(record) and not self._makes_sense(record):
                copies.reject(record)
        copies.changed = self._index.changed = False

    def _makes_sense(self, record: int) -> bool:
        first = SPAT + (record >> 1) * _PART // 2
        for place in range(_PART // 2):
            row = self._settings.rows.get(first + place)
            value = _decode(self._copies.data, record * _PART + 2 * place)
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

    def _fill_spares(self) -> None:
        """Hand the changed parts to the store, and make the index that would name them."""
        copies = self._copies
        index = self._next_index
        copy(index, 0, self._index.data, 0, _PARTS)
        for part in range(_PARTS):
            at = part * _PART
            live = self._live(part)
            if live < 0:
                index[part] = _FACTORY
                same = matching(self._image, at, self._factory, at, _PART)
            else:
                same = matching(self._image, at, copies.data, live * _PART, _PART)
            if same < _PART or (live >= 0 and not copies.present(live)):
                index[part] = 2 if index[part] == 1 else 1
                copies.put(_record(part, index[part]), self._image, at)
        copies.changed = False  # there is no need to examine those
