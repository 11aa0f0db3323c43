"""What takes time, between a source and the engine: delays, the end of shelving, and chatter."""

from tocsin.alarms import events
from tocsin.alarms.engine import UNSURE
from tocsin.alarms.events import NOW
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.engine import Engine
    from tocsin.core.interfaces import Clock

_NONE = const(-1)


class Timers:
    """One for each point that needs it, in the ticks of a clock."""

    def __init__(self, clock: "Clock") -> None:
        self.running: dict[int, tuple[int, int]] = {}  # when each began, and its length
        self._clock = clock

    def start(self, number: int, length: int) -> None:
        """One that is running keeps its beginning."""
        began = self.running[number][0] if number in self.running else self._clock()
        self.running[number] = (began, length)

    def stop(self, number: int) -> None:
        self.running.pop(number, None)

    def take_ended(self) -> int:
        """Stop and return the point whose time ran out first, or _NONE."""
        found = longest = _NONE
        now = self._clock() if self.running else 0
        for number in self.running:
            began, length = self.running[number]
            over = elapsed(now, began) - length
            if over > longest or (over == longest and number < found):
                found, longest = number, over
        self.stop(found)
        return found


class Conditioner:
    def __init__(self, engine: "Engine", ticks_us: "Clock", ticks_ms: "Clock") -> None:
        self.shelving_ms = self.chatter_period_ms = self.chatter_limit = 0
        self.chattering: set[int] = set()  # its count reached the limit in this period or the last
        self.delays = Timers(ticks_us)
        self.shelf = Timers(ticks_ms)
        self._engine = engine
        self._ticks_us = ticks_us
        self._delays_ms: dict[int, tuple[int, int]] = {}  # off and on
        self._delayed: dict[int, tuple[int, bool, int, int]] = {}  # the rest of what was reported
        self._watched: dict[int, bool] = {}  # for chatter; whether that shelves it
        self._periods = Timers(ticks_ms)  # one begins with an alarm, or after a full one
        self._counts: dict[int, int] = {}  # of alarms in the period
        engine.on_event.append(self._count_alarm)

    def configure(self, number: int, off_ms: int, on_ms: int, watched: bool, shelves: bool) -> None:
        self._delays_ms[number] = (off_ms, on_ms)
        if watched:
            self._watched[number] = shelves
        else:
            self._watched.pop(number, None)
            self._forget_chatter(number)

    def report(self, number: int, source: int, abnormal: bool, at_us: int, since_us: int) -> None:
        """As `Engine.report`. An alarm that is back after a power cut has had its delay.

        The condition has been steady from `since_us`. That measures a change which is over by the
        time it is reported, as are those that came during the start.
        """
        self._end_delays()
        if at_us == NOW:
            since_us = self._ticks_us()
        if number in self.delays.running:
            _, awaited, _, began_us = self._delayed[number]
            length_us = self.delays.running[number][1]
            if abnormal != awaited and elapsed(since_us, began_us) >= length_us:
                self.delays.stop(number)
                self._end_delay(number)
        causes = self._engine.causes[number]
        delay_ms = self._delays_ms[number][abnormal] if number in self._delays_ms else 0
        if delay_ms and abnormal != (causes & source != 0) and not causes & UNSURE:
            if number not in self.delays.running:
                stamp = since_us if at_us == NOW else at_us
                self._delayed[number] = (source, abnormal, stamp, since_us)
            self.delays.start(number, 1000 * delay_ms)
        else:
            self.delays.stop(number)
            self._engine.report(number, source, abnormal, at_us)

    def shelve(self, number: int) -> None:
        """Shelving again does not add to the time."""
        if number not in self.shelf.running:
            self.shelf.start(number, self.shelving_ms)
            self._engine.shelve(number, True)

    def unshelve(self, number: int) -> None:
        if number in self.shelf.running:
            self.shelf.stop(number)
            self._end_shelving(number)

    def tick(self) -> bool:
        """True if a period of chatter has ended."""
        self._end_delays()
        number = self.shelf.take_ended()
        if number != _NONE:
            self._end_shelving(number)
        number = self._periods.take_ended()
        if number == _NONE:
            return False
        if self._counts[number] >= self.chatter_limit:
            self._counts[number] = 0
            self._periods.start(number, self.chatter_period_ms)
        else:
            self._forget_chatter(number)
        return True

    def _end_delays(self) -> None:
        while (number := self.delays.take_ended()) != _NONE:
            self._end_delay(number)

    def _end_delay(self, number: int) -> None:
        source, abnormal, at_us, _ = self._delayed.pop(number)
        self._engine.report(number, source, abnormal, at_us, True)

    def _end_shelving(self, number: int) -> None:
        self._forget_chatter(number)  # or it would be shelved again unheard
        self._engine.shelve(number, False)

    def _count_alarm(self, kind: int, number: int, at_us: int) -> None:
        if kind != events.ALARM_ON or number not in self._watched:
            return
        if number not in self._periods.running:
            self._periods.start(number, self.chatter_period_ms)
        self._counts[number] = self._counts.get(number, 0) + 1
        if self._counts[number] < self.chatter_limit:
            return
        if number not in self.chattering:
            self.chattering.add(number)
            self._engine.tell(events.CHATTER, number, NOW)
        if self._watched[number]:
            self.shelve(number)

    def _forget_chatter(self, number: int) -> None:
        self._counts.pop(number, None)
        self.chattering.discard(number)
        self._periods.stop(number)
