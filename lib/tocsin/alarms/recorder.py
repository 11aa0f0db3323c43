"""Takes events from whoever sees them: stamps each, and queues it for the log."""

from tocsin.alarms.episodes import Episodes
from tocsin.alarms.events import (
    ALARM_OFF,
    ALARM_ON,
    ALL,
    CALENDAR,
    CLOCK_SET,
    COMMANDED,
    LAPSED,
    LASTED,
    RETURNED,
    TRIPPED,
)
from tocsin.alarms.log import COUNTED, Log
from tocsin.alarms.throttle import QUEUE, Throttle
from tocsin.alarms.timebase import Timebase
from tocsin.core.ticks import pause
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms import calendar
    from tocsin.core.interfaces import Clock, ClockChip
    from tocsin.storage.store import Store

_CHECK_MS = const(50)
_BATCH_S = const(5)  # these two are for the flash
_FLASH_COST_S = const(10)
_LONGEST_PAUSE_S = const(256)  # between two MISSED events
_CALENDAR_EVERY = const(250)  # events, so that the ring never loses a boot's last CALENDAR


class Recorder:
    """Events can be recorded once `attach` has been called, which is before the first input."""

    def __init__(self, timebase: Timebase, ticks_ms: "Clock") -> None:
        self.timebase = timebase
        self._ticks_ms = ticks_ms
        self.calendar: calendar.Calendar | None = None
        self.episodes = Episodes()
        self._flash = False
        self._flushed_at = self._told_at = 0  # in seconds
        self._pause_s = 1
        self._date_due_at = 0  # in events of this boot

    def attach(self, store: "Store", flash: bool, chip: "ClockChip | None") -> None:
        """Call when the panel has made its tables. On the `flash`, each write blocks."""
        self.log = log = Log(store, QUEUE if flash else 1, self.episodes)
        cost_s = _FLASH_COST_S if flash else log.cost_s
        self.throttle = Throttle(log.capacity, cost_s, self._ticks_ms())
        self._flash = flash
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
        if kind == RETURNED:
            self.episodes.keep(number)
        elif kind == LASTED or kind == LAPSED:
            self.episodes.decide(number, kind == LASTED)
        else:
            self.record(kind, number, at_us)

    def record_clock(self, source: int) -> bool:
        """The timebase has been given another calendar time. False if that could not be logged."""
        admitted = self.throttle.admits(CLOCK_SET, source, self.log.queued)
        if admitted:
            self._date()
            ms = self.timebase.advance()
            self.log.append(CLOCK_SET << 10 | source, self.timebase.seconds, ms)
        return admitted

    def load_calendar(self) -> "calendar.Calendar":
        if not self.calendar:
            from tocsin.alarms.calendar import Calendar

            self.calendar = Calendar(self)
        return self.calendar

    async def run(self) -> None:
        while True:
            self._check()
            await pause(_CHECK_MS)

    def _check(self) -> None:
        log = self.log
        ms = self.timebase.advance()
        seconds = self.timebase.seconds
        self.throttle.tick(self._ticks_ms())
        log.check()
        if log.queued <= QUEUE:
            if self.throttle.missed:
                self._tell_missed(seconds, ms)
            if self.timebase.boot_day and log.appended() >= self._date_due_at:
                self._date()
        if self._flash:
            if not log.queued:
                self._flushed_at = seconds
            log.waits = seconds - self._flushed_at < _BATCH_S and log.queued < QUEUE // 2
        if self.calendar:
            self.calendar.check()

    def _tell_missed(self, seconds: int, ms: int) -> None:
        """Soon at first, and ever more rarely for as long as events go on being missed."""
        throttle = self.throttle
        count = min(throttle.missed, COUNTED - 1)
        waited_s = seconds - self._told_at
        if waited_s >= self._pause_s or count == COUNTED - 1:
            calm = waited_s > 2 * _LONGEST_PAUSE_S
            self._pause_s = 1 if calm else min(2 * self._pause_s, _LONGEST_PAUSE_S)
            self._told_at = seconds
            throttle.missed -= count
            throttle.charge()
            self.log.append(COUNTED | count, seconds, ms)

    def _date(self) -> None:
        """Where other events have their stamp, a CALENDAR has the time at which the boot began."""
        day = self.timebase.boot_day
        ms = self.timebase.boot_ms
        self.log.append(CALENDAR << 10 | day >> 11, (day & 0x7FF) << 17 | ms // 1000, ms % 1000)
        self.throttle.charge()
        self._date_due_at = self.log.appended() + min(_CALENDAR_EVERY, self.log.capacity // 2)
