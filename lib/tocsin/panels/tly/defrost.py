"""When a defrost begins and ends."""

from tocsin.alarms.timebase import DAY_MS
from tocsin.core.viper import const
from tocsin.panels.tly.parameters import COFD, DCT, DEFE, DF1, DF6, DINT, TDCO, TEDF, TSDF
from tocsin.panels.tly.timers import LONG_AGO, STOPPED, timed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.tly.clock import WallClock
    from tocsin.panels.tly.compressor import Compressor
    from tocsin.panels.tly.probe import Probe
    from tocsin.panels.tly.settings import Settings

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
        """The same, by the clock."""
        left_ms = LONG_AGO
        for address in range(DF1, DF6 + 1):
            if self._settings.values[address] >= 0:
                past_ms = (self._clock.ms - self._settings.ms(address)) % DAY_MS
                left_ms = min(left_ms, 0 if past_ms <= step_ms + _SLACK_MS else DAY_MS - past_ms)
        return left_ms
