"""Decides which events are kept, so that chatter neither wears the memory nor hides the others.

Each source of events has a rate limit. Beyond it, its events are only counted, until it has calmed
down. All sources share a second limit, which is what the memory can bear. The last of that, like
the end of the queue, is kept for sources that have been quiet.
"""

from tocsin.alarms.events import ALARM_OFF, ALL
from tocsin.core.ticks import RateLimiter
from tocsin.core.viper import const

QUEUE = const(96)  # events; the recorder's own may take two more places

_ALARMS = const(512)  # each is a source
_PER_KIND = const(19)  # and so, of each other kind, are ALL, each number to 16, and the rest
_SOURCES = const(816)
_SOURCE_PERIOD_MS = const(10_000)
_LONGEST_BURST = const(200)
_CALM = const(2)  # periods in a row that end a silence
_QUIET = const(4)
_RESERVE = const(32)  # events


class Throttle:
    """The memory can bear an event every `cost_s` seconds."""

    def __init__(self, capacity: int, cost_s: int, now_ms: int) -> None:
        self.missed = 0  # and not yet told of
        self._burst = min(max(capacity // 4, 16), _LONGEST_BURST)
        self._allowance = 2 * (capacity + _RESERVE)
        self._sources = RateLimiter(_SOURCES, _SOURCE_PERIOD_MS, now_ms)
        self._all = RateLimiter(1, 1000 * cost_s, now_ms)

    def admits(self, kind: int, number: int, queued: int, owed: bool = False) -> bool:
        """An `owed` event ends an alarm that is in the log, and is refused only by a full queue."""
        if kind <= ALARM_OFF:
            source = number & _ALARMS - 1
        else:
            source = _ALARMS + (kind & 15) * _PER_KIND + min(number + 1 & ALL, _PER_KIND - 1)
        level = self._sources.add(source, self._burst + _CALM)
        reserve = 0 if level <= _QUIET else _RESERVE
        fits = queued + reserve < QUEUE and self._all.levels[0] + reserve < self._allowance
        if (fits and level <= self._burst) or (owed and queued < QUEUE):
            self.charge()
            return True
        self.missed = min(self.missed + 1, 0x3FFFFFFE)
        return False

    def charge(self) -> None:
        """Count an event that could not be refused."""
        self._all.add(0)

    def tick(self, now_ms: int) -> None:
        self._sources.drain(now_ms)
        self._all.drain(now_ms)
