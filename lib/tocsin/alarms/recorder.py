"""Takes events from whoever sees them: stamps each, decides whether it is kept, and queues it."""

from tocsin.alarms import events
from tocsin.alarms.events import ALARM_OFF, ALARM_ON, ALL, COMMANDED, TRIPPED
from tocsin.alarms.log import COUNTED, QUEUE, Episodes, Log
from tocsin.core.ticks import WRAP, RateLimiter, earlier, elapsed, pause
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms import calendar
    from tocsin.core.interfaces import Clock, ClockChip
    from tocsin.storage.store import Store

_DAY_S = const(86_400)
_PAST = const(0x38000000)  # a difference of ticks from here up is negative

_ALARMS = const(512)  # each is a source
_PER_KIND = const(19)  # and so, of each other kind, are ALL, each number to 16, and the rest
_SOURCES = const(816)
_SOURCE_PERIOD_MS = const(10_000)
_LONGEST_BURST = const(200)
_CALM = const(2)  # periods in a row that end a silence
_QUIET = const(4)
_RESERVE = const(32)  # events

_CHECK_MS = const(49)  # out of step with the tasks that run every 50 ms, which keeps rounds short
_BATCH_S = const(5)  # these two are for the flash
_FLASH_COST_S = const(10)
_LONGEST_PAUSE_S = const(256)  # between two MISSED events


class Timebase:
    """The time since boot, and the calendar time at which the boot began, once known.

    Each time is two numbers, as one would outgrow a small int: seconds and milliseconds since
    boot, or days since 1970 and milliseconds since midnight.
    """

    def __init__(self, ticks_us: "Clock", started_us: int) -> None:
        self.seconds = 0  # as of the last `advance`
        self.boot_day = 0  # 0 while the calendar time is unknown
        self.boot_ms = 0
        self.ticks_us = ticks_us
        self._since = started_us

    def advance(self) -> int:
        """Call at least every 15 minutes. Returns the milliseconds past `seconds`."""
        now_us = self.ticks_us()
        age = elapsed(now_us, self._since)
        if age >= 1_000_000:
            self.seconds += age // 1_000_000
            age %= 1_000_000
            self._since = earlier(now_us, age)
        return age // 1000

    def past_second(self, at_us: int) -> int:
        """The milliseconds from `seconds` to a recent stamp, or to now for -1. May be negative."""
        age = ((at_us if at_us >= 0 else self.ticks_us()) - self._since) & WRAP
        return (age if age < _PAST else age - WRAP - 1) // 1000

    def past_midnight(self, seconds: int, ms: int) -> int:
        """Counted from the start of day `boot_day + seconds // DAY_S`, so it may exceed a day."""
        return self.boot_ms + seconds % _DAY_S * 1000 + ms


