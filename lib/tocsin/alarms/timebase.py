"""The time since boot, and the calendar time at which the boot began, once that is known.

Each time is two numbers, as one would outgrow a small int: seconds and milliseconds since boot, or
days since 1970 and milliseconds since midnight.
"""

from tocsin.core.ticks import earlier, elapsed
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Clock

DAY_S = const(86_400)
DAY_MS = const(86_400_000)
_TICKS = const(0x3FFFFFFF)
_PAST = const(0x38000000)  # a difference from here up is negative


class Timebase:
    def __init__(self, ticks_us: "Clock", started_us: int) -> None:
        self.seconds = 0  # as of the last `advance`
        self.boot_day = 0  # 0 while the calendar time is unknown
        self.boot_ms = 0
        self.ticks_us = ticks_us
        self._second_at = started_us

    def advance(self) -> int:
        """Call at least every 15 minutes. Returns the milliseconds past `seconds`."""
        now_us = self.ticks_us()
        age = elapsed(now_us, self._second_at)
        if age >= 1_000_000:
            self.seconds += age // 1_000_000
            age %= 1_000_000
            self._second_at = earlier(now_us, age)
        return age // 1000

    def past_second(self, at_us: int) -> int:
        """The milliseconds from `seconds` to a recent stamp, or to now for -1. May be negative."""
        age = ((at_us if at_us >= 0 else self.ticks_us()) - self._second_at) & _TICKS
        return (age if age < _PAST else age - _TICKS - 1) // 1000

    def past_midnight(self, seconds: int, ms: int) -> int:
        """Counted from the start of day `boot_day + seconds // DAY_S`, so it may exceed a day."""
        return self.boot_ms + seconds % DAY_S * 1000 + ms
