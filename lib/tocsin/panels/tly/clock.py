"""The time of day: the recorder's, corrected by CLOF. Until it is set it starts from midnight."""

from tocsin.alarms.timebase import DAY_MS
from tocsin.core import dates
from tocsin.core.buffers import fill
from tocsin.core.viper import const
from tocsin.modbus.frames import put_words
from tocsin.panels.tly.parameters import CLOF

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.recorder import Recorder
    from tocsin.panels.tly.settings import Settings

_CORRECT_EVERY_MS = const(86_400)  # by a millisecond for each second a day


class WallClock:
    def __init__(self, recorder: "Recorder", settings: "Settings") -> None:
        self.ms = 0  # since midnight, as of the last step
        self._recorder = recorder
        self._settings = settings
        self._ahead_ms = 0  # of the recorder
        self._uncorrected_ms = 0
        self._boot_day = self._boot_ms = 0  # to notice that the recorder has been set
        self._date = bytearray(2 * dates.FIELDS)

    def digits(self) -> int:
        minutes = self.ms // 60_000
        return minutes // 60 * 100 + minutes % 60

    def set(self, digits: int) -> None:
        """The recorder, and so a clock chip, is set too if it knows the date."""
        self._ahead_ms = self._uncorrected_ms = 0
        if not self._recorder.timebase.boot_day:
            self._ahead_ms = (digits // 100 * 60 + digits % 100) * 60_000 - self._recorder_ms()
            return
        date = self._date
        calendar = self._recorder.load_calendar()
        put_words(date, 0, calendar.now(), 0, dates.FIELDS)
        fill(date, 2 * dates.HOUR, 0, 2 * (dates.FIELDS - dates.HOUR))
        date[2 * dates.HOUR + 1] = digits // 100
        date[2 * dates.MINUTE + 1] = digits % 100
        calendar.write(date, 0, 0, dates.FIELDS)

    def step(self, step_ms: int) -> None:
        timebase = self._recorder.timebase
        if timebase.boot_day != self._boot_day or timebase.boot_ms != self._boot_ms:
            self._boot_day = timebase.boot_day
            self._boot_ms = timebase.boot_ms
            self._ahead_ms = 0
        self._uncorrected_ms += step_ms
        correction = self._uncorrected_ms // _CORRECT_EVERY_MS * self._settings.values[CLOF]
        self._uncorrected_ms %= _CORRECT_EVERY_MS
        self._ahead_ms = (self._ahead_ms + correction) % DAY_MS
        self.ms = (self._recorder_ms() + self._ahead_ms) % DAY_MS

    def _recorder_ms(self) -> int:
        timebase = self._recorder.timebase
        ms = timebase.advance()
        return timebase.past_midnight(timebase.seconds, ms) % DAY_MS
