"""The handling's registers, and how they are packed into its records. The factory's are all 0.

Here the 16 registers of the block `handling` come first, and those of `options` follow.
"""

import struct

from tocsin.alarms.events import SETTING
from tocsin.core.buffers import fill, matching
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.modbus.frames import BAD_VALUE, DONE, word
from tocsin.panels.visual.parameters import HEADING, RECORD_SIZE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels import Device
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
_HIGHEST = (1440, 255, 3600, 1, 1, 128, 128, 128, 128, 128)  # the other registers are 0

_OPTIONS = const(16)
_SEQUENCE = const(0)
_CHATTER = const(7)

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
    (0, 10, 3, 2),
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
    def __init__(self, records: "Table", device: "Device") -> None:
        self._records = records
        self._data = records.data
        self._recorder = device.recorder
        self._inputs = max(device.wiring.inputs.count, INPUTS)

    def are_factory(self) -> bool:
        return not any(self._data)

    def of_input(self, index: int) -> tuple[int, ...]:
        """Its switches, as the schedule has them too, and its on and off delays."""
        return struct.unpack_from("<3H", self._data, _start_of(index))

    def value(self, register: int) -> int:
        if register >= _OPTIONS:
            return self._option((register - _OPTIONS) >> 3, register & 7)
        if register >= len(_HIGHEST):
            return 0
        return self._data[2 * register] | self._data[2 * register + 1] << 8

    def _option(self, index: int, option: int) -> int:
        place, shift, mask, _ = _FIELDS[option]
        at = RECORD_SIZE + _INPUT_SIZE * index + 2 * place
        return (self._data[at] | self._data[at + 1] << 8) >> shift & mask

    def check(self) -> None:
        """Call when the records have changed. One that makes no sense counts as damaged."""
        for register in range(len(_HIGHEST)):
            if not _allowed(register, self.value(register)):
                self._reject(0)
        for index in range(INPUTS):
            if self.of_input(index)[0] and not (
                _allowed(_OPTIONS + _SEQUENCE, self._option(index, _SEQUENCE))
                and _allowed(_OPTIONS + _CHATTER, self._option(index, _CHATTER))
            ):
                self._reject(_start_of(index) // RECORD_SIZE)

    def fall_back_on(self, registers: list[int]) -> None:
        """Use the flashed project's values while the EEPROM is out of use. They are not stored."""
        for register, value in enumerate(registers):
            _put_register(self._data, register, value)
        self._records.changed = True

    def end_fallback(self) -> None:
        for record in range(HEADING):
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
            register, value = first + index, word(data, at, index)
            no_input = BUTTONS <= register < _OPTIONS and value > self._inputs
            if no_input or not _allowed(register, value):
                return BAD_VALUE
            _put_register(draft, register, value)
        changed = 0
        if first < _OPTIONS:
            changed = self._log_change(draft, 0, RECORD_SIZE, _SHARED_SETTING)
        else:
            for index in range((first - _OPTIONS) >> 3, (first + count - _OPTIONS + 7) >> 3):
                changed |= self._log_change(
                    draft, _start_of(index), _INPUT_SIZE, _INPUT_SETTINGS + index
                )
        for record in range(HEADING):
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
