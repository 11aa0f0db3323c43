"""The handling's registers, and how they are packed into its records. The factory's are all 0.

Here the 16 registers of the block `handling` come first, and those of `options` follow.
"""

from tocsin.alarms import events
from tocsin.core.buffers import copy, fill, matching
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.modbus.frames import BAD_VALUE, DONE, LATER, word
from tocsin.panels.visual import subjects
from tocsin.panels.visual.annunciator import NOW
from tocsin.panels.visual.records import RECORD_SIZE, RECORDS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual.annunciator import Log
    from tocsin.storage.table import Table

SHELVING_MINUTES = const(0)
CHATTER_COUNT = const(1)
CHATTER_SECONDS = const(2)
OVERVIEW = const(3)
RINGBACK_ON_RELAY = const(4)
BUTTONS = const(5)  # the input for each action, in the order of the coils
_HIGHEST = (1440, 255, 3600, 1, 1, 16, 16, 16, 16, 16)  # the other registers are 0

_OPTIONS = const(16)
SEQUENCE = const(0)
OPTION_1 = const(1)
OPTION_4 = const(2)
GROUP = const(3)
ON_DELAY = const(4)
OFF_DELAY = const(5)
SHELVABLE = const(6)
CHATTER = const(7)

WATCH_AND_SHELVE = const(2)  # the highest value of CHATTER

# An input has three words. Of each option: its word, its lowest bit, its mask, its highest value.
_INPUT_SIZE = const(6)
_FIELDS = (
    (0, 0, 0xF, 9),
    (0, 4, 1, 1),
    (0, 5, 1, 1),
    (0, 6, 7, 7),
    (1, 0, 0xFFFF, 0xFFFF),
    (2, 0, 0xFFFF, 0xFFFF),
    (0, 9, 1, 1),
    (0, 10, 3, WATCH_AND_SHELVE),
)


def _allowed(register: int, value: int) -> bool:
    if register >= _OPTIONS:
        return value <= _FIELDS[register & 7][3]
    if register == CHATTER_COUNT and value == 1:  # every alarm would be chatter
        return False
    return value <= (_HIGHEST[register] if register < len(_HIGHEST) else 0)


def _start_of(index: int) -> int:
    return RECORD_SIZE + _INPUT_SIZE * index


def put_register(records: bytearray, register: int, value: int) -> None:
    at = 2 * register
    if register >= _OPTIONS:
        place, shift, mask, _ = _FIELDS[register & 7]
        at = _start_of((register - _OPTIONS) >> 3) + 2 * place
        value = (records[at] | records[at + 1] << 8) & ~(mask << shift) | value << shift
    elif register >= len(_HIGHEST):
        return
    records[at] = value & 0xFF
    records[at + 1] = value >> 8


class Settings:
    def __init__(self, records: "Table", log: "Log") -> None:
        self._records = records
        self._data = records.data
        self._log = log
        self._draft = bytearray(RECORDS * RECORD_SIZE)
        self._factory = bytes(RECORDS * RECORD_SIZE)

    def are_factory(self) -> bool:
        return self._data == self._factory

    def has_options(self, index: int) -> bool:
        return matching(self._data, _start_of(index), self._factory, 0, _INPUT_SIZE) < _INPUT_SIZE

    def value(self, register: int) -> int:
        if register >= _OPTIONS:
            return self.option((register - _OPTIONS) >> 3, register & 7)
        if register >= len(_HIGHEST):
            return 0
        return self._data[2 * register] | self._data[2 * register + 1] << 8

    def option(self, index: int, option: int) -> int:
        place, shift, mask, _ = _FIELDS[option]
        at = RECORD_SIZE + _INPUT_SIZE * index + 2 * place
        return (self._data[at] | self._data[at + 1] << 8) >> shift & mask

    def check(self) -> None:
        """Call when the records have changed. One that makes no sense counts as damaged."""
        for register in range(len(_HIGHEST)):
            if not _allowed(register, self.value(register)):
                self._reject(0)
        for index in range(INPUTS):
            if self.has_options(index) and not (
                _allowed(_OPTIONS + SEQUENCE, self.option(index, SEQUENCE))
                and _allowed(_OPTIONS + CHATTER, self.option(index, CHATTER))
            ):
                self._reject(_start_of(index) // RECORD_SIZE)
        if not self.are_factory():
            self._mark()  # again, if the operator has given the first record up

    def read(self, data: bytearray, at: int, first: int, count: int) -> None:
        for index in range(count):
            value = self.value(first + index)
            data[at + 2 * index] = value >> 8
            data[at + 2 * index + 1] = value & 0xFF

    def write(self, data: bytearray, at: int, first: int, count: int) -> int:
        """As a Modbus handler, except that DONE does not mean saved."""
        records = self._records
        if not records.fetch(0, RECORDS):
            return LATER
        draft = self._draft
        copy(draft, 0, self._data, 0, len(draft))
        for index in range(count):
            if not _allowed(first + index, word(data, at, index)):
                return BAD_VALUE
            put_register(draft, first + index, word(data, at, index))
        changed = 0
        if first < _OPTIONS:
            changed = self._log_change(0, RECORD_SIZE, subjects.HANDLING)
        elif draft != self._data and not self._mark():
            return LATER
        else:
            for index in range((first - _OPTIONS) >> 3, (first + count - _OPTIONS + 7) >> 3):
                changed |= self._log_change(_start_of(index), _INPUT_SIZE, subjects.OPTIONS + index)
        for record in range(RECORDS):
            if changed >> record & 1:
                records.put(record, draft, record * RECORD_SIZE)
        return DONE

    def _log_change(self, at: int, size: int, subject: int) -> int:
        """If that part of the draft is new, the bit of its record."""
        record = at // RECORD_SIZE
        same = matching(self._draft, at, self._data, at, size) == size
        if same and not self._records.is_damaged(record):
            return 0
        self._log(events.SETTING, subject, NOW)
        return 1 << record

    def _mark(self) -> bool:
        """A start looks for options only if the first record is not blank. True once it is not."""
        records = self._records
        if records.fetch(0) and not (records.present(0) or records.is_damaged(0)):
            records.put(0, self._factory)
        return not records.unsaved

    def _reject(self, record: int) -> None:
        self._records.reject(record)
        fill(self._data, record * RECORD_SIZE, 0, RECORD_SIZE)
