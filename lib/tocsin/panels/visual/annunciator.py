"""Applies a VISUAL panel's parameters to the alarm engine, and feeds it from the sources."""

from tocsin.alarms import events
from tocsin.alarms.engine import CODE, CONTACT, HOST, INAUDIBLE, INSTRUMENT
from tocsin.alarms.events import ALL, NOW
from tocsin.alarms.memory import AlarmMemory
from tocsin.core.viper import const, micropython, ptr8
from tocsin.io.inputs import INPUTS
from tocsin.panels.visual.parameters import (
    MEMORY,
    MODE,
    MODES,
    NORMALLY_CLOSED,
    ON_OFF,
    SILENT,
    SIZE,
    TYPES,
    WITH_MEMORY,
)

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from tocsin.core.interfaces import Bytes
    from tocsin.core.keylist import KeyList
    from tocsin.panels import Device
    from tocsin.panels.visual.handling import Handling

# What an operator can do to all the alarms at once, in the order of the Modbus coils.
ACKNOWLEDGE_ALL = const(0)
MUTE_ALL = const(1)
RESET_ALL = const(2)
RESET_FIRST_OUT = const(3)
TEST = const(4)
ACTIONS = const(5)

HANDLING_RECORDS = const(5)
HANDLING_RECORD_SIZE = const(24)

_PARAMETERS_SETTING = const(600)  # the number of the event


@micropython.viper
def spell_contacts(target: ptr8, at: int, closed: int) -> int:
    """Write 16 letters: A (aperto) for an open input, C (chiuso) for a closed one."""
    for index in range(16):
        target[at + index] = 0x41 + 2 * ((closed >> index) & 1)
    return at + 16


