"""When a defrost begins and ends: by an interval, by the time of day, or on request."""

from tocsin.core import dates
from tocsin.core.dates import DAY_MS
from tocsin.core.viper import const
from tocsin.panels.tly.parameters import CLOF, COFD, DCT, DEFE, DF1, DF6, DINT, TDCO, TEDF, TSDF
from tocsin.panels.tly.settings import LONG_AGO, STOPPED, timed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.recorder import Recorder
    from tocsin.panels.tly.inputs import Probe
    from tocsin.panels.tly.outputs import Compressor
    from tocsin.panels.tly.settings import Settings

_CORRECT_EVERY_MS = const(86_400)  # by a millisecond for each second a day


class WallClock:
    """The event log's time of day, corrected by CLOF. Until it is set it starts at midnight."""

    def __init__(self, recorder: "Recorder", settings: "Settings") -> None:
        self.ms = 0  # since midnight, as of the last step
        self._recorder = recorder
        self._settings = settings
        self._ahead_ms = 0  # of the recorder
        self._uncorrected_ms = 0
        self._boot_day = self._boot_ms = 0  # to notice that the recorder has been set

    def digits(self) -> int:
        minutes = self.ms // 60_000
        return minutes // 60 * 100 + minutes % 60

    def set(self, digits: int) -> None:
        """The recorder, and so a clock chip, is set too if it knows the date."""
        self._ahead_ms = self._uncorrected_ms = 0
        if not self._recorder.timebase.boot_day:
            self._ahead_ms = (digits // 100 * 60 + digits % 100) * 60_000 - self._recorder_ms()
            return
        calendar = self._recorder.load_calendar()
        calendar.set_by_master(
            list(calendar.now())[: dates.HOUR] + [digits // 100, digits % 100, 0, 0]
        )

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


# dCt. With 0 the interval counts all the time.
_COMPRESSOR_TIME = const(1)
_AT_EACH_STOP = const(2)

_SLACK_MS = const(500)  # by which a correction may move the clock in one step


class Defrost:
    def __init__(
        self,
        settings: "Settings",
        evaporator: "Probe",
        compressor: "Compressor",
        clock: "WallClock",
    ) -> None:
        self.on = False
        self.ended_ms = LONG_AGO  # STOPPED while it is on
        self._settings = settings
        self._evaporator = evaporator
        self._compressor = compressor
        self._clock = clock
        self._asked = False
        self._near = False  # the next is due within COFd
        self._on_ms = STOPPED
        self._interval_ms = 0

    def start(self) -> None:
        """At the next step, if it is allowed then."""
        self._asked = True

    def end(self) -> None:
        self.on = self._asked = False

    def rests_compressor(self) -> bool:
        """Just before a defrost, and while the evaporator drips after it."""
        return not self.on and (self._near or self.ended_ms < self._settings.ms(TDCO))

    def step(self, step_ms: int, allowed: bool) -> None:
        settings = self._settings
        evaporator = self._evaporator
        stopped = self._compressor.satisfied and settings.values[DCT] == _AT_EACH_STOP
        left_ms = min(self._count_interval(step_ms), self._watch_clock(step_ms))
        cold = not evaporator.good or evaporator.value < settings.values[TSDF]
        melted = evaporator.good and evaporator.value >= settings.values[TEDF]
        possible = allowed and cold and not melted
        self._near = possible and left_ms <= settings.ms(COFD)
        if (self._asked or stopped or not left_ms) and possible and not self.on:
            self.on = True
            self._interval_ms = 0
        self._asked = False
        self._on_ms = timed(self._on_ms, self.on, step_ms)
        if melted or not allowed or self._on_ms >= settings.ms(DEFE):
            self.on = False
            self._on_ms = STOPPED
        self.ended_ms = timed(self.ended_ms, not self.on, step_ms)

    def _count_interval(self, step_ms: int) -> int:
        """The time to the next defrost by interval, which is 0 for one step."""
        interval_ms = self._settings.ms(DINT)
        if self._compressor.on or self._near or self._settings.values[DCT] != _COMPRESSOR_TIME:
            self._interval_ms += step_ms
        left_ms = max(interval_ms - self._interval_ms, 0)
        if not left_ms:
            self._interval_ms = 0
        return left_ms if interval_ms else LONG_AGO

    def _watch_clock(self, step_ms: int) -> int:
        """The time to the next defrost by the time of day, which is 0 for one step."""
        left_ms = LONG_AGO
        for address in range(DF1, DF6 + 1):
            if self._settings.values[address] >= 0:
                past_ms = (self._clock.ms - self._settings.ms(address)) % DAY_MS
                left_ms = min(left_ms, 0 if past_ms <= step_ms + _SLACK_MS else DAY_MS - past_ms)
        return left_ms
