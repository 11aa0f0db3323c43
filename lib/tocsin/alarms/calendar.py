"""Sets the timebase's calendar time, from a master or from a clock chip. Loaded when one comes."""

from array import array

from tocsin.alarms.events import BY_CHIP, BY_MASTER
from tocsin.core import dates
from tocsin.core.dates import DAY_MS, DAY_S
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.recorder import Recorder
    from tocsin.core.interfaces import ClockChip

# The states of the chip, as Modbus has them.
_RUNNING = const(1)
_LOST = const(2)
_SILENT = const(3)

_LOWEST = (2000, 1, 1, 0, 0, 0, 0)
_HIGHEST = (2099, 12, 31, 23, 59, 59, 999)
_WORTH_LOGGING_MS = const(1000)
_READ_EVERY_S = const(3600)  # the processor's crystal can be 0.1 s out by then
_RETRY_S = const(10)
_LONGEST_TICK_S = const(3)


class Calendar:
    def __init__(self, recorder: "Recorder") -> None:
        self.chip_state = 0
        self._recorder = recorder
        self._timebase = recorder.timebase
        self._fields = array("H", bytes(2 * dates.FIELDS))
        self._logged_day = self._logged_ms = 0  # the boot's start, as the log has it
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

    def check(self) -> None:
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
        if abs(step_ms) >= _WORTH_LOGGING_MS and self._recorder.record_clock(source):
            self._logged_day = day
            self._logged_ms = ms
        return True
