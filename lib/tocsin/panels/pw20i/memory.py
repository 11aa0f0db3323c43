"""The settings in the EEPROM. Whatever one command saves is saved together, or not at all.

- What is saved at once lies in four records, each with the trade counter as of its last change.
- What TDD1 saves lies in two records. The head says which two.
- TDD0 gives the head a new generation. The four records of an older one no longer count.
"""

from array import array

from tocsin.alarms.events import ALL, SETTING
from tocsin.core.viper import const
from tocsin.panels.pw20i import values as v
from tocsin.panels.pw20i.values import allows
from tocsin.storage.atomic import AtomicTable

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes
    from tocsin.panels import Device

# The records. These are also the numbers of their SETTING events, where the head stands for TDD1.
HEAD = const(0)
CHARACTERISTIC = const(1)
LINEARITY = const(2)
TRADE = const(3)
NAMES = const(4)
_SETS = const(5)  # two places for the set of TDD1, as format 1 may have left it in either
_RECORDS = const(9)

MOST_CHANGES = const(8_388_607)

_SIZE = const(27)
_WIDE = const(3)  # the bytes of a number
_CONTENT = const(6)  # behind the generation and the counter
_PASSWORD = const(15)  # its length, then its characters
_UNIT = const(21)

_NUMBERS = {
    CHARACTERISTIC: (v.LDW, v.LWT, v.CWT, v.NEXT_CWT),
    LINEARITY: (v.LIC, v.LIC + 1, v.LIC + 2, v.LIC + 3),
    TRADE: (v.LFT, v.ZSE, v.CRC),
    NAMES: (),
}
# fmt: off
_SET_BYTES = (
    v.ADR, v.PARITY, v.COF, v.CSM, v.TEX, v.FMD, v.ASF, v.ICR, v.RSN, v.TAS, v.MTD, v.ZTR, v.IMD,
    v.TRC, v.TRC + 1, v.TRC + 3, v.TRC + 4, v.LIV, v.LIV + 1, v.LIV + 4, v.LIV + 5,
)
_SET_NUMBERS = (
    v.BAUD, v.NOV, v.TAV, v.TAV_SCALE, v.TRC + 2, v.LIV + 2, v.LIV + 3, v.LIV + 6, v.LIV + 7,
)
# fmt: on
_LINE = (v.ADR, v.BAUD, v.PARITY)


def _encode(numbers: "list[int]", width: int = _WIDE) -> bytes:
    return bytes(number >> 8 * place & 0xFF for number in numbers for place in range(width))


def _decode(data: "Bytes", at: int) -> int:
    return data[at] | data[at + 1] << 8 | ((data[at + 2] ^ 0x80) - 0x80) << 16


