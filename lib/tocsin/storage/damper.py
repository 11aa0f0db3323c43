"""Stands between the alarm list and the ledger, so that chatter cannot wear the memory out.

An alarm that an input raises for the second time since power-on, or more, adds to a debt, which
time pays off. While the debt is too high, such an alarm is pinned: the ledger follows a copy of
the list in which it stays, in one place, however often it is reset and raised again. So no alarm
waits to be stored. The price is that a cut can bring a pinned alarm back after its reset.
"""

from tocsin.core.keylist import KEY, KeyList
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const, micropython, ptr8

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.engine import AlarmList
    from tocsin.storage.stored_list import StoredList

_CREDIT = const(64)  # repeats
_REPAYMENT_MS = const(19_500)  # a repeat is two changes, and one in 10 s must never be damped

# The mark of a number that an input has raised.
_SEEN = const(1)
_PINNED = const(2)


@micropython.viper
def _unpin(marks: ptr8, count: int) -> int:
    for number in range(count):
        if marks[number] == _PINNED:
            marks[number] = _SEEN
    return 0


class Damper:
    def __init__(self, alarms: "AlarmList", ledger: "StoredList") -> None:
        self.commands_count = False  # set when an input resets alarms, which a host may raise anew
        self._alarms = alarms
        self._ledger = ledger
        self._latching = True
        self._kept = KeyList(alarms.order.capacity)
        self._marks = bytearray(alarms.order.capacity)
        self._debt = 0
        self._repaid_at = 0

    def release(self, latching: bool) -> None:
        """Have the list stored as it is, or not at all."""
        self._latching = latching
        self._ledger.follow(self._alarms.order if latching else None)
        if self._alarms.shadow:
            self._alarms.shadow = None
            _unpin(self._marks, len(self._marks))

    def tick(self, now_ms: int) -> None:
        if not (self._debt or self.commands_count):
            self._repaid_at = now_ms
        elif elapsed(now_ms, self._repaid_at) >= _REPAYMENT_MS:
            self._repaid_at = now_ms
            self._debt = max(self._debt - 1, 0)
            self.commands_count = False
            if self._alarms.shadow and self._debt <= _CREDIT:
                self.release(True)

    def input_raises(self, number: int) -> None:
        """Call just before an alarm that does not stand is added."""
        mark = self._marks[number]
        if not mark:
            self._marks[number] = _SEEN
        elif mark == _SEEN and self._latching:
            self._debt += 1
            if self._debt > _CREDIT:
                self._marks[number] = _PINNED
                if not self._alarms.shadow:
                    self._kept.assign(self._alarms.order)
                    self._alarms.shadow = self
                    self._ledger.follow(self._kept)

    def command_raises(self, number: int) -> None:
        """Likewise. What a host alone raises and resets is always stored exactly."""
        if self.commands_count:
            self.input_raises(number)
        elif self._marks[number] == _PINNED:
            self._marks[number] = _SEEN
            self._kept.remove(number)

    # As the alarm list's shadow.

    def placed(self, number: int) -> None:
        order = self._alarms.order
        kept = self._kept
        position = order.position(number)
        item = order.item(position)
        place = kept.position(number)
        if place < 0:  # it goes before the next alarm whose place is true
            while place < 0 and position + 1 < order.count:
                position += 1
                following = order.item(position) & KEY
                if self._marks[following] != _PINNED:
                    place = kept.position(following)
        elif self._marks[number] == _PINNED:
            item |= kept.item(place)  # a flag that chatters stays set
        kept.append(item)
        if place >= 0:
            kept.move_last(place)

    def removed(self, number: int) -> None:
        if self._marks[number] != _PINNED:
            self._kept.remove(number)

    def cleared(self) -> None:
        self._kept.retain(self._marks, _PINNED)
