"""Sets the timebase's calendar time, from a master or from a clock chip. Loaded when one comes."""

from array import array

from tocsin.alarms.events import CALENDAR, CLOCK_SET
from tocsin.core import dates
from tocsin.core.dates import DAY_MS, DAY_S
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.recorder import Recorder
    from tocsin.core.interfaces import ClockChip

# The numbers of a CLOCK_SET event.
BY_MASTER = const(0)
BY_CHIP = const(1)

# The states of the chip, as Modbus has them.
_RUNNING = const(1)
_LOST = const(2)
_SILENT = const(3)

_LOWEST = (2000, 1, 1, 0, 0, 0, 0)
_HIGHEST = (2099, 12, 31, 23, 59, 59, 999)
_WORTH_LOGGING_MS = const(1000)
_READ_EVERY_S = const(3600)  # the processor's crystal can be 0.1 s out by then
_DATE_EVERY = const(250)  # events, so that the ring never loses a boot's last CALENDAR
_RETRY_S = const(10)
_LONGEST_TICK_S = const(3)


class Calendar:
    def __init__(self, recorder: "Recorder") -> None:
        self.chip_state = 0
        self._recorder = recorder
        self._timebase = recorder.timebase
        self._fields = array("H", bytes(2 * dates.FIELDS))
        self._logged_day = self._logged_ms = 0  # the boot's start, as the log has it
        self._date_due_at = 0  # in events of this boot
        self._chip: ClockChip | None = None
        self._chip_behind = False  # a master has set the time since
        self._due_at = 0  # seconds since boot
        self._second = -1  # as last seen, while waiting for the next

    def attach(self, chip: "ClockChip") -> None:
        self._chip = chip
        self.chip_state = _RUNNING

    def now(self) -> "array[int]":
        timebase = self._timebase
        ms = timebase.advance()
        ms = timebase.past_midnight(timebase.seconds, ms)
        day = timebase.boot_day + timebase.seconds // DAY_S + ms // DAY_MS
        dates.spell(self._fields, day, ms % DAY_MS)
        return self._fields

    def set_by_master(self, fields: list[int]) -> bool:
        """False if there is no such time."""
        for index, value in enumerate(fields):
            self._fields[index] = value
        if not self._set(BY_MASTER):
            return False
        if not self._chip_behind:
            self._chip_behind = True
            self._wait(0)
        return True

    def tick(self) -> None:
        """The chip counts whole seconds, so it is read and written just as one begins."""
        chip = self._chip
        if not chip or self._timebase.seconds < self._due_at:
            return
        try:
            second = self.now()[dates.SECOND] if self._chip_behind else chip.second()
            if self._second < 0:
                self._second = second
                self._due_at = self._timebase.seconds
                return
            if second == self._second:
                if self._timebase.seconds <= self._due_at + _LONGEST_TICK_S:
                    return
                running = False
            elif self._chip_behind:
                chip.write(self._fields, (dates.day_of(self._fields) + 3) % 7 + 1)
                self._chip_behind = False
                running = True
            else:
                running = chip.read(self._fields) and self._set(BY_CHIP)
            self.chip_state = _RUNNING if running else _LOST
        except OSError:
            self.chip_state = _SILENT
        self._wait(_READ_EVERY_S if self.chip_state == _RUNNING else _RETRY_S)

    def review(self) -> None:
        """Log the boot's start again when that is due. The log's queue must have room."""
        log = self._recorder.log
        if self._timebase.boot_day and log.stored + log.queued >= self._date_due_at:
            self._date()

    def _record(self, source: int) -> bool:
        """The timebase has been given another calendar time. False if that could not be logged."""
        log = self._recorder.log
        admitted = self._recorder.throttle.admits(CLOCK_SET, source, log.queued)
        if admitted:
            self._date()
            ms = self._timebase.advance()
            log.append(CLOCK_SET << 10 | source, self._timebase.seconds, ms)
        return admitted

    def _date(self) -> None:
        """Where other events have their stamp, a CALENDAR has the time at which the boot began."""
        log = self._recorder.log
        day = self._timebase.boot_day
        ms = self._timebase.boot_ms
        log.append(CALENDAR << 10 | day >> 11, (day & 0x7FF) << 17 | ms // 1000, ms % 1000)
        self._recorder.throttle.add()
        self._date_due_at = log.stored + log.queued + min(_DATE_EVERY, log.capacity // 2)

    def _wait(self, seconds: int) -> None:
        self._due_at = self._timebase.seconds + seconds
        self._second = -1

    def _set(self, source: int) -> bool:
        """Make it the time in `_fields`. False if there is no such time."""
        fields = self._fields
        for index in range(dates.FIELDS):
            if not _LOWEST[index] <= fields[index] <= _HIGHEST[index]:
                return False
        day = dates.day_of(fields)
        ms = dates.ms_of(fields)
        month = fields[dates.MONTH]
        dates.spell(fields, day, ms)
        if fields[dates.MONTH] != month:
            return False
        timebase = self._timebase
        ms -= timebase.advance()
        ms -= timebase.seconds % DAY_S * 1000
        timebase.boot_day = day = day - timebase.seconds // DAY_S + ms // DAY_MS
        timebase.boot_ms = ms = ms % DAY_MS
        step_ms = max(-2, min(day - self._logged_day, 2)) * DAY_MS + ms - self._logged_ms
        if abs(step_ms) >= _WORTH_LOGGING_MS and self._record(source):
            self._logged_day = day
            self._logged_ms = ms
        return True