class Memory:
    """Holds the texts and the trade counter, and loads and saves `values`."""

    def __init__(self, device: "Device", values: "array[int]") -> None:
        self.address = values[v.ADR]  # as built
        self.changes = 0  # TCR
        self._values = values
        self._store = device.store
        self._recorder = device.recorder
        self._table = device.store.add(AtomicTable(device.store, _RECORDS, _SIZE))
        self._table.fetch(0, _RECORDS)
        self._generation = 0
        self._place = 0  # of the set: 1 or 2, or 0 if none has been saved
        self._rejected = 0  # a bit for each record that is whole but makes no sense
        self._forget_texts()

    def open(self) -> None:
        """Call once the store has read the records, or has turned out to be down."""
        table = self._table
        if table.data[_CONTENT] > 2:
            self._reject(HEAD)
        for record in range(_SETS):
            if table.present(record):
                self._generation = max(self._generation, _decode(table.data, record * _SIZE))
                self.changes = max(self.changes, _decode(table.data, record * _SIZE + _WIDE))
        self._place = table.data[_CONTENT] if table.present(HEAD) else 0

    def watch(self) -> None:
        """The store's scrub takes a rejected record back, since its CRC is good."""
        if self._rejected:
            for record in range(_RECORDS):
                if self._rejected >> record & 1 and self._table.present(record):
                    self._table.reject(record)

    def usable(self) -> bool:
        return self._store.ready and not self._store.down()

    def damaged(self) -> bool:
        return self._table.damaged > 0

    def miscalibrated(self) -> bool:
        return self._table.is_damaged(CHARACTERISTIC) or self._table.is_damaged(LINEARITY)

    def saving(self) -> bool:
        """True until the last save is safe."""
        return self._table.unsaved > 0

    def load(self) -> None:
        """Everything, as at power-on."""
        self._forget_texts()
        factory = v.factory()
        for record, indexes in _NUMBERS.items():
            data = self._get(record)
            found = factory
            if data and _decode(data, 0) == self._generation:
                found = v.factory()
                if self._take(record, indexes, _CONTENT, _WIDE, found):
                    self._take_texts(record, data)
                else:
                    found = factory
            for index in indexes:
                self._values[index] = found[index]
        self.load_set()

    def load_set(self) -> None:
        """TDD2."""
        saved = self._saved_set()
        for index in _SET_BYTES + _SET_NUMBERS:
            self._values[index] = saved[index]
        if saved[v.ADR] == v.AS_BUILT:
            self._values[v.ADR] = self.address

    def save(self, record: int, counts: bool) -> None:
        """One of the four records as it now is, or the head for the counter alone."""
        if counts:
            self._count()
        if record == HEAD:
            self._put_head()
            return
        content = _encode([self._values[index] for index in _NUMBERS[record]])
        if record == TRADE:
            content += bytes((len(self.password),)) + self.password
        elif record == NAMES:
            content += self.kind + self.unit
        if self._put(record, self._stamp() + content):
            self._recorder.record(SETTING, record)

    def save_set(self) -> None:
        """TDD1."""
        wanted = array("i", self._values)
        if wanted[v.ADR] == self.address:
            wanted[v.ADR] = v.AS_BUILT
        saved = self._saved_set()
        if self.damaged() or any(wanted[at] != saved[at] for at in _SET_BYTES + _SET_NUMBERS):
            self._put_set(wanted)
            self._recorder.record(SETTING, HEAD)

    def restore_factory(self) -> None:
        """TDD0. The address and the line stay, both those in use and those that were saved."""
        values = self._values
        in_use = [values[index] for index in _LINE]
        saved = self._saved_set()
        wanted = v.factory()
        for index in _LINE:
            wanted[index] = saved[index]
        if values[v.LFT]:
            self._count()
        self._generation += 1
        self._table.blank_damaged()
        self._put_set(wanted)
        self._recorder.record(SETTING, ALL)
        self.load()
        for index, value in zip(_LINE, in_use):
            values[index] = value

    def _forget_texts(self) -> None:
        self.password = b"AED"
        self.unit = b"XXXX"
        self.kind = b"PW20i          "

    def _take_texts(self, record: int, data: bytes) -> None:
        if record == TRADE:
            self.password = data[_PASSWORD + 1 : _PASSWORD + 1 + data[_PASSWORD]]
        elif record == NAMES:
            self.kind = data[_CONTENT:_UNIT]
            self.unit = data[_UNIT : _UNIT + 4]

    def _reject(self, record: int) -> None:
        self._rejected |= 1 << record
        self._table.reject(record)

    def _count(self) -> None:
        self.changes = min(self.changes + 1, MOST_CHANGES)

    def _stamp(self) -> bytes:
        return _encode([self._generation, self.changes])

    def _saved_set(self) -> "array[int]":
        first = _SETS + 2 * self._place - 2
        found = v.factory()
        half = self._place and self._take(first, _SET_BYTES, 0, 1, found)
        if half and self._take(first + 1, _SET_NUMBERS, 0, _WIDE, found):
            return found
        found = v.factory()
        found[v.ADR] = v.AS_BUILT
        return found

    def _put_set(self, values: "array[int]") -> None:
        self._place = self._place or 1
        first = _SETS + 2 * self._place - 2
        self._put(first, _encode([values[index] for index in _SET_BYTES], 1))
        self._put(first + 1, _encode([values[index] for index in _SET_NUMBERS]))
        for record in range(_SETS, _RECORDS):
            if self._table.is_damaged(record):  # in the other place, where it holds nothing
                self._put(record, b"")
        self._put_head()

    def _put_head(self) -> None:
        self._put(HEAD, self._stamp() + bytes((self._place,)))

    def _take(
        self, record: int, indexes: "tuple[int, ...]", at: int, width: int, found: "array[int]"
    ) -> bool:
        """Read numbers into `found`. A record with one that no command could set is damaged."""
        if not self._table.present(record):
            return False
        data = self._table.data
        at += record * _SIZE
        for index in indexes:
            value = found[index] = _decode(data, at) if width == _WIDE else data[at]
            if not (allows(index, value) or (value == v.AS_BUILT and index in _LINE)):
                self._reject(record)
                return False
            at += width
        return True

    def _get(self, record: int) -> bytes:
        table = self._table
        at = record * _SIZE
        return bytes(table.data[at : at + _SIZE]) if table.present(record) else b""

    def _put(self, record: int, data: bytes) -> bool:
        """True if that is a change."""
        data += bytes(_SIZE - len(data))
        changed = data != self._get(record)
        self._table.put(record, data)
        self._rejected &= ~(1 << record)
        return changed
