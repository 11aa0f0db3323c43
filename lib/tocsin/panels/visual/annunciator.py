"""The rules by which alarms come and go, and the parameters that steer them."""

from tocsin.alarms import events
from tocsin.alarms.engine import HELD, RELAY, AlarmList
from tocsin.core.buffers import copy, fill, matching
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.panels.visual import actions, subjects
from tocsin.panels.visual.parameters import (
    MEMORY,
    MODE,
    NORMALLY_CLOSED,
    ON_OFF,
    SILENT,
    SIZE,
    TYPES,
    WITH_MEMORY,
)
from tocsin.storage.damper import Damper
from tocsin.storage.stored_list import StoredList

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from tocsin.alarms.recorder import Recorder
    from tocsin.core.keylist import KeyList
    from tocsin.panels.visual.handling import handler
    from tocsin.storage.store import Store

    Log = Callable[[int, int, int], None]  # as `Recorder.record`

NOW = const(-1)  # in place of a stamp


class Annunciator:
    """`numbers` has the message numbers of each input mode that the panel can take.

    A host may raise every alarm in `raisable`. The `first` parameters apply until some are stored.
    """

    def __init__(
        self,
        store: "Store",
        numbers: "Sequence[range]",
        raisable: range,
        first: "Sequence[int]",
        recorder: "Recorder",
    ) -> None:
        self.numbers = numbers
        self.log = recorder.record
        self.episodes = recorder.episodes
        self._raisable = raisable
        self.handling: handler.Handling | None = None
        self.before_restore: Callable[[], None] | None = None
        self.parameters = bytearray(first)  # change them through `configure`
        self.record = store.table(1, SIZE)
        self.record.fetch(0)
        self.alarms = AlarmList(raisable.stop)
        self.ledger = StoredList(store, self.alarms.order, self._restore)
        self._store = store
        self.damper = Damper(self.alarms, self.ledger)
        store.on_scrub = self.damper.tick
        # A pulse cannot wait for the stored list as a command can. 1 for each number that it reset.
        self._reset_early = bytearray(raisable.stop)
        self._doubted_us = NOW
        # These have one bit for each input.
        self.active = 0  # in alarm
        self.handled = 0  # left to the handling, which sets this and the next two
        self.sequenced = 0
        self.shelved = 0
        self.watched = 0  # shared with an instrument. Bit 16 stands for all other numbers
        self.judged = 0  # since power-on
        self._doubted = 0  # in alarm from the start: only the stored list can tell if that is news
        self._closed = 0
        self._seen = 0
        self._raised = 0  # its latest change added its alarm

    def valid(self, number: int) -> bool:
        return self._raisable.start <= number < self._raisable.stop

    def configure(self, parameters: bytearray) -> None:
        if matching(parameters, 0, self.parameters, 0, SIZE) < SIZE:
            self.log(events.SETTING, subjects.PARAMETERS, NOW)
        if parameters[MODE] != self.parameters[MODE]:
            self.ledger.clear_before(self.record)
        self.record.put(0, parameters)
        self.follow_record()

    def follow_record(self) -> None:
        """Act on the stored parameters, if they have changed or have just been read."""
        record = self.record
        if not (record.changed and record.present(0)):
            return
        record.changed = False
        if record.data[MODE] >= len(self.numbers):
            record.reject(0)
            return
        parameters = self.parameters
        if record.data[MODE] != parameters[MODE]:
            self._end_all()
        copy(parameters, 0, record.data, 0, SIZE)
        (self.handling or self).review()

    def _end_all(self) -> None:
        """The inputs are about to mean something else."""
        for index in range(INPUTS):
            if (self.active & ~self._doubted) >> index & 1:
                self.log(events.ALARM_OFF, index + 1, NOW)
        count = self.alarms.order.count
        self.alarms.clear()
        if self.alarms.order.count < count:
            self.log(events.RESET, events.ALL, NOW)
        self.active = self._doubted = 0

    def review(self) -> None:
        """Apply new settings to the inputs as they are."""
        self.damper.release(self.latching() or self.sequenced | self.watched != 0)
        for index in range(INPUTS if self.parameters[MODE] == ON_OFF else 0):
            if self._seen >> index & 1:
                self.take_contact(index, self._closed, 0)
            self._review_relay(index)
        self.alarms.touched = True

    def latching(self) -> bool:
        return self.parameters[MEMORY] == WITH_MEMORY

    def take_contact(self, index: int, levels: int, overtakers: int, at_us: int = NOW) -> None:
        bit = 1 << index
        self._closed = self._closed & ~bit | levels & bit
        self._seen |= bit
        self._raised &= ~bit
        if self.parameters[MODE] != ON_OFF:
            return
        normally_closed = self.parameters[TYPES + index] & NORMALLY_CLOSED != 0
        in_alarm = (levels & bit != 0) != normally_closed
        overtakers &= self._raised
        if self.handling and self.handled & bit:
            self.handling.take_contact(index, in_alarm, overtakers, at_us)
        else:
            self.judge(index, in_alarm, at_us)
            self.follow(index, in_alarm, overtakers)

    def judge(self, index: int, in_alarm: bool, at_us: int) -> bool:
        """Note and log whether an input is in alarm. True if that has changed."""
        bit = 1 << index
        first = not self.judged & bit
        self.judged |= bit
        if in_alarm == (self.active & bit != 0):
            return False
        self.active ^= bit
        if self._doubted & bit:
            self._doubted ^= bit
            self.log(events.ALARM_ON, index + 1, self._doubted_us)
        if first and not (self.ledger.restored or self._store.down()):
            self._doubted |= bit
            self._doubted_us = at_us
        elif first and self.alarms.order.has(index + 1):
            self.episodes.decide(index + 1, True)
        else:
            self.log(events.ALARM_ON if in_alarm else events.ALARM_OFF, index + 1, at_us)
            if in_alarm and not (self.sequenced | self.shelved) & bit:
                self.alarms.sound_again(index + 1)
        return True

    def follow(self, index: int, in_alarm: bool, overtakers: int) -> None:
        """The originals' rule for an input."""
        alarms = self.alarms
        position = alarms.order.position(index + 1)
        if position < 0:
            if in_alarm:
                self.stand(index, self._relay_flag(index), overtakers)
        elif not (in_alarm or self.latching() or alarms.flags(position) & HELD):
            alarms.remove(index + 1)

    def stand(self, index: int, flags: int, overtakers: int) -> None:
        """A contact that bounces is reported late, but its first edge decides its place."""
        alarms = self.alarms
        count = alarms.order.count
        ahead_of = count if overtakers else 0
        while ahead_of and not overtakers << 1 >> alarms.number(count - ahead_of) & 1:
            ahead_of -= 1
        self.damper.input_raises(index + 1)
        alarms.add(index + 1, flags, ahead_of)
        self._raised |= 1 << index

    def act(self, action: int, at_us: int = NOW) -> None:
        """Reset, mute or acknowledge. Outside a sequence the last two are the same."""
        if action == actions.RESET:
            self.reset_all(at_us)
            return
        kind = events.MUTE if action == actions.MUTE else events.ACKNOWLEDGE
        if (self.handling and self.handling.quieten(kind, at_us)) or self.alarms.sounding:
            self.log(kind, events.ALL, at_us)
        self.alarms.mute()

    def raise_alarm(self, number: int) -> None:
        """Raise an alarm by command. An ON/OFF input's type decides on the relay."""
        if not self.alarms.order.has(number):
            is_input = self.parameters[MODE] == ON_OFF and 1 <= number <= INPUTS
            flags = self._relay_flag(number - 1) if is_input else RELAY
            self.damper.command_raises(number)
            self.alarms.add(number, flags | HELD)
            self.log(events.COMMANDED, number, NOW)
        if self.handling and self.sequenced << 1 >> number & 1:
            self.handling.raise_alarm(number - 1)

    def raise_by_pulse(self, number: int, with_relay: bool, at_us: int = NOW) -> None:
        if not self.alarms.order.has(number):
            self.damper.input_raises(number)
            self.alarms.add(number, RELAY | HELD if with_relay else HELD)
            self.log(events.COMMANDED, number, at_us)

    def reset_by_pulse(self, number: int, at_us: int = NOW) -> None:
        self.reset(number, at_us)
        self._note_pulse(number, 1)

    def reset_all_by_pulse(self, at_us: int = NOW) -> None:
        self.reset_all(at_us)
        self._note_pulse(0, self.alarms.order.capacity)

    def reset(self, number: int, at_us: int = NOW) -> None:
        if self._reset(number):
            self.log(events.RESET, number, at_us)

    def reset_all(self, at_us: int = NOW) -> None:
        changed = False
        if self.parameters[MODE] == ON_OFF:
            for position in range(self.alarms.order.count - 1, -1, -1):
                changed |= self._reset(self.alarms.number(position))
        else:
            changed = self.alarms.order.count > 0
            self.alarms.clear()
        if changed:
            self.log(events.RESET, events.ALL, at_us)
        self.ledger.forgive()

    def _reset(self, number: int) -> bool:
        """True if that changed anything."""
        alarms = self.alarms
        position = alarms.order.position(number)
        if position < 0:
            return False
        if self.handling and self.sequenced << 1 >> number & 1:
            return self.handling.reset(number - 1)
        if (self.active & ~self.shelved) << 1 >> number & 1:
            flags = alarms.flags(position)
            alarms.set_flags(position, flags & RELAY)
            return flags & HELD != 0
        alarms.remove(number)  # which an instrument's condition can prevent
        return not alarms.order.has(number)

    def _note_pulse(self, first: int, count: int) -> None:
        self.damper.commands_count = True
        if not (self.ledger.restored or self._store.down()):
            fill(self._reset_early, first, 1, count)

    def _relay_flag(self, index: int) -> int:
        """A sequence has a horn of its own."""
        silent = self.parameters[TYPES + index] & SILENT or self.sequenced >> index & 1
        return 0 if silent else RELAY

    def _review_relay(self, index: int) -> None:
        alarms = self.alarms
        position = alarms.order.position(index + 1)
        if position >= 0 and not self.sequenced >> index & 1:
            alarms.set_flags(position, alarms.flags(position) & HELD | self._relay_flag(index))

    def _restore(self, saved: "KeyList") -> None:
        reset_early = self._reset_early
        self._reset_early = bytearray()  # nothing fills it from now on
        self.follow_record()
        if self.before_restore:
            self.before_restore()
        number = 0
        while self._doubted:
            number += 1
            if self._doubted & 1 and saved.has(number):
                self.episodes.decide(number, True)
            elif self._doubted & 1:
                self.log(events.ALARM_ON, number, self._doubted_us)
            self._doubted >>= 1
        if not (self.latching() or self.sequenced | self.watched):
            return
        self.damper.release(True)
        alarms = self.alarms
        (self.handling or alarms).restore(saved, reset_early)
        for position in range(alarms.order.count):
            if alarms.flags(position) & HELD:
                self.episodes.keep(alarms.number(position))
        # A cut can fall between the list and the types that it was changed for.
        if self.parameters[MODE] == ON_OFF and not self.record.damaged:
            for index in range(INPUTS):
                self._review_relay(index)
