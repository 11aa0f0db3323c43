"""The handling's registers, and how they are packed into its records. The factory's are all 0.

Here the 16 registers of the block `handling` come first, and those of `options` follow.
"""

from tocsin.alarms.events import SETTING
from tocsin.core.buffers import fill, matching
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.modbus.frames import BAD_VALUE, DONE, word
from tocsin.panels.visual.annunciator import HANDLING_RECORD_SIZE as RECORD_SIZE
from tocsin.panels.visual.annunciator import HANDLING_RECORDS as RECORDS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.recorder import Recorder
    from tocsin.storage.table import Table

# The numbers of the events.
_SHARED_SETTING = const(601)
_INPUT_SETTINGS = const(610)  # of input 1, and the other inputs' follow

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


def _put_register(records: bytearray, register: int, value: int) -> None:
    at = 2 * register
    if register >= _OPTIONS:
        place, shift, mask, _ = _FIELDS[register & 7]
        at = _start_of((register - _OPTIONS) >> 3) + 2 * place
        value = (records[at] | records[at + 1] << 8) & ~(mask << shift) | value << shift
    elif register >= len(_HIGHEST):
        return
    records[at] = value & 0xFF
    records[at + 1] = value >> 8


class Options:
    def __init__(self, records: "Table", recorder: "Recorder") -> None:
        self._records = records
        self._data = records.data
        self._recorder = recorder
        self._factory = bytes(RECORDS * RECORD_SIZE)

    def are_factory(self) -> bool:
        return self._data == self._factory

    def _has_options(self, index: int) -> bool:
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
            if self._has_options(index) and not (
                _allowed(_OPTIONS + SEQUENCE, self.option(index, SEQUENCE))
                and _allowed(_OPTIONS + CHATTER, self.option(index, CHATTER))
            ):
                self._reject(_start_of(index) // RECORD_SIZE)

    def fall_back_on(self, registers: list[int]) -> None:
        """Use the flashed project's values while the EEPROM is out of use. They are not stored."""
        for register, value in enumerate(registers):
            _put_register(self._data, register, value)
        self._records.changed = True

    def end_fallback(self) -> None:
        for record in range(RECORDS):
            if not self._records.present(record):
                fill(self._data, record * RECORD_SIZE, 0, RECORD_SIZE)
        self._records.changed = True

    def read(self, data: bytearray, at: int, first: int, count: int) -> None:
        for index in range(count):
            value = self.value(first + index)
            data[at + 2 * index] = value >> 8
            data[at + 2 * index + 1] = value & 0xFF

    def write(self, data: bytearray, at: int, first: int, count: int) -> int:
        """As a Modbus handler, except that DONE does not mean saved."""
        records = self._records
        draft = bytearray(self._data)
        for index in range(count):
            if not _allowed(first + index, word(data, at, index)):
                return BAD_VALUE
            _put_register(draft, first + index, word(data, at, index))
        changed = 0
        if first < _OPTIONS:
            changed = self._log_change(draft, 0, RECORD_SIZE, _SHARED_SETTING)
        else:
            for index in range((first - _OPTIONS) >> 3, (first + count - _OPTIONS + 7) >> 3):
                changed |= self._log_change(
                    draft, _start_of(index), _INPUT_SIZE, _INPUT_SETTINGS + index
                )
        for record in range(RECORDS):
            if changed >> record & 1:
                records.put(record, draft, record * RECORD_SIZE)
        return DONE

    def _log_change(self, draft: bytearray, at: int, size: int, subject: int) -> int:
        """If that part of the draft is new, the bit of its record."""
        record = at // RECORD_SIZE
        same = matching(draft, at, self._data, at, size) == size
        if same and not self._records.is_damaged(record):
            return 0
        self._recorder.record(SETTING, subject)
        return 1 << record

    def _reject(self, record: int) -> None:
        self._records.reject(record)
        fill(self._data, record * RECORD_SIZE, 0, RECORD_SIZE)
