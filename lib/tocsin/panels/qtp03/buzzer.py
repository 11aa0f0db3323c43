"""The buzzer: off, on or intermittent. A beep or a click turns it the other way for a moment."""

from tocsin.core.ticks import elapsed
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Clock

OFF = const(0x00)
INTERMITTENT = const(0x55)
ON = const(0xFF)

BEEP_MS = const(100)
CLICK_MS = const(30)
_PHASE_MS = const(500)


class Buzzer:
    def __init__(self, ticks_ms: "Clock") -> None:
        self.prompt = False  # on the way into the local set-up
        self._ticks_ms = ticks_ms
        self._mode = OFF
        self._on = False
        self._phase_in_ms = self._blip_ms = 0
        self._blipped_at = self._last_ms = ticks_ms()

    def sounding(self) -> bool:
        return self.prompt or self._on != (self._blip_ms > 0)

    def set(self, mode: int) -> None:
        if mode != self._mode and (mode == OFF or mode == ON or mode == INTERMITTENT):
            self._mode = mode
            self._on = mode != OFF
            self._phase_in_ms = _PHASE_MS
            self._last_ms = self._ticks_ms()

    def blip(self, ms: int) -> None:
        now_ms = self._ticks_ms()
        self._blip_ms = max(ms, self._blip_ms - elapsed(now_ms, self._blipped_at))
        self._blipped_at = now_ms

    def tick(self, now_ms: int) -> None:
        if self._blip_ms and elapsed(now_ms, self._blipped_at) >= self._blip_ms:
            self._blip_ms = 0
        if self._mode == INTERMITTENT:
            self._phase_in_ms -= elapsed(now_ms, self._last_ms)
            self._last_ms = now_ms
            if self._phase_in_ms <= 0:
                self._phase_in_ms = self._phase_in_ms % _PHASE_MS or _PHASE_MS
                self._on = not self._on
