"""What lies between a source and the engine: delays, inhibits, the end of shelving, and chatter."""

from array import array

from tocsin.alarms import events
from tocsin.alarms.engine import CONDITION, HELD, HOST, SCHEDULED, UNSURE
from tocsin.alarms.events import NOW
from tocsin.alarms.schedule import REPORT_CHATTER, SHELVE_CHATTER, SWITCHES
from tocsin.core.ticks import earlier, elapsed
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.engine import Engine
    from tocsin.alarms.schedule import Schedule
    from tocsin.core.interfaces import Clock

_NONE = const(-1)
# A delay counts from the end of the debounce, so that contacts which close together keep in step.
# A report that is much later may have its contact's next change queued right behind it.
_DEBOUNCE_MS = const(18)
_MOST_LATE_MS = const(10)
_OLDEST_STAMP_MS = const(0xFFFF)  # after a longer delay, an event bears the time of its end


class Timers:
    """Any number of them, each with a key. Looking for one that has ended takes one step."""

    def __init__(self, ticks_ms: "Clock") -> None:
        self.running: dict[int, tuple[int, int]] = {}  # when each began, and its length
        self._queue: list[int] = []  # the keys, in the order of their ends
        self._ticks_ms = ticks_ms

    def start(self, key: int, ms: int, ago_ms: int = 0) -> None:
        """One that is running keeps its beginning."""
        running, queue = self.running, self._queue
        if key in running and running[key][1] == ms:
            return
        began = running[key][0] if key in running else earlier(self._ticks_ms(), ago_ms)
        self.stop(key)
        running[key] = (began, ms)
        now = self._ticks_ms()
        at = len(queue)
        while at and self._left(queue[at - 1], now) > self._left(key, now):
            at -= 1
        queue.insert(at, key)

    def stop(self, key: int) -> None:
        if self.running.pop(key, None) and key in self._queue:  # a full heap may have kept it out
            self._queue.remove(key)

    def take_ended(self) -> int:
        """Stop and return the one whose time ran out first, or _NONE."""
        if not self._queue or self._left(self._queue[0], self._ticks_ms()) >= 0:
            return _NONE
        key = self._queue[0]
        self.stop(key)
        return key

    def _left(self, key: int, now: int) -> int:
        began, ms = self.running[key]
        return ms - elapsed(now, began)


