"""The ring of events at the end of the memory, and the queue before it. See docs/storage.md.

An event is a slot. Each has two bits of its lap round the ring, and the head is where they change.
The slot at the head is not counted. The log makes no transfers: the store asks it what to read and
what to commit.
"""

import struct

from tocsin.alarms.events import ALL, POWER_UP
from tocsin.core.buffers import copy
from tocsin.core.viper import const
from tocsin.storage import layout

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.episodes import Episodes
    from tocsin.alarms.reader import Reader
    from tocsin.storage.journal import Journal
    from tocsin.storage.store import Store

SLOT = const(11)
PLACES = const(2048)  # that a reader names events by: the sequence number modulo this
QUEUE = const(96)  # events; the recorder's own may take two more places
COUNTED = const(0x8000)  # marks the first word of a MISSED event, whose count has 15 bits

_LAP = const(5)  # the byte whose bits 2 and 3 are the lap's
_LARGEST_BATCH = const(24)  # events in one commit, which must leave room in the journal
_LIFE_PER_CYCLE_S = const(316)  # 10 years, over a million write cycles
_JOURNAL_COST_S = const(9)  # the journal lasts 10 years at one commit in this time


class _Search:
    """A binary search for the head, which starts from slot 0 and steps over what is not whole."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self.begin()

    def begin(self) -> None:
        self.probe = 0  # the slot to read next, or -1 at the end
        self.head = self.lap = self.boot = 0  # the last two are those of the slot before the head
        self._end = self._capacity

    def take(self, slot: bytearray, verdict: int) -> bool:
        """True once the head is known."""
        self.probe += 1
        lap = slot[_LAP] >> 2 & 3
        if verdict == layout.GOOD and (lap == self.lap or not self.head):
            self.head = self.probe
            self.lap = lap
            self.boot = slot[2] | slot[3] << 8
        elif self.probe < self._end and (verdict > layout.GOOD or self.probe == 1):
            return False  # a cut may have left slot 0 blank
        else:
            self._end = self.head and (self.head + self._end) >> 1
        self.probe = (self.head + self._end) >> 1 if self.head < self._end else -1
        return self.probe < 0


class Log:
    """Takes what the panel has left of the store. A `batch` of more than 1 is for the flash."""

    def __init__(self, store: "Store", batch: int, episodes: "Episodes") -> None:
        self._laps = store.table(1, 4)
        self._laps.fetch(0)
        self.capacity = min((store.memory.size - store.free) // SLOT, PLACES)  # in slots
        if self.capacity < 2:
            raise ValueError("the EEPROM is too small")
        # The memory lasts 10 years at one event in this time. A page takes 32 bytes at a write.
        cycles_per_lap = store.memory.page // 32 + 1
        self.cost_s = max(_JOURNAL_COST_S, _LIFE_PER_CYCLE_S * cycles_per_lap // self.capacity + 1)
        self.newest = 0  # the sequence number of the last event stored; they count from 1
        self.boot = -1  # until the head has been found
        self.queued = 0
        self.waits = False  # for more events to join a batch
        self.reader: Reader | None = None  # until somebody reads the log
        self._stored = 0
        self._address = store.free
        self._batch = batch
        self._episodes = episodes
        self._ahead = 0  # events at the front of the queue that owed ones must follow
        self._recalled = 0  # the sequence number that the search for open alarms has come to
        self._search = _Search(self.capacity)
        self._queue = bytearray((QUEUE + 2) * SLOT)
        self._taken = 0  # events in the commit that is under way
        store.log = self

    def oldest(self) -> int:
        return max(1, self.newest - self.capacity + 2)

    def append(self, what: int, seconds: int, ms: int) -> None:
        """`what` is the slot's first word. The caller answers for room in the queue."""
        self._pack(self.queued, what, seconds, ms)

    def appended(self) -> int:
        """How many events there have been in this boot."""
        return self._stored + self.queued

    # The rest is for the store. Each `..._next` makes at most one transfer, and says if it did.

    def slot_address(self, sequence: int) -> int:
        return self._address + (sequence - 1) % self.capacity * SLOT

    def head_address(self) -> int:
        return self.slot_address(self.newest + 1)

    def ready(self) -> bool:
        """Whether the head has been found."""
        return self._search.probe < 0

    def renew(self) -> None:
        """The memory may be another, so look for the head again."""
        self._search.begin()

    def search_next(self, journal: "Journal", slot: bytearray) -> bool:
        search = self._search
        if search.probe < 0:
            return False
        address = self._address + search.probe * SLOT
        answered = journal.read(address, slot, SLOT)
        if answered and search.take(slot, layout.examine(slot, SLOT, address)):
            self._resume()
        return True

    def recall_next(self, journal: "Journal", slot: bytearray) -> bool:
        """Read the log backwards after a start, for the alarms that it has left open."""
        if self._recalled < self.oldest():
            return False
        address = self.slot_address(self._recalled)
        if journal.read(address, slot, SLOT):
            self._recalled -= 1
            whole = not layout.remainder(slot, 0, SLOT, address)
            if whole and not self._episodes.recall(slot[1] >> 2, (slot[0] | slot[1] << 8) & ALL):
                self._recalled = 0
        return True

    def has_events(self) -> bool:
        """Whether `take` would return any."""
        if self.waits or self._search.probe >= 0:
            return False
        if self._powered_up():
            return True
        if self._recalled >= self.oldest():
            return False
        if self._episodes.unsettled:
            self._insert_owed()
        return self.queued > 0

    def take(self, room: int) -> bytearray:
        """The slots for `head_address`: as many as `room` bytes hold, or a batch."""
        count = 0
        if self.has_events():
            count = _LARGEST_BATCH if self._batch > 1 else max(room // SLOT, 0)
            ready = max(self._ahead, 1) if self._episodes.unsettled else self.queued
            count = min(count, ready, self.capacity - self.newest % self.capacity)
        self._taken = count
        slots = bytearray()
        for at in range(0, count * SLOT, SLOT):
            slot = self._queue[at : at + SLOT]
            struct.pack_into("<H", slot, 2, self.boot)
            slot[_LAP] |= (self.newest // self.capacity & 3) << 2
            layout.seal(slot, SLOT, self.head_address() + at)
            slots += slot
        return slots

    def saved(self) -> None:
        """What `take` last returned is safe."""
        count = self._taken
        if count and self.newest and not self.newest % self.capacity:
            self._laps.put(0, struct.pack("<I", self.newest // self.capacity - 1))
        self.newest += count
        self._ahead = max(self._ahead - count, 0)
        self._stored += count
        self.queued -= count
        copy(self._queue, 0, self._queue, count * SLOT, self.queued * SLOT)

    def _pack(self, index: int, what: int, seconds: int, ms: int) -> None:
        """Add a slot to the queue, but for its boot, lap and CRC."""
        if seconds < 0:
            seconds = ms = 0
        low = ms | (seconds & 0xF) << 12
        high = seconds >> 4 & 0xFFFFFF
        struct.pack_into(
            "<HHHHB", self._queue, index * SLOT, what, 0, low, high & 0xFFFF, high >> 16
        )
        self.queued += 1

    def _resume(self) -> None:
        """The record has the last lap completed: up to three behind the two bits in the layout."""
        search = self._search
        data = self._laps.data
        lap = data[0] | data[1] << 8 | data[2] << 16
        if search.head:
            lap += search.lap - lap & 3
        else:  # a blank chip, perhaps in place of another
            lap = max(lap, (self.newest + self.capacity - 1) // self.capacity)
        self.newest = lap * self.capacity + search.head
        if self.boot < 0:
            self.boot = search.boot + 1 & 0xFFFF
            self._recalled = self.newest

    def _powered_up(self) -> bool:
        """Whether the next event is the power-up, which goes ahead of those that are owed."""
        return self.queued > 0 and self._queue[1] >> 2 == POWER_UP and self._batch == 1

    def _insert_owed(self) -> None:
        """Put what earlier boots have left out of the log ahead of this boot's own alarms."""
        queue = self._queue
        at = self._ahead or int(self.queued > 0 and queue[1] >> 2 == POWER_UP)
        while self.queued < QUEUE + 2 and (what := self._episodes.owed()):
            for index in range(self.queued, at, -1):
                copy(queue, index * SLOT, queue, (index - 1) * SLOT, SLOT)
            self._pack(at, what, 0, 0)
            at += 1
        self._ahead = at
