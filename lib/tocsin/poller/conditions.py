"""What raises an alarm: bits or a threshold in a reply, or the lack of replies."""

from tocsin.alarms.engine import INSTRUMENT
from tocsin.core.viper import const
from tocsin.poller.codes import ABOVE, BITS
from tocsin.poller.reads import LOST, Source

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual.annunciator import Annunciator
    from tocsin.poller.reads import Read


class Silence:
    def __init__(self, annunciator: "Annunciator", reads: "list[Read]", row: list[int]) -> None:
        self.agreeing = 0
        self._annunciator = annunciator
        self._reads = reads
        self._number = row[0]
        self._relay = row[1] != 0

    def update(self, agreement: int) -> None:
        fresh = True
        for read in self._reads:
            if read.misses == LOST:
                self._annunciator.take_reading(self._number, True, self._relay)
                return
            fresh = fresh and read.fresh
        if fresh:
            self._annunciator.take_reading(self._number, False, self._relay)


class Condition:
    def __init__(self, annunciator: "Annunciator", reads: "list[Read]", row: list[int]) -> None:
        self._number, relay, self._test, on, off = row[:5]
        self.agreeing = 0
        self._annunciator = annunciator
        self._relay = relay != 0
        self._source = Source(reads, row[5:])
        self._on = (on >> 16, on & 0xFFFF)
        self._off = (off >> 16, off & 0xFFFF)

    def update(self, agreement: int) -> None:
        source = self._source
        if not agreement:
            return
        if not source.load():
            self.agreeing = 0
            return
        stands = self._annunciator.engine.causes[self._number] & INSTRUMENT != 0
        if self._test == BITS:
            abnormal = (source.low ^ self._off[1]) & self._on[1] != 0
        else:
            high, low = self._off if stands else self._on
            excess = source.high - high or source.low - low
            abnormal = excess > 0 if self._test == ABOVE else excess < 0
        self.agreeing += 1
        if abnormal == stands or self.agreeing >= agreement:
            self.agreeing = 0
            self._annunciator.take_reading(self._number, abnormal, self._relay)
