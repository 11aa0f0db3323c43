"""The handling's registers: how they are packed into its records, and how they are put in force.

The factory's are all 0. Here the 16 registers of the block `handling` come first, and
those of `options` follow.
"""

import struct

from tocsin.alarms import schedule as lines
from tocsin.alarms.engine import CONTACT
from tocsin.alarms.events import SETTING
from tocsin.core.buffers import fill, matching
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.modbus.frames import BAD_VALUE, DONE, word
from tocsin.panels.visual.annunciator import ACTIONS
from tocsin.panels.visual.parameters import HEADING, RECORD_SIZE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual.handling import Handling
    from tocsin.panels.visual.panel import VisualPanel

# The numbers of the events.
_SHARED_SETTING = const(601)
_INPUT_SETTINGS = const(610)  # of input 1, and the other inputs' follow

_SHELVING_MINUTES = const(0)
_CHATTER_COUNT = const(1)
_CHATTER_SECONDS = const(2)
_OVERVIEW = const(3)
_RINGBACK_ON_RELAY = const(4)
_BUTTONS = const(5)  # the input for each action, in the order of the coils
_HIGHEST = (1440, 255, 3600, 1, 1, 128, 128, 128, 128, 128)  # the other registers are 0

# What a register that is 0 stands for.
_USUAL_SHELVING_MINUTES = const(60)
_USUAL_CHATTER_COUNT = const(5)
_USUAL_CHATTER_SECONDS = const(60)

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
    if register == _CHATTER_COUNT and value == 1:  # every alarm would be chatter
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
    def __init__(self, handling: "Handling", panel: "VisualPanel") -> None:
        device = panel.device
        self._handling = handling
        self._panel = panel
        self._records = records = panel.handling_records
        self._data = records.data
        self._recorder = device.recorder
        self._inputs = max(device.wiring.inputs.count, INPUTS)

    def review(self) -> None:
        """The options, the schedule or the parameters have changed."""
        value, has_contact = self.value, self._panel.annunciator.has_contact
        handling = self._handling
        conditioner = handling.conditioner
        self._check()
        buttons = [value(_BUTTONS + action) for action in range(ACTIONS)]
        handling.buttons = [number if has_contact(number) else 0 for number in buttons]
        handling.released &= set(handling.buttons)
        conditioner.shelving_ms = 60_000 * (value(_SHELVING_MINUTES) or _USUAL_SHELVING_MINUTES)
        conditioner.chatter_period_ms = 1000 * (value(_CHATTER_SECONDS) or _USUAL_CHATTER_SECONDS)
        conditioner.chatter_limit = value(_CHATTER_COUNT) or _USUAL_CHATTER_COUNT
        spare = (
            handling.scheduled and handling.scheduled.is_spare
        )  # it is whole, unlike the records
        for index in range(INPUTS):
            if spare or not has_contact(index + 1):
                handling.schedule.end_override(index)
            elif index + 1 in handling.buttons:
                handling.schedule.override(index, 0, 0, 0)
            else:
                handling.schedule.override(index, *self._of_input(index))
        if not has_contact(1):
            conditioner.call_off(CONTACT, range(1 + INPUTS))
        conditioner.review()
        for number in list(conditioner.shelf.running):
            if not handling.switches(number) & (lines.MAY_SHELVE | lines.SHELVE_CHATTER):
                conditioner.unshelve(number)
        handling.ringback_on_relay = value(_RINGBACK_ON_RELAY) == 1
        enabled = handling.schedule.in_force or (has_contact(1) and any(self._data))
        handling.front.configure(enabled, value(_OVERVIEW) == 1)

    def _of_input(self, index: int) -> tuple[int, ...]:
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

    def _check(self) -> None:
        """A record that makes no sense counts as damaged."""
        for register in range(len(_HIGHEST)):
            if not _allowed(register, self.value(register)):
                self._reject(0)
        for index in range(INPUTS):
            if self._of_input(index)[0] and not (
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
            no_input = _BUTTONS <= register < _OPTIONS and value > self._inputs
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
