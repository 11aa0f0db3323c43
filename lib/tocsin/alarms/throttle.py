"""Decides which events are kept, so that chatter neither wears the memory nor hides the others.

Each event adds to the debt of its source, which time pays off. A source with too high a debt is
only counted, until it has calmed down. All sources share a credit that grows as fast as the memory
can bear, and the last of it, like the end of the queue, is for those that have been quiet.
"""

from tocsin.alarms.events import ALARM_OFF, ALL
from tocsin.core.viper import const, micropython, ptr8

QUEUE = const(96)  # events; the recorder's own may take two more places

_ALARMS = const(512)  # each is a source
_PER_KIND = const(19)  # and so, of each other kind, are ALL, each number to 16, and the rest
_SOURCES = const(816)
_REPAYMENT_S = const(10)
_LONGEST_BURST = const(200)
_CALM = const(2)  # repayments in a row that end a silence
_QUIET = const(4)
_RESERVE = const(32)  # events


@micropython.viper
def _repay(debts: ptr8, count: int, amount: int) -> int:
    for source in range(count):
        debt = debts[source] - amount
        debts[source] = debt if debt > 0 else 0
    return 0


class Throttle:
    """The memory can bear an event every `cost_s` seconds."""

    def __init__(self, capacity: int, cost_s: int) -> None:
        self.missed = 0  # and not yet told of
        self._burst = min(max(capacity // 4, 16), _LONGEST_BURST)
        self._cost_s = cost_s
        self._credit_s = self._full_s = 2 * (capacity + _RESERVE) * cost_s
        self._debts = bytearray(_SOURCES)
        self._repaid_at = 0

    def admits(self, kind: int, number: int, queued: int, owed: bool = False) -> bool:
        """An `owed` event ends an alarm that is in the log, and is refused only by a full queue."""
        if kind <= ALARM_OFF:
            source = number & _ALARMS - 1
        else:
            source = _ALARMS + (kind & 15) * _PER_KIND + min(number + 1 & ALL, _PER_KIND - 1)
        debt = self._debts[source]
        if debt < self._burst + _CALM:
            self._debts[source] = debt + 1
        reserve = 0 if debt < _QUIET else _RESERVE
        cost_s = self._cost_s
        fits = debt < self._burst and queued + reserve < QUEUE and self._credit_s > reserve * cost_s
        if fits or (owed and queued < QUEUE):
            self._credit_s -= cost_s
            return True
        if self.missed < 0x3FFFFFFF:
            self.missed += 1
        return False

    def charge(self) -> None:
        """For an event that could not be refused."""
        self._credit_s -= self._cost_s

    def tick(self, seconds: int) -> None:
        periods = (seconds - self._repaid_at) // _REPAYMENT_S
        if periods:
            self._repaid_at += periods * _REPAYMENT_S
            self._credit_s = min(self._credit_s + periods * _REPAYMENT_S, self._full_s)
            _repay(self._debts, _SOURCES, periods)
