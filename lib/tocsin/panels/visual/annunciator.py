"""Applies a VISUAL panel's parameters to the alarm engine, and feeds it from the sources."""

from tocsin.alarms import events
from tocsin.alarms.engine import CODE, CONTACT, HOST, INAUDIBLE, INSTRUMENT, SCHEDULED, SEQUENCE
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
    from tocsin.panels import Device
    from tocsin.panels.visual.handling import Handling

# What an operator can do to all the alarms at once, in the order of the Modbus coils.
ACKNOWLEDGE_ALL = const(0)
MUTE_ALL = const(1)
RESET_ALL = const(2)
RESET_FIRST_OUT = const(3)
TEST = const(4)
ACTIONS = const(5)

_PARAMETERS_SETTING = const(600)  # the number of the event

# The state of a contact.
_SEEN = const(1)  # it has come to rest since power-on
_CLOSED = const(2)
_HELD_BACK = const(4)


@micropython.viper
def spell_contacts(target: ptr8, at: int, closed: int) -> int:
    """Write 16 letters: A (aperto) for an open input, C (chiuso) for a closed one."""
    for index in range(16):
        target[at + index] = 0x41 + 2 * ((closed >> index) & 1)
    return at + 16


class Annunciator:
    """`numbers` has the messages of each input mode. A host may raise any alarm in `raisable`.

    `on_read` is told when the stored alarms have been read, and calls `restore` once all the
    settings that they depend on apply.
    """

    def __init__(
        self,
        device: "Device",
        numbers: "Sequence[range]",
        raisable: range,
        on_read: "Callable[[], None]",
    ) -> None:
        self.numbers = numbers
        self.engine = device.open_alarms(raisable.stop)
        self.handling: Handling | None = None
        self.parameters = bytearray(device.fallback.get("parameters") or SIZE)  # until stored ones
        self.parameters[MODE] = MODES.index(device.settings["mode"])
        self.closed = 0  # the first 16 contacts, debounced, a bit for each
        self._device = device
        self._raisable = raisable
        self._record = device.store.table(1, SIZE)
        self._record.on_first_read = self._merge
        self._record.fetch(0)
        self._chosen = 0  # a bit for each parameter that has been set since power-on
        self.memory = AlarmMemory(self.engine, device.store, on_read, device.ticks_ms())
        self._contacts = bytearray(min(max(device.wiring.inputs.count, INPUTS), raisable.stop - 1))
        self._held_back: list[tuple[int, int]] = []  # their indexes and stamps
        self._patience = 10  # ticks, for an inhibiting contact that does not come to rest
        self.review()

    def valid(self, number: int) -> bool:
        return self._raisable.start <= number < self._raisable.stop

    def has_contact(self, number: int) -> bool:
        """In a code mode, the first 16 inputs are no contacts."""
        first = 1 if self.parameters[MODE] == ON_OFF else INPUTS + 1
        return first <= number <= len(self._contacts)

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

    def review(self, with_options: bool = True) -> None:
        """Apply the settings to the inputs as they are. Memory comes first, and goes last."""
        latching = self.parameters[MEMORY] == WITH_MEMORY
        self.engine.set_latching(latching or self.engine.latching)
        if self.handling and with_options:
            self.handling.options().review()
        for number in range(1, INPUTS + 1):
            self._configure(number, not self.engine.options[number] & INAUDIBLE)
        for number in self.engine.standing() if self.handling else ():
            # A schedule knows of silent instruments. Only a code brings its own silence.
            options = self.engine.options[number]
            says_all = options & SCHEDULED and self.parameters[MODE] == ON_OFF
            is_contact = number > INPUTS and self.has_contact(number)
            self._configure(number, bool(says_all or is_contact or not options & INAUDIBLE))
        for index, state in enumerate(self._contacts):
            if state & (_SEEN | _HELD_BACK) == _SEEN:
                self._report_contact(index, NOW)
        self.engine.set_latching(latching)

    def restore(self) -> None:
        """Bring the stored alarms back."""
        self.memory.restore(self._prepare_return)
        for index in range(self._device.wiring.inputs.count, INPUTS):
            self._contacts[index] = _SEEN  # an input that the board lacks is open
        self.review(False)  # a cut can fall between the list and the types that it was changed for

    def _configure(self, number: int, audible: bool) -> None:
        """The type of inputs 1 to 16 says whether they sound. For others, their source does.

        With the parameters lost, an alarm that has come back knows best.
        """
        options, group = self.handling.options_of(number) if self.handling else (0, 0)
        keeps_type = self._record.damaged and (self.engine.order.has(number) or not audible)
        if number <= INPUTS and self.has_contact(number) and not keeps_type:
            audible = not self.parameters[TYPES + number - 1] & SILENT
        self.engine.configure(number, options if audible else options | INAUDIBLE, group)

    def _prepare_return(self, number: int, audible: bool) -> bool:
        self._prepare(number, True)
        if not (audible or self.engine.order.has(number) or self.engine.options[number] & SEQUENCE):
            self._configure(number, False)
        return self.has_contact(number)

    def _merge(self, index: int, stored: bytearray) -> None:
        """The EEPROM has come late. The other values in RAM could turn a contact round for good."""
        for parameter in range(SIZE):
            if self._chosen >> parameter & 1:
                stored[parameter] = self._record.data[parameter]
        self._record.put(0, stored)

    # Sources

    def take_contact(self, index: int, closed: bool, at_us: int) -> None:
        """A first report may have to wait. A contact that changes meanwhile is judged at once."""
        if index >= len(self._contacts):
            return
        before = self._contacts[index]
        changed = closed != (before & _CLOSED != 0)
        if not before and self._must_wait(index):
            self._held_back.append((index, at_us))
            self._contacts[index] = _HELD_BACK
        elif changed and before & _HELD_BACK:
            self._release(index)  # whatever its type, it has now been in alarm
        self._contacts[index] = self._contacts[index] & _HELD_BACK | _SEEN | _CLOSED * closed
        if changed and index < INPUTS:
            self.closed ^= 1 << index
        if not self._contacts[index] & _HELD_BACK:
            self._report_contact(index, at_us)

    def take_reading(self, number: int, abnormal: bool, audible: bool) -> None:
        """Take the state of an instrument's condition."""
        if abnormal:
            self._prepare(number, audible)
        if not (self.handling and self.handling.take(number, INSTRUMENT, abnormal)):
            self.engine.report(number, INSTRUMENT, abnormal, NOW)

    def raise_by_command(self, number: int) -> None:
        self._prepare(number, True)
        if not (self.handling and self.handling.take(number, HOST, True)):
            self.engine.hold(number, HOST)

    def reset_by_command(self, number: int) -> None:
        if number == ALL and self.handling:
            self.handling.conditioner.call_off(HOST, self._raisable)
            for other in self._raisable:  # a shelved or inhibited one is not in the list
                if self.engine.causes[other] & HOST and not self.engine.order.has(other):
                    self.engine.reset(other)
        if number == ALL or not (self.handling and self.handling.take(number, HOST, False)):
            self.reset(number)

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
        if self._held_back:
            self._patience -= not self._device.awaits_input_types
            self._release(-1)

    def _prepare(self, number: int, audible: bool) -> None:
        """A point is given its options when a source is about to raise it."""
        if not self.engine.order.has(number):
            self._configure(number, audible)

    def _report_contact(self, index: int, at_us: int) -> None:
        number, handling = index + 1, self.handling
        if not self.has_contact(number):
            return
        if index < INPUTS:
            normally_closed = self.parameters[TYPES + index] & NORMALLY_CLOSED != 0
        else:
            normally_closed = handling is not None and handling.is_normally_closed(number)
        abnormal = (self._contacts[index] & _CLOSED != 0) != normally_closed
        if abnormal:
            self._prepare(number, True)
        if handling:
            handling.take_contact(number, abnormal, at_us)
        else:
            self.engine.report(number, CONTACT, abnormal, at_us)

    def _must_wait(self, index: int) -> bool:
        """For a flashed project to set the types, or for the contact that may inhibit this one."""
        device = self._device
        if device.awaits_input_types and not device.store.down():
            return True
        by = self.handling.inhibitor_of(index + 1) if self.handling else 0
        unknown = self.has_contact(by) and self._contacts[by - 1] & (_SEEN | _HELD_BACK) != _SEEN
        return unknown and self._patience > 0

    def _release(self, only: int) -> None:
        """One contact, or with -1 all that need wait no longer."""
        for index, at_us in self._held_back[:]:
            if index == only or (only < 0 and not self._must_wait(index)):
                self._held_back.remove((index, at_us))
                self._contacts[index] ^= _HELD_BACK
                self._report_contact(index, at_us)