class Annunciator:
    """`numbers` has the messages of each input mode. A host may raise any alarm in `raisable`.

    `load_settings` is called when the stored alarms come back, to apply all that they depend on.
    """

    def __init__(
        self,
        device: "Device",
        numbers: "Sequence[range]",
        raisable: range,
        load_settings: "Callable[[], None]",
    ) -> None:
        self.numbers = numbers
        self.engine = device.open_alarms(raisable.stop)
        self.handling: Handling | None = None
        self.parameters = bytearray(device.fallback.get("parameters") or SIZE)  # until stored ones
        self.parameters[MODE] = MODES.index(device.settings["mode"])
        self.closed = 0  # the debounced contacts, a bit for each
        self._device = device
        self._raisable = raisable
        self._load_settings = load_settings
        self._record = device.store.table(1, SIZE)
        self._record.on_first_read = self._merge
        self._record.fetch(0)
        self._chosen = 0  # a bit for each parameter that has been set since power-on
        self.memory = AlarmMemory(self.engine, device.store, self._restore, device.ticks_ms())
        self._seen = 0  # the inputs that have come to rest since power-on
        self._held_back: list[tuple[int, int]] = []  # their indexes and stamps
        self.review()

    def valid(self, number: int) -> bool:
        return self._raisable.start <= number < self._raisable.stop

    def is_input(self, number: int) -> bool:
        return self.parameters[MODE] == ON_OFF and 1 <= number <= INPUTS

    # Parameters

    def set_parameters(self, first: int, values: "Bytes") -> None:
        """Change some, from `first` on. The others keep their stored values, even if unread."""
        wanted = self.parameters[:first] + values + self.parameters[first + len(values) :]
        if wanted != self.parameters:
            self._device.recorder.record(events.SETTING, _PARAMETERS_SETTING)
        if wanted[MODE] != self.parameters[MODE]:
            self.memory.stored.clear_before(self._record)
        self._chosen |= (1 << len(values)) - 1 << first
        self._record.put(0, wanted)
        self.follow_record()

    def follow_record(self) -> None:
        """Act on the stored parameters, if they have changed or have just been read."""
        record = self._record
        if not (record.changed and record.present(0)):
            return
        if record.data[MODE] >= len(self.numbers):
            record.reject(0)
        else:
            if record.data[MODE] != self.parameters[MODE]:
                self.engine.clear()
            self.parameters[:] = record.data
            self.review()
        record.changed = False  # last, so that all is done again after an exception

    def review(self) -> None:
        """Apply the settings to the inputs as they are. Memory comes first, and goes last."""
        latching = self.parameters[MEMORY] == WITH_MEMORY
        self.engine.set_latching(latching or self.engine.latching)
        if self.handling:
            self.handling.review()
        for index in range(INPUTS):
            self._configure(index)
            if self._seen >> index & 1 and not self._is_held_back(index):
                self._report_contact(index, NOW)
        self.engine.set_latching(latching)

    def _configure(self, index: int) -> None:
        """With the parameters lost, an alarm that has come back knows best whether to sound."""
        options, group = self.handling.options_of(index) if self.handling else (0, 0)
        keeps_type = self._record.damaged and self.engine.order.has(index + 1)
        if self.parameters[MODE] == ON_OFF and not keeps_type:
            options |= INAUDIBLE if self.parameters[TYPES + index] & SILENT else 0
        else:
            options |= self.engine.options[index + 1] & INAUDIBLE
        self.engine.configure(index + 1, options, group)

    def _merge(self, index: int, stored: bytearray) -> None:
        """The EEPROM has come late. The other values in RAM could turn a contact round for good."""
        for parameter in range(SIZE):
            if self._chosen >> parameter & 1:
                stored[parameter] = self._record.data[parameter]
        self._record.put(0, stored)

    def _restore(self, saved: "KeyList") -> None:
        self.follow_record()
        self._load_settings()
        self.memory.restore(saved, range(1, INPUTS + 1 if self.parameters[MODE] == ON_OFF else 1))
        self.review()  # a cut can fall between the list and the types that it was changed for

    # Sources

    def take_contact(self, index: int, closed: bool, at_us: int) -> None:
        """Before a flashed project has set the types, a contact is judged only if it changes."""
        bit = 1 << index
        changed = closed != (self.closed & bit != 0)
        if not self._seen & bit and self._awaits_types():
            self._held_back.append((index, at_us))
        elif changed and self._is_held_back(index):
            self._release(bit)  # whatever its type, it has now been in alarm
        self._seen |= bit
        self.closed ^= bit if changed else 0
        if not self._is_held_back(index):
            self._report_contact(index, at_us)

    def take_reading(self, number: int, abnormal: bool, audible: bool) -> None:
        """Take the state of an instrument's condition."""
        if abnormal:
            self._prepare(number, audible)
        self.engine.report(number, INSTRUMENT, abnormal, NOW)

    def raise_by_command(self, number: int) -> None:
        self._prepare(number, True)
        self.engine.hold(number, HOST)

    def raise_by_pulse(self, number: int, audible: bool, at_us: int) -> None:
        self._prepare(number, audible)
        self.engine.hold(number, CODE, at_us)

    def reset_by_pulse(self, number: int, at_us: int) -> None:
        self.memory.note_reset_by_input()
        self.reset(number, at_us)

    def reset(self, number: int, at_us: int = NOW) -> None:
        """`number` may be ALL, which also gives up a stored list that is damaged."""
        self.engine.reset(number, at_us)
        if number == ALL:
            self.memory.stored.forgive()

    def tick(self, now_ms: int) -> None:
        self.follow_record()
        self.memory.tick(now_ms)
        if self._held_back and not self._awaits_types():
            self._release(-1)

    def _prepare(self, number: int, audible: bool) -> None:
        """An input's type says whether its alarm sounds. For any other, its source does."""
        if self.engine.order.has(number):
            return
        if not self.is_input(number):
            self.engine.configure(number, 0 if audible else INAUDIBLE)
        elif self.engine.options[number] & INAUDIBLE:  # perhaps only for an alarm that came back
            self._configure(number - 1)

    def _report_contact(self, index: int, at_us: int) -> None:
        if self.parameters[MODE] != ON_OFF:
            return
        normally_closed = self.parameters[TYPES + index] & NORMALLY_CLOSED != 0
        abnormal = (self.closed >> index & 1 == 1) != normally_closed
        self._prepare(index + 1, True)
        if self.handling:
            self.handling.take_contact(index + 1, abnormal, at_us)
        else:
            self.engine.report(index + 1, CONTACT, abnormal, at_us)

    def _awaits_types(self) -> bool:
        return self._device.awaits_input_types and not self._device.store.down()

    def _is_held_back(self, index: int) -> bool:
        for other, _ in self._held_back:
            if other == index:
                return True
        return False

    def _release(self, inputs: int) -> None:
        for index, at_us in self._held_back[:]:
            if inputs >> index & 1:
                self._held_back.remove((index, at_us))
                self._report_contact(index, at_us)