class Throttle:
    """Decides which events are kept, so that chatter neither wears the memory nor hides others.

    Each source of events has a rate limit. Beyond it, its events are only counted, until it has
    calmed down. All sources share a second limit: the memory can bear an event every `cost_s`
    seconds. The last of that, like the end of the queue, is kept for sources that have been quiet.
    """

    def __init__(self, capacity: int, cost_s: int, now_ms: int) -> None:
        self.missed = 0  # and not yet told of
        self._burst = min(max(capacity // 4, 16), _LONGEST_BURST)
        self.capacity = 2 * (capacity + _RESERVE)
        self._sources = RateLimiter(_SOURCES, _SOURCE_PERIOD_MS, now_ms)
        self.all = RateLimiter(1, 1000 * cost_s, now_ms)

    def admits(self, kind: int, number: int, queued: int, owed: bool = False) -> bool:
        """An `owed` event ends an alarm that is in the log, and is refused only by a full queue."""
        if kind <= ALARM_OFF:
            source = number & _ALARMS - 1
        else:
            source = _ALARMS + (kind & 15) * _PER_KIND + min(number + 1 & ALL, _PER_KIND - 1)
        level = self._sources.add(source, self._burst + _CALM)
        reserve = 0 if level <= _QUIET else _RESERVE
        fits = queued + reserve < QUEUE and self.all.levels[0] + reserve < self.capacity
        if (fits and level <= self._burst) or (owed and queued < QUEUE):
            self.add()
            return True
        self.missed = min(self.missed + 1, 0x3FFFFFFE)
        return False

    def add(self) -> None:
        """Count an event that could not be refused."""
        self.all.add(0)

    def tick(self, now_ms: int) -> None:
        self._sources.drain(now_ms)
        self.all.drain(now_ms)


class Recorder:
    """Events can be recorded once `attach` has been called, which is before the first input."""

    def __init__(self, timebase: Timebase, ticks_ms: "Clock") -> None:
        self.timebase = timebase
        self.ticks_ms = ticks_ms
        self.calendar: calendar.Calendar | None = None
        self.episodes = Episodes()
        self.flash = False
        self._since = 0  # the second in which the queue was last empty
        self._sent_at = 0  # that of the last MISSED event
        self._pause_s = 1

    def attach(self, store: "Store", flash: bool, chip: "ClockChip | None") -> None:
        """Call when the panel has made its tables. On the `flash`, each write blocks."""
        self.log = log = Log(store, QUEUE if flash else 1, self.episodes)
        cost_s = _FLASH_COST_S if flash else log.cost_s
        self.throttle = Throttle(log.capacity, cost_s, self.ticks_ms())
        self.flash = flash
        log.waits = flash
        if chip:
            self.load_calendar().attach(chip)

    def record(self, kind: int, number: int = 0, at_us: int = -1) -> None:
        """`at_us` is a stamp up to two minutes old, or -1 for now."""
        begins = kind == ALARM_ON or kind == COMMANDED
        log = self.log
        owed = kind == ALARM_OFF and self.episodes.awaits_end(number)
        if self.throttle.admits(ALARM_ON if begins else kind, number, log.queued, owed):
            kind = TRIPPED if kind == ALARM_ON else kind
            self.episodes.note(kind, number)
            timebase = self.timebase
            ms = timebase.past_second(at_us)
            log.append(kind << 10 | number & ALL, timebase.seconds + ms // 1000, ms % 1000)

    def follow_engine(self, kind: int, number: int, at_us: int) -> None:
        if kind == events.RETURNED:
            self.episodes.keep(number)
        elif kind == events.LASTED or kind == events.LAPSED:
            self.episodes.decide(number, kind == events.LASTED)
        else:
            self.record(kind, number, at_us)

    def load_calendar(self) -> "calendar.Calendar":
        if not self.calendar:
            from tocsin.alarms.calendar import Calendar

            self.calendar = Calendar(self)
        return self.calendar

    async def run(self) -> None:
        while True:
            self.tick()
            await pause(_CHECK_MS)

    def tick(self) -> None:
        log = self.log
        ms = self.timebase.advance()
        seconds = self.timebase.seconds
        self.throttle.tick(self.ticks_ms())
        if log.reader:
            log.reader.tick()
        if log.queued <= QUEUE:
            if self.throttle.missed:
                self.report(seconds, ms)
            if self.calendar:
                self.calendar.review()
        if self.flash:
            if not log.queued:
                self._since = seconds
            log.waits = seconds - self._since < _BATCH_S and log.queued < QUEUE // 2
        if self.calendar:
            self.calendar.tick()

    def report(self, seconds: int, ms: int) -> None:
        """Soon at first, and ever more rarely for as long as events go on being missed."""
        throttle = self.throttle
        count = min(throttle.missed, COUNTED - 1)
        waited_s = seconds - self._sent_at
        if waited_s >= self._pause_s or count == COUNTED - 1:
            calm = waited_s > 2 * _LONGEST_PAUSE_S
            self._pause_s = 1 if calm else min(2 * self._pause_s, _LONGEST_PAUSE_S)
            self._sent_at = seconds
            throttle.missed -= count
            throttle.add()
            self.log.append(COUNTED | count, seconds, ms)
