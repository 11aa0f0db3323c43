"""The ring of events at the end of the memory, and the queue before it. See docs/storage.md.

An event is a slot. Each has two bits of its lap round the ring, and the head is where they change.
The slot at the head is not counted. The log makes no transfers: the store asks it what to read and
what to commit.
"""

import struct

from tocsin.alarms.events import ALARM_ON, ALL, COMMANDED, MISSED, POWER_UP, TRIPPED
from tocsin.alarms.throttle import QUEUE
from tocsin.core.buffers import copy, fill
from tocsin.core.viper import const, micropython, ptr8
from tocsin.storage import layout

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.episodes import Episodes
    from tocsin.storage.journal import Journal
    from tocsin.storage.store import Store

SLOT = const(11)
PLACES = const(2048)  # that a reader names events by: the sequence number modulo this
COUNTED = const(0x8000)  # marks the first word of a MISSED event, whose count has 15 bits

# An event as it is read: 16 Modbus words, of which SEQUENCE and SECONDS take two.
WORDS = const(16)
SIZE = const(32)
SEQUENCE = const(0)
KIND = const(2)
NUMBER = const(3)
BOOT = const(4)
SECONDS = const(5)
MS = const(7)
DAMAGED = const(0xFFFF)  # as a kind
WINDOW = const(9)  # events: as many as one Modbus request can touch

_LAP = const(5)  # the byte whose bits 2 and 3 are the lap's
_PATIENCE = const(3)  # checks
_LARGEST_BATCH = const(24)  # events in one commit, which must leave room in the journal
_LIFE_PER_CYCLE_S = const(316)  # 10 years, over a million write cycles
_JOURNAL_COST_S = const(9)  # the journal lasts 10 years at one commit in this time


def long(data: bytearray, at: int, index: int) -> int:
    """The number in two words, from word `index` of the event at `at`."""
    at += 2 * index
    return data[at] << 24 | data[at + 1] << 16 | data[at + 2] << 8 | data[at + 3]


@micropython.viper
def _pack(queue: ptr8, index: int, what: int, seconds: int, ms: int) -> int:
    """Fill a slot, but for its boot, lap and CRC. Returns the next index."""
    if seconds < 0:
        seconds = ms = 0
    at = index * SLOT
    queue[at] = what & 0xFF
    queue[at + 1] = what >> 8
    queue[at + 4] = ms & 0xFF
    queue[at + 5] = (ms >> 8 | seconds << 4) & 0xFF
    for byte in range(at + 6, at + 9):
        queue[byte] = seconds >> 4 & 0xFF
        seconds >>= 8
    return index + 1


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
        self.window = bytearray(SIZE * WINDOW)
        self._stored = 0
        self._address = store.free
        self._batch = batch
        self._episodes = episodes
        self._ahead = 0  # events at the front of the queue that owed ones must follow
        self._recalled = 0  # the sequence number that the search for open alarms has come to
        self._search = _Search(self.capacity)
        self._queue = bytearray((QUEUE + 2) * SLOT)
        self._taken = 0  # events in the commit that is under way
        self._first = self._wanted = self._fetched = 0  # what the window is being filled with
        self._unclaimed = 0  # checks for which it has been full
        store.log = self

    def oldest(self) -> int:
        return max(1, self.newest - self.capacity + 2)

    def append(self, what: int, seconds: int, ms: int) -> None:
        """`what` is the slot's first word. The caller answers for room in the queue."""
        self.queued = _pack(self._queue, self.queued, what, seconds, ms)

    def appended(self) -> int:
        """How many events there have been in this boot."""
        return self._stored + self.queued

    def fetch(self, place: int, count: int) -> bool:
        """Call until it is True: `window` then has these events, for the moment."""
        if not self._wanted:
            self._first = place
            self._wanted = count
            self._fetched = self._unclaimed = 0
        elif place == self._first and count == self._wanted == self._fetched:
            self._wanted = 0
            return True
        return False

    def check(self) -> None:
        """Take the window back from a reader that has gone away."""
        if self._fetched == self._wanted != 0:
            self._unclaimed += 1
            if self._unclaimed >= _PATIENCE:
                self._wanted = 0

    # The rest is for the store. Each `..._next` makes at most one transfer, and says if it did.

    def head_address(self) -> int:
        return self._address_of(self.newest + 1)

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

    def fetch_next(self, journal: "Journal", slot: bytearray) -> bool:
        while self._fetched < self._wanted and self._search.probe < 0:
            sequence = self.newest - (self.newest - self._first - self._fetched) % PLACES
            at = self._fetched * SIZE
            fill(self.window, at, 0, SIZE)
            if sequence >= self.oldest():
                if journal.read(self._address_of(sequence), slot, SLOT):
                    self._unpack(sequence, slot, at)
                    self._fetched += 1
                return True
            self._fetched += 1
        return False

    def recall_next(self, journal: "Journal", slot: bytearray) -> bool:
        """Read the log backwards after a start, for the alarms that it has left open."""
        if self._recalled < self.oldest():
            return False
        address = self._address_of(self._recalled)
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

    def _address_of(self, sequence: int) -> int:
        return self._address + (sequence - 1) % self.capacity * SLOT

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
            at = _pack(queue, at, what, 0, 0)
            self.queued += 1
        self._ahead = at

    def _unpack(self, sequence: int, slot: bytearray, at: int) -> None:
        address = self._address_of(sequence)
        lap = (sequence - 1) // self.capacity
        if layout.examine(slot, SLOT, address) != layout.GOOD or (slot[_LAP] >> 2 ^ lap) & 3:
            struct.pack_into(">IH", self.window, at, sequence, DAMAGED)
            return
        what = slot[0] | slot[1] << 8
        kind = MISSED if what & COUNTED else what >> 10
        struct.pack_into(
            ">IHHHIH",
            self.window,
            at,
            sequence,
            ALARM_ON if kind == TRIPPED or kind == COMMANDED else kind,
            what ^ COUNTED if what & COUNTED else what & ALL,
            slot[2] | slot[3] << 8,
            slot[5] >> 4 | slot[6] << 4 | slot[7] << 12 | slot[8] << 20,
            slot[4] | (slot[5] & 3) << 8,
        )
