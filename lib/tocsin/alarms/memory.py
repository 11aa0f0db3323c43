"""Keeps the latched alarms over a power cut, without letting chatter wear the EEPROM out.

An alarm that an input raises for the second time since power-on, or more, counts against a rate
limit. While that is exceeded, such an alarm is pinned: it stays in the stored list, in one place,
however often it is reset and raised again. So no alarm ever waits to be stored. The price is that a
cut can bring a pinned alarm back after its reset.
"""

from array import array

from tocsin.alarms.engine import HELD, HOST, INAUDIBLE, INSTRUMENT, SCHEDULED, SEQUENCE, UNSURE
from tocsin.alarms.sequences import FIRST_OUT, FIRST_OUT_FROM, RINGING, UNACKNOWLEDGED
from tocsin.core.keylist import KEY, KeyList
from tocsin.core.ticks import RateLimiter
from tocsin.core.viper import const
from tocsin.storage.stored_list import StoredList

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin.alarms.engine import Engine
    from tocsin.storage.store import Store

# The flags of a stored alarm.
_AUDIBLE = const(0x200)  # for a SCHEDULED point with a sequence: it is to sound again
_HELD = const(0x400)
_FIRST = const(0x800)  # or, without _AUDIBLE and in sequence R, ringback

_FREE_REPEATS = const(64)
_REPEAT_MS = const(19_500)  # a repeat is two changes, and one change in 10 s must never be limited

# The marks of a point.
_STANDING = const(1)
_SEEN = const(2)  # an input has raised it before
_PINNED = const(4)


class AlarmMemory:
    """`on_read` is told when the stored list has been read. `restore` is then due."""

    def __init__(
        self, engine: "Engine", store: "Store", on_read: "Callable[[], None]", now_ms: int
    ) -> None:
        self.watched: set[int] = set()  # by an instrument; these are kept also without memory
        self._engine = engine
        self._kept = KeyList(engine.order.capacity)
        self.stored = StoredList(store, self._kept, self._take_stored)
        self._on_read = on_read
        self._saved = array("H")  # the items that wait for `restore`
        self._marks = bytearray(engine.order.capacity)
        self._repeats = RateLimiter(1, _REPEAT_MS, now_ms)
        self._pinned: list[int] = []
        self._inputs_reset = 0  # periods for which what a host raises again is chatter too
        engine.on_change.append(self._follow)

    def restore(self, prepare: "Callable[[int, bool], bool]") -> None:
        """Put the alarms from before the cut ahead of any since.

        `prepare` gives a point its options, and says whether it has a contact that will report.
        """
        engine = self._engine
        position = 0
        for item in self._saved:
            number = item & KEY
            has_contact = prepare(number, item & _AUDIBLE != 0)
            self._kept.remove(number)
            if not self._survives(number, item & _HELD != 0):
                continue
            causes = HOST if item & _HELD else 0
            if number in self.watched:
                causes |= INSTRUMENT | UNSURE  # only an answer ends its condition
            elif has_contact:
                causes |= UNSURE
            meaning = FIRST_OUT if item & _FIRST else 0
            if item & _AUDIBLE or not self._keeps_acknowledgement(number):
                meaning |= UNACKNOWLEDGED
            elif meaning and engine.options[number] & SEQUENCE < FIRST_OUT_FROM:
                meaning = RINGING
            self._marks[number] |= _STANDING
            engine.restore(number, position, causes, meaning)
            position += engine.order.has(number)
        self._saved = array("H")

    def restoring(self) -> bool:
        return len(self._saved) > 0

    def note_reset_by_input(self) -> None:
        self._inputs_reset = 2  # the present period may be about to end

    def tick(self, now_ms: int) -> None:
        if not self._repeats.drain(now_ms):
            return
        self._inputs_reset = max(self._inputs_reset - 1, 0)
        if self._repeats.levels[0] <= _FREE_REPEATS:
            while self._pinned:
                self._unpin(self._pinned[-1])

    def _take_stored(self, stored: KeyList) -> None:
        """The items stay in the list that is kept, or the store would drop them meanwhile."""
        self._saved = array("H", range(stored.count))
        for position in range(stored.count):
            item = self._saved[position] = stored.item(position)
            self._kept.append(item)
            self._kept.move_last(position)
        self._on_read()

    def _survives(self, number: int, held: bool) -> bool:
        options = self._engine.options[number] & (SEQUENCE | SCHEDULED if held else SEQUENCE)
        return self._engine.latching or options != 0 or number in self.watched

    def _keeps_acknowledgement(self, number: int) -> bool:
        return self._engine.options[number] & (SCHEDULED | SEQUENCE) > SCHEDULED

    def _follow(self, number: int, trips: bool) -> None:
        marks = self._marks
        held = self._engine.causes[number] & HELD != 0  # even while it is shelved or inhibited
        if (held or self._engine.order.has(number)) and self._survives(number, held):
            if not marks[number] & _STANDING:
                marks[number] |= _STANDING
                self._count_arrival(number)
            self._keep(number)
        else:
            marks[number] &= ~_STANDING
            if not marks[number] & _PINNED:
                self._kept.remove(number)

    def _count_arrival(self, number: int) -> None:
        marks = self._marks
        if self._engine.causes[number] & HOST and not self._inputs_reset:
            if marks[number] & _PINNED:  # what a host alone raises and resets is stored exactly
                self._unpin(number)
        elif not marks[number] & _SEEN:
            marks[number] |= _SEEN
        elif not marks[number] & _PINNED and self._repeats.add(0) > _FREE_REPEATS:
            marks[number] |= _PINNED
            self._pinned.append(number)

    def _unpin(self, number: int) -> None:
        self._pinned.remove(number)
        self._marks[number] &= ~_PINNED
        self._kept.remove(number)
        self._follow(number, False)

    def _keep(self, number: int) -> None:
        engine, kept = self._engine, self._kept
        audible = not engine.options[number] & INAUDIBLE
        marks = FIRST_OUT
        if self._keeps_acknowledgement(number):
            audible = engine.meaning(number) & UNACKNOWLEDGED != 0
            marks |= RINGING
        item = number | (_AUDIBLE if audible else 0)
        item |= _HELD if engine.causes[number] & HELD else 0
        item |= _FIRST if engine.meaning(number) & marks else 0
        place = kept.position(number)
        if place < 0:
            place = self._place_of(number)
        else:
            if self._marks[number] & _PINNED:
                item |= kept.item(place)  # a flag that chatters stays set
            if item == kept.item(place):
                return
        kept.append(item)
        kept.move_last(place)

    def _place_of(self, number: int) -> int:
        """A new alarm goes before the next one whose place in the stored list is true."""
        engine, kept = self._engine, self._kept
        for position in range(engine.order.position(number) + 1 or KEY, engine.order.count):
            later = engine.number(position)
            if kept.has(later) and not self._marks[later] & _PINNED:
                return kept.position(later)
        return kept.count
