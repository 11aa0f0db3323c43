"""The one owner of every alarm's state. It has no I/O, and is handed the time.

A point is an alarm number. Sources report that it is abnormal or normal, operators act on it, and
its sequence decides what comes of that. A point stands, and is in `order`, unless its state is OFF.
Subscribers are told of each change, and of each event that belongs in the log.
"""

from array import array

from tocsin.alarms import events, sequences
from tocsin.alarms.events import ALL, NOW
from tocsin.alarms.sequences import FIRST_OUT, HORN, LOOKS, OFF, RINGING, UNACKNOWLEDGED, following
from tocsin.core.buffers import fill
from tocsin.core.keylist import KEY, KeyList
from tocsin.core.ticks import earlier, elapsed
from tocsin.core.viper import const, micropython, ptr8

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

# The sources. The first two report a condition, and the others hold an alarm until it is reset.
CONTACT = const(0x01)
INSTRUMENT = const(0x02)
HOST = const(0x04)
CODE = const(0x08)
CONDITION = const(0x03)
HELD = const(0x0C)
# Kept with them, among a point's causes.
SHELVED = const(0x10)
UNSURE = const(0x20)  # it has come back after a power cut, and its source has not reported yet
INHIBITED = const(0x40)
_SUPPRESSED = const(0x50)  # shelved or inhibited

# A point's options are its sequence, or 0 for the VISUAL panels' own rule, plus these.
SEQUENCE = const(0x0F)
MUTE_HORN_ONLY = const(0x10)  # ISA option 1
NO_LOCK_IN = const(0x20)  # ISA option 4
INAUDIBLE = const(0x40)
SCHEDULED = const(0x80)  # what is held can be suppressed too, and first-out is logged

_STATE = const(0x0F)
_SILENCED = const(0x10)  # by option 1
_SOUNDS = HORN | RINGING
_MOST_OVERTAKERS = const(32)  # alarms that can come while one contact bounces
_LATEST_REPORT_US = const(2_000_000)  # after the edge that it tells of
_MEANINGS = bytes(look[1] for look in LOOKS)


@micropython.viper
def _put_states(
    data: ptr8, at: int, states: ptr8, causes: ptr8, options: ptr8, number: int, end: int
) -> int:
    meanings = ptr8(_MEANINGS)
    while number < end:
        cause = causes[number]
        state = states[number]
        word = meanings[state & _STATE] | int(state > 0) | int(cause & (CONDITION | HELD) > 0) << 1
        if state & _SILENCED or options[number] & INAUDIBLE:
            word &= int(HORN) ^ 0xFF
        data[at] = (cause & INHIBITED) >> 5
        data[at + 1] = word | (cause & SHELVED) << 2
        at += 2
        number += 1
    return at


