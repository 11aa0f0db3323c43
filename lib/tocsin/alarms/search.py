"""Finds the head of the event log, and then reads the log backwards for the alarms left open.

The log drops this module once both are done, and imports it again after an outage of the memory.
"""

from tocsin.alarms.events import ALL, LAP, SLOT
from tocsin.core.viper import const
from tocsin.storage import layout

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.log import Log
    from tocsin.storage.journal import Journal


class Search:
    """For the store. `find` and `recall` make at most one transfer, and say whether they did."""

    def __init__(self, log: "Log") -> None:
        self.log = log
        self.position = 0  # the slot to read next
        self.head = self.lap = self.boot = 0  # the last two are those of the slot before the head
        self.end = log.capacity

    def find(self, journal: "Journal", slot: bytearray) -> bool:
        """A binary search, which starts from slot 0 and steps over what is not whole."""
        if self.log.ready:
            return False
        address = self.log.slot_address(self.position + 1)
        if journal.read(address, slot, SLOT):
            self.take(slot, layout.examine(slot, SLOT, address))
        return True

    def recall(self, journal: "Journal", slot: bytearray) -> bool:
        log = self.log
        if log.position < log.oldest():
            if log.ready:
                log.search = None
            return False
        address = log.slot_address(log.position)
        if journal.read(address, slot, SLOT):
            log.position -= 1
            whole = not layout.remainder(slot, 0, SLOT, address)
            if whole and not log.episodes.recall(slot[1] >> 2, (slot[0] | slot[1] << 8) & ALL):
                log.position = 0
        return True

    def take(self, slot: bytearray, state: int) -> None:
        self.position += 1
        lap = slot[LAP] >> 2 & 3
        if state == layout.GOOD and (lap == self.lap or not self.head):
            self.head = self.position
            self.lap = lap
            self.boot = slot[2] | slot[3] << 8
        elif self.position < self.end and (state > layout.GOOD or self.position == 1):
            return  # a cut may have left slot 0 blank
        else:
            self.end = self.head and (self.head + self.end) >> 1
        self.position = (self.head + self.end) >> 1
        if self.head >= self.end:
            self.finish()

    def finish(self) -> None:
        """The record has the last lap completed: up to three behind the two bits in the slots."""
        log = self.log
        data = log.record.data
        lap = data[0] | data[1] << 8 | data[2] << 16
        if self.head:
            lap += self.lap - lap & 3
        else:  # a blank chip, perhaps in place of another
            lap = max(lap, (log.newest + log.capacity - 1) // log.capacity)
        log.newest = lap * log.capacity + self.head
        if log.boot < 0:
            log.boot = self.boot + 1 & 0xFFFF
            log.position = log.newest
        log.ready = True