class Conditioner:
    def __init__(
        self, engine: "Engine", schedule: "Schedule", ticks_us: "Clock", ticks_ms: "Clock"
    ) -> None:
        self.shelving_ms = self.chatter_period_ms = self.chatter_limit = 0
        self.chattering: set[int] = set()  # its count reached the limit in this period or the last
        # What waits for its delay. A key is a point's number, and in its four low bits a source.
        self.delayed: dict[int, tuple[bool, int, int]] = {}
        self.shelf = Timers(ticks_ms)
        self._engine = engine
        self._schedule = schedule
        self._ticks_us = ticks_us
        self._delays = Timers(ticks_ms)
        self._ticks_ms = ticks_ms
        # A period begins with an alarm, or after a full one. Each array has, for 16 points, when it
        # began and the alarms in it. Only a point that is chattering needs a timer for its end.
        self._counts: dict[int, array[int]] = {}
        self._periods = Timers(ticks_ms)
        self._inhibitions: dict[int, list[int]] = {}
        engine.on_event.append(self._count_alarm)
        engine.on_change.append(self._follow_inhibitor)

    def review(self) -> None:
        """The schedule has changed."""
        schedule = self._schedule
        before, self._inhibitions = self._inhibitions, schedule.inhibitions()
        kept = {number for numbers in self._inhibitions.values() for number in numbers}
        for by in before:
            for number in before[by]:
                if number not in kept:
                    self._engine.inhibit(number, by, False)
        for by in self._inhibitions:
            self._follow_inhibitor(by, False)
        for key, delayed in self.delayed.items():
            self._delays.start(key, schedule.delay_ms(key >> 4, delayed[0]))
        for number in list(self.chattering):
            if not schedule.option(number, SWITCHES) & (REPORT_CHATTER | SHELVE_CHATTER):
                self._forget_chatter(number)

    def report(self, number: int, source: int, abnormal: bool, at_us: int, since_us: int) -> None:
        """As `Engine.report`, also for a HOST. An alarm that is back after a cut has had its delay.

        The condition has been steady from `since_us`. That measures a change which is over by the
        time it is reported, as are those that came during the start.
        """
        self._end_delays()
        if at_us == NOW:
            since_us = self._ticks_us()
        key = number << 4 | source
        if key in self.delayed:
            awaited, _, began_us = self.delayed[key]
            waited_ms = elapsed(since_us, began_us) // 1000
            if abnormal != awaited and waited_ms >= self._delays.running[key][1]:
                self._end_delay(key)
        causes = self._engine.causes[number]
        delay_ms = self._schedule.delay_ms(number, abnormal)
        if delay_ms and abnormal != (causes & source != 0) and not causes & UNSURE:
            stamp = since_us if at_us == NOW else at_us
            try:
                late_ms = elapsed(self._ticks_us(), since_us) // 1000 - _DEBOUNCE_MS
                self._delays.start(key, delay_ms, min(max(late_ms, 0), _MOST_LATE_MS))
                if key not in self.delayed:
                    stamp = NOW if delay_ms > _OLDEST_STAMP_MS else stamp
                    self.delayed[key] = (abnormal, stamp, since_us)
                return
            except MemoryError:
                pass  # an alarm without its delay is better than none
        self._stop_delay(key)
        self._pass_on(key, abnormal, at_us, False)

    def call_off(self, source: int, numbers: range) -> None:
        """End the delays that are running for a source, without effect."""
        for key in list(self.delayed):
            if key & 0xF == source and key >> 4 in numbers:
                self._stop_delay(key)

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
        counts, at = self._counts[number >> 4], 2 * (number & 15)
        if counts[at + 1] >= self.chatter_limit:
            counts[at], counts[at + 1] = self._ticks_ms(), 0
            self._periods.start(number, self.chatter_period_ms)
        else:
            self._forget_chatter(number)
        return True

    def _end_delays(self) -> None:
        while (key := self._delays.take_ended()) != _NONE:
            self._end_delay(key)

    def _end_delay(self, key: int) -> None:
        abnormal, at_us, _ = self.delayed[key]
        self._stop_delay(key)
        self._pass_on(key, abnormal, at_us, True)

    def _stop_delay(self, key: int) -> None:
        self.delayed.pop(key, None)
        self._delays.stop(key)

    def _pass_on(self, key: int, abnormal: bool, at_us: int, late: bool) -> None:
        if key & 0xF != HOST:
            self._engine.report(key >> 4, key & 0xF, abnormal, at_us, late)
        elif abnormal:
            self._engine.hold(key >> 4, HOST, NOW if late else at_us)
        else:
            self._engine.release(key >> 4)

    def _follow_inhibitor(self, number: int, trips: bool) -> None:
        """Its own shelving or inhibit makes no difference."""
        for other in self._inhibitions.get(number, ()):
            abnormal = self._engine.causes[number] & (CONDITION | HELD) != 0
            self._engine.inhibit(other, number, abnormal)

    def _end_shelving(self, number: int) -> None:
        self._forget_chatter(number)  # or it would be shelved again unheard
        self._engine.shelve(number, False)

    def _count_alarm(self, kind: int, number: int, at_us: int) -> None:
        commanded = kind == events.COMMANDED and self._engine.options[number] & SCHEDULED
        if not (commanded or kind == events.ALARM_ON):
            return
        switches = self._schedule.option(number, SWITCHES)
        if not switches & (REPORT_CHATTER | SHELVE_CHATTER):
            return
        if number >> 4 not in self._counts:
            self._counts[number >> 4] = array("i", [0] * 32)
        counts, at = self._counts[number >> 4], 2 * (number & 15)
        left_ms = self.chatter_period_ms - elapsed(self._ticks_ms(), counts[at])
        if number not in self.chattering and (left_ms <= 0 or not counts[at + 1]):
            counts[at], counts[at + 1] = self._ticks_ms(), 0
            left_ms = self.chatter_period_ms
        counts[at + 1] += 1
        if counts[at + 1] < self.chatter_limit:
            return
        if number not in self.chattering:
            self._periods.start(number, left_ms)
            self.chattering.add(number)
            self._engine.tell(events.CHATTER, number, NOW)
        if switches & SHELVE_CHATTER:
            self.shelve(number)

    def _forget_chatter(self, number: int) -> None:
        if number >> 4 in self._counts:
            self._counts[number >> 4][2 * (number & 15) + 1] = 0
        self.chattering.discard(number)
        self._periods.stop(number)
