"""What takes time: delays, and the count of a chattering input. Masks have a bit for each input."""

from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS

NOT_YET = const(-1)


class Timers:
    """One for each input, in any unit of ticks. Only the one that ends first is looked at."""

    def __init__(self) -> None:
        self.running = 0
        self._began = [0] * INPUTS
        self._lengths = [0] * INPUTS
        self._soonest = 0

    def start(self, index: int, now: int, length: int) -> None:
        """One that is running keeps its beginning."""
        bit = 1 << index
        others = self.running
        self.running |= bit
        self._lengths[index] = length
        if others & bit:
            self._find_soonest(now)
            return
        self._began[index] = now
        if not others or length < self._left(self._soonest, now):
            self._soonest = index

    def stop(self, index: int, now: int) -> None:
        self.running &= ~(1 << index)
        if index == self._soonest:
            self._find_soonest(now)

    def take_ended(self, now: int) -> int:
        """Stop and return the input whose time ran out first, or NOT_YET."""
        index = self._soonest
        if not self.running or elapsed(now, self._began[index]) < self._lengths[index]:
            return NOT_YET
        self.stop(index, now)
        return index

    def _left(self, index: int, now: int) -> int:
        return self._lengths[index] - elapsed(now, self._began[index])

    def _find_soonest(self, now: int) -> None:
        least = 0x3FFFFFFF
        index = 0
        while self.running >> index:
            if self.running >> index & 1:
                left = self._left(index, now)
                if left < least:
                    least = left
                    self._soonest = index
            index += 1


class Chatter:
    """Counts each input's alarms in periods. A period begins with an alarm, or after a full one."""

    def __init__(self) -> None:
        self.limit = 0
        self.period_ms = 0
        self.chattering = 0  # its count reached the limit in this period or the last
        self.periods = Timers()
        self._counts = bytearray(INPUTS)

    def count(self, index: int, now_ms: int) -> bool:
        """True if the count has reached the limit."""
        if not self.periods.running >> index & 1:
            self.periods.start(index, now_ms, self.period_ms)
        self._counts[index] = min(self._counts[index] + 1, self.limit)
        return self._counts[index] == self.limit

    def end_period(self, index: int, now_ms: int) -> None:
        if self._counts[index] >= self.limit:
            self._counts[index] = 0
            self.periods.start(index, now_ms, self.period_ms)
        else:
            self.forget(index, now_ms)

    def forget(self, index: int, now_ms: int) -> None:
        self._counts[index] = 0
        self.chattering &= ~(1 << index)
        self.periods.stop(index, now_ms)