class Engine:
    def __init__(self, count: int) -> None:
        self.order = KeyList(count)  # the points that stand, oldest first
        self.causes = bytearray(count)
        self.options = bytearray(count)
        self.latching = False  # whether the points without a sequence have memory
        self.horns = self.ringing = 0  # how many points make each sound
        self.on_change: list[Callable[[int, bool], None]] = []  # the point; whether it has tripped
        self.on_event: list[Callable[[int, int, int], None]] = []  # the kind, number and stamp
        self._states = bytearray(count)
        self._groups = bytearray(count)
        self._stamps = array("i", [NOW] * count)  # when a point tripped, while that is recent
        self._swept = self._latest = 0  # a position; the point with the latest stamp
        self._firsts = [0] * 8  # the point that was last first out, in each group
        self._unfinished = -1  # the point whose causes have changed, until its state has followed
        self._reported_at = NOW  # the stamp of that change

    def number(self, position: int) -> int:
        return self.order.item(position) & KEY

    def standing(self) -> "Iterator[int]":
        """Newest first, since the end of the list is the quickest to change. It may shrink."""
        position = self.order.count
        while position := min(position, self.order.count):
            position -= 1
            yield self.number(position)

    def state(self, number: int) -> int:
        return self._states[number] & _STATE

    def meaning(self, number: int) -> int:
        """The bits that `sequences.LOOKS` gives its state, less a horn that is not heard."""
        meaning = LOOKS[self._states[number] & _STATE][1]
        return meaning if self.is_heard(number) else meaning & ~HORN

    def is_heard(self, number: int) -> bool:
        """False if the point makes no sound, whatever its state."""
        return not (self._states[number] & _SILENCED or self.options[number] & INAUDIBLE)

    def put_states(self, data: bytearray, at: int, first: int, count: int) -> None:
        """Write a word for each point, as in the Modbus block `points` but for bits 7 and 8."""
        fill(data, at, 0, 2 * count)
        end = min(first + count, self.order.capacity)
        _put_states(data, at, self._states, self.causes, self.options, first, end)

    def lamp(self, number: int) -> int:
        """The pattern of a standing alarm's lamp. One without a sequence is lit steadily."""
        return LOOKS[self.state(number)][0] if self._sequence(number) else sequences.STEADY

    # Sources

    def report(
        self, number: int, source: int, abnormal: bool, at_us: int, late: bool = False
    ) -> None:
        """Take a condition, changed or not. Its stamp decides its place, unless it is `late`."""
        self._finish()
        before = self.causes[number]
        causes = before | source if abnormal else before & ~source
        if causes & UNSURE and (abnormal or not causes & CONDITION):
            causes ^= UNSURE
        if causes == before:
            return
        self.causes[number] = causes
        self._unfinished = number
        self._reported_at = NOW if late else at_us
        if before & UNSURE:
            if not causes & UNSURE and (abnormal or not causes & HELD):
                self.tell(events.LASTED if abnormal else events.LAPSED, number, at_us)
        elif not (causes & CONDITION and before & CONDITION):
            self.tell(events.ALARM_ON if abnormal else events.ALARM_OFF, number, at_us)
        trips = abnormal and not self.causes[number] & _SUPPRESSED and not before & UNSURE
        self._follow(number, trips, self._reported_at)
        self._unfinished = -1

    def hold(self, number: int, source: int, at_us: int = NOW) -> None:
        """Raise an alarm until it is reset. One that stands is left as it is.

        In a sequence, though, this is like a second contact, and trips one that is back to normal.
        """
        self._finish()
        stands = self.order.has(number)
        if self.causes[number] & source or (
            stands and (self._is_abnormal(number) or not self._sequence(number))
        ):
            return
        self.causes[number] |= source
        self._unfinished = number
        self._reported_at = at_us if self.options[number] & SCHEDULED else NOW
        self.tell(events.COMMANDED, number, at_us)
        self._follow(number, True, self._reported_at)
        self._unfinished = -1

    def release(self, number: int) -> None:
        """End what `hold` began. In a sequence that is only a return to normal, and no reset."""
        if self.causes[number] & HELD and self._sequence(number):
            self.causes[number] &= ~HELD
            self.tell(events.RESET, number, NOW)
            self._follow(number, False, NOW)
        else:
            self.reset(number)

    # Operators

    def acknowledge(self, mute: bool, at_us: int = NOW, which: int = ALL) -> None:
        """To `mute` is the same, except that it only silences under option 1."""
        acknowledged = quietened = False
        for number in self.standing() if which == ALL else (which,):
            if not _MEANINGS[self._states[number] & _STATE] & (UNACKNOWLEDGED | RINGING):
                continue
            if mute and self.options[number] & MUTE_HORN_ONLY:
                quietened |= self._silence(number)
            elif self._sequence(number):
                acknowledged |= self._step(number, sequences.ACKNOWLEDGE)
            else:
                quietened |= self.meaning(number) & HORN != 0
                self._step(number, sequences.ACKNOWLEDGE)
        if acknowledged or (quietened and not mute):
            self.tell(events.ACKNOWLEDGE, which, at_us)
        if quietened and mute:
            self.tell(events.MUTE, ALL, at_us)

    def silence(self) -> None:
        """Stop every sound, and acknowledge nothing."""
        for number in self.standing():
            self._silence(number)
        self.tell(events.MUTE, ALL, NOW)

    def resound(self) -> None:
        """What was silenced sounds again, and so does what is acknowledged but still abnormal."""
        for number in self.standing():
            if not self.options[number] & INAUDIBLE:
                self._enter(number, self._following(number, sequences.RESOUND))
                self._changed(number, False)

    def reset(self, number: int, at_us: int = NOW) -> None:
        """`number` may be ALL, or FIRST_OUT for a first-out reset."""
        changed = False
        if number < self.order.capacity:
            changed = self._reset(number)
        else:
            for each in self.standing():
                if number == ALL:
                    changed |= self._reset(each)
                else:
                    changed |= self._step(each, sequences.FIRST_RESET)
        if changed:
            self.tell(events.RESET, number, at_us)

    def shelve(self, number: int, shelved: bool) -> None:
        """A shelved point's condition raises no alarm. Unless it is SCHEDULED, a host can."""
        if shelved == (self.causes[number] & SHELVED != 0):
            return
        self.causes[number] ^= SHELVED
        self.tell(events.SHELVE if shelved else events.UNSHELVE, number, NOW)
        if shelved and not self._is_abnormal(number):
            self._drop(number)
        self._follow(number, False, NOW)

    def inhibit(self, number: int, by: int, inhibited: bool) -> None:
        """An inhibited point counts as normal. If it is abnormal at the end, that is a new alarm.

        An alarm that is locked in stays, since it may be the cause of what inhibits it. One that
        tripped no sooner than the point `by` goes: it was only reported sooner.
        """
        if inhibited == (self.causes[number] & INHIBITED != 0):
            return
        self.causes[number] ^= INHIBITED
        self.tell(events.INHIBIT if inhibited else events.UNINHIBIT, number, NOW)
        if inhibited:
            stamp = self._reported_at if self._unfinished == by else NOW
            needless = stamp != NOW and self._tripped_after(number, earlier(stamp, 1))
        else:
            needless = self._is_abnormal(number) and not self.meaning(number) & FIRST_OUT
        if needless:
            self._drop(number)
        self._follow(number, not inhibited, NOW)

    # Settings

    def configure(self, number: int, options: int, group: int = 0) -> None:
        """An alarm that stands starts a new sequence unacknowledged, but leaves one as it is."""
        changed = options ^ self.options[number]
        if not changed and group == self._groups[number]:
            return
        self._groups[number] = group
        meaning = self.meaning(number)
        if meaning & FIRST_OUT:
            self._firsts[group] = number
        self._count_sound(number, -1)
        self.options[number] = options
        self._count_sound(number, 1)
        if self.order.has(number):
            if changed & (SEQUENCE | NO_LOCK_IN):
                self._adopt(number, meaning & FIRST_OUT != 0)
                if not (options & SEQUENCE or meaning & UNACKNOWLEDGED):
                    self._step(number, sequences.ACKNOWLEDGE)
            self._follow(number, False, NOW)

    def set_latching(self, latching: bool) -> None:
        """Without memory, the alarms whose conditions are over go at once."""
        if latching != self.latching:
            self.latching = latching
            for number in self.standing():
                if not (latching or self._sequence(number) or self._is_abnormal(number)):
                    self._drop(number)
                self._changed(number, False)

    def clear(self) -> None:
        """End every alarm but the instruments', whatever its sequence."""
        count = self.order.count
        for number in range(self.order.capacity):
            if self.causes[number] & CONTACT:
                self.report(number, CONTACT, False, NOW)
        for number in self.standing():
            self.causes[number] &= ~HELD
            stays = self.causes[number] & INSTRUMENT != 0
            if not stays:
                self._drop(number)
            self._changed(number, stays)
        if self.order.count < count:
            self.tell(events.RESET, ALL, NOW)

    # Power cuts and time

    def restore(self, number: int, position: int, causes: int, meaning: int) -> None:
        """Bring an alarm back at a position in the list. All of `meaning` counts but HORN."""
        if self.causes[number] & SHELVED and self.options[number] & SCHEDULED:
            self.causes[number] |= causes & HELD
            self._changed(number, False)
            return
        first = meaning & FIRST_OUT != 0
        known = self.state(number) != OFF
        self.order.append(number)
        self.order.move_last(position)
        if not known:
            self.causes[number] |= causes
            self._stamps[number] = NOW
            self._adopt(number, first)
            if not meaning & UNACKNOWLEDGED:
                self._move(number, sequences.ACKNOWLEDGE)
            if meaning & RINGING:
                self._move(number, sequences.NORMAL)
            if causes & (HELD | UNSURE):
                self.tell(events.RETURNED, number, NOW)
        elif first and not self.meaning(number) & FIRST_OUT:  # the EEPROM has come late
            self._adopt(number, True)
        self._changed(number, not known)
        if known or not self._is_abnormal(number):
            self._follow(number, False, NOW)

    def tick(self, now_us: int) -> None:
        """Forget one old stamp in each call, long before the ticks come round again."""
        self._finish()
        if self.order.count:
            self._swept = (self._swept + 1) % self.order.count
            number = self.number(self._swept)
            if elapsed(now_us, self._stamps[number]) > _LATEST_REPORT_US:
                self._stamps[number] = NOW

    # The sequences

    def _sequence(self, number: int) -> int:
        return self.options[number] & SEQUENCE

    def _is_abnormal(self, number: int) -> bool:
        causes = self.causes[number]
        if causes & _SUPPRESSED:
            return causes & HELD != 0 and not self.options[number] & SCHEDULED
        return causes & (HELD | CONDITION) != 0

    def _finish(self) -> None:
        """An exception, such as of a full heap, must not leave an alarm half raised."""
        if self._unfinished >= 0:
            self._follow(self._unfinished, True, NOW)
            self._unfinished = -1

    def _follow(self, number: int, trips: bool, at_us: int) -> None:
        """Bring the state into line with the causes."""
        state = self.state(number)
        if not self._is_abnormal(number):
            moved = not self.causes[number] & UNSURE and self._step(number, sequences.NORMAL)
        elif state == OFF:
            moved = self._arrive(number, at_us)
        else:
            moved = (trips or state & sequences.GONE != 0) and self._step(
                number, sequences.ABNORMAL
            )
        if not moved:
            self._changed(number, False)

    def _arrive(self, number: int, at_us: int) -> bool:
        """A contact that bounces is reported late, but its first edge decides its place."""
        position = self.order.count
        if self._latest == number or self._tripped_after(self._latest, at_us):
            for other in range(max(position - _MOST_OVERTAKERS, 0), position):
                if self._tripped_after(self.number(other), at_us):
                    position = other
                    break
        if position == self.order.count and at_us != NOW:
            self._latest = number
        first = self._first_out(number)
        if first >= 0 and self._tripped_after(first, at_us):
            self._step(first, sequences.OVERTAKEN)
            first = self._first_out(number)
        self._stamps[number] = at_us
        self.order.append(number)
        self.order.move_last(position)
        event = sequences.ABNORMAL
        if first >= 0:
            muted = self._states[first] & _SILENCED
            event = sequences.FOLLOWS_MUTED if muted else sequences.FOLLOWS
        self._step(number, event)
        if self.options[number] & SCHEDULED and self.meaning(number) & FIRST_OUT:
            self.tell(events.FIRST, number, at_us)
        return True

    def _tripped_after(self, number: int, at_us: int) -> bool:
        stamp = self._stamps[number]
        return stamp != NOW and at_us != NOW and 0 < elapsed(stamp, at_us) < _LATEST_REPORT_US

    def _first_out(self, number: int) -> int:
        """The point that is first out in this one's group, or -1."""
        if self._sequence(number) >= sequences.FIRST_OUT_FROM:
            other = self._firsts[self._groups[number]]
            if self.meaning(other) & FIRST_OUT and self._groups[other] == self._groups[number]:
                return other
        return -1

    def _adopt(self, number: int, first: bool) -> None:
        """Start the sequence of a point that is in the list already."""
        self._enter(number, OFF)
        event = sequences.ABNORMAL if first else sequences.RESTORED
        if self._first_out(number) >= 0:
            event = sequences.FOLLOWS
        self._enter(number, self._following(number, event))

    def _reset(self, number: int) -> bool:
        held = self.causes[number] & HELD != 0
        if not (held or self.order.has(number)):
            return False
        self.causes[number] &= ~HELD
        moved = False
        if not self._is_abnormal(number):
            moved = self._move(number, sequences.NORMAL) | self._move(number, sequences.RESET)
        self._changed(number, False)
        return held or moved

    def _silence(self, number: int) -> bool:
        state = self._states[number]
        if state & _SILENCED or not LOOKS[state][1] & _SOUNDS:
            return False
        self._enter(number, state | _SILENCED)
        self._changed(number, False)
        return True

    def _following(self, number: int, event: int) -> int:
        options = self.options[number]
        sequence = options & SEQUENCE or (
            sequences.MEMORY if self.latching and not options & NO_LOCK_IN else sequences.NO_MEMORY
        )
        return following(sequence, options & NO_LOCK_IN, self._states[number] & _STATE, event)

    def _step(self, number: int, event: int) -> bool:
        """As `_move`, and tell the subscribers."""
        arrives = self._states[number] == OFF
        if not self._move(number, event):
            return False
        sounds = LOOKS[self._states[number] & _STATE][1] & HORN != 0
        self._changed(number, arrives or (event == sequences.ABNORMAL and sounds))
        return True

    def _move(self, number: int, event: int) -> bool:
        """True if the event has moved the point to another state."""
        before = self._states[number]
        state = self._following(number, event)
        if state == before & _STATE:
            return False
        meaning = LOOKS[state][1]
        retrips = event == sequences.ABNORMAL and meaning & HORN
        same_sound = not (retrips or (meaning ^ LOOKS[before & _STATE][1]) & _SOUNDS)
        self._enter(number, state | (before & _SILENCED if same_sound else 0))
        if state == OFF:
            self.order.remove(number)
        return True

    def _drop(self, number: int) -> None:
        self._enter(number, OFF)
        self.order.remove(number)

    def _enter(self, number: int, state: int) -> None:
        self._count_sound(number, -1)
        self._states[number] = state
        self._count_sound(number, 1)
        if LOOKS[state & _STATE][1] & FIRST_OUT:
            self._firsts[self._groups[number]] = number

    def _count_sound(self, number: int, step: int) -> None:
        state = self._states[number]
        meaning = 0 if state & _SILENCED or self.options[number] & INAUDIBLE else LOOKS[state][1]
        if meaning & HORN:
            self.horns += step
        elif meaning & RINGING:
            self.ringing += step

    def _changed(self, number: int, trips: bool) -> None:
        for subscriber in self.on_change:
            subscriber(number, trips)

    def tell(self, kind: int, number: int, at_us: int) -> None:
        for subscriber in self.on_event:
            subscriber(kind, number, at_us)
