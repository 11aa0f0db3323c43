"""The ring of events at the end of the memory, and the queue before it. See docs/storage.md.

An event is a slot, written once and without the journal: a cut can spoil only the slot at the head,
which is not counted. Each has two bits of its lap round the ring, and the head is where they
change. No wrong bit is mended, as one torn slot in 750 would pass for that.
"""

import struct

from tocsin.alarms.events import ALARM_ON, ALL, COMMANDED, MISSED, POWER_UP, TRIPPED
from tocsin.alarms.throttle import QUEUE
from tocsin.core.buffers import copy, fill
from tocsin.core.viper import const, micropython, ptr8
from tocsin.modbus.frames import word
from tocsin.storage import slots

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from tocsin.alarms.episodes import Episodes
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


def long(data: bytearray, at: int, index: int) -> int:
    return word(data, at, index) << 16 | word(data, at, index + 1)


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
        if verdict == slots.GOOD and (lap == self.lap or not self.head):
            self.head = self.probe
            self.lap = lap
            self.boot = slot[2] | slot[3] << 8
        elif self.probe < self._end and (verdict > slots.GOOD or self.probe == 1):
            return False  # a cut may have left slot 0 blank
        else:
            self._end = self.head and (self.head + self._end) >> 1
        self.probe = (self.head + self._end) >> 1 if self.head < self._end else -1
        return self.probe < 0


class Log:
    """Takes what the panel has left of the store. `batch` is the most events in one write."""

    def __init__(self, store: "Store", batch: int, episodes: "Episodes") -> None:
        self._laps = store.table(1, 4)
        self.capacity = min((store.memory.size - store.free) // SLOT, PLACES)  # in slots
        if self.capacity < 2:
            raise ValueError("the EEPROM is too small")
        self.newest = 0  # the sequence number of the last event stored; they count from 1
        self.boot = -1  # until the head has been found
        self.queued = 0
        self.waits = False  # for more events to join a batch
        self.window = bytearray(SIZE * WINDOW)
        self._stored = 0
        self._store = store
        self._address = store.free
        self._batch = batch
        self._episodes = episodes
        self._ahead = 0  # events at the front of the queue that owed ones must follow
        self._recalled = 0  # the sequence number that the search for open alarms has come to
        self._search = _Search(self.capacity)
        self._queue = bytearray((QUEUE + 2) * SLOT)
        self._slot = bytearray(SLOT)
        self._first = self._wanted = self._fetched = 0  # what the window is being filled with
        self._unclaimed = 0  # checks for which it has been full
        store.last_job = self._work()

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

    def _work(self) -> "Iterator[bool]":
        """The store's last job. The search is no generator of its own, as that would allocate."""
        store = self._store
        memory = store.memory
        while not self._laps.fetch(0):
            yield False
        while True:
            if store.renewed:
                store.renewed = False
                self._search.begin()
            if self._search.probe >= 0:
                address = self._address + self._search.probe * SLOT
                memory.read(address, self._slot, SLOT)
                yield True
                if self._search.take(self._slot, slots.examine(self._slot, SLOT, address)):
                    self._resume()
            elif self._fetched < self._wanted:
                sequence = self.newest - (self.newest - self._first - self._fetched) % PLACES
                at = self._fetched * SIZE
                fill(self.window, at, 0, SIZE)
                if sequence >= self.oldest():
                    address = self._address + (sequence - 1) % self.capacity * SLOT
                    memory.read(address, self._slot, SLOT)
                    yield True
                    self._unpack(sequence, address, at)
                self._fetched += 1
            elif self._recalled >= self.oldest() and not self._powered_up():
                address = self._address + (self._recalled - 1) % self.capacity * SLOT
                memory.read(address, self._slot, SLOT)
                yield True
                self._recall(address)
            elif self._has_work() and store.claim() and (count := self._seal()):
                address = self._address + self.newest % self.capacity * SLOT
                # Each page takes a write cycle, and what is urgent can come between two.
                size = count * SLOT
                first = min(size, memory.page - address % memory.page) if count == 1 else size
                memory.write(address, self._queue, first)
                yield True
                if first < size:
                    copy(self._slot, 0, self._queue, first, size - first)
                    memory.write(address + first, self._slot, size - first)
                    yield True
                self._written(count)
            else:
                yield False

    def _resume(self) -> None:
        """The record has the last lap completed: up to three behind the two bits in the slots."""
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

    def _recall(self, address: int) -> None:
        slot = self._slot
        self._recalled -= 1
        whole = not slots.remainder(slot, 0, SLOT, address)
        if whole and not self._episodes.recall(slot[1] >> 2, (slot[0] | slot[1] << 8) & ALL):
            self._recalled = 0

    def _has_work(self) -> bool:
        return (self.queued > 0 or self._episodes.unsettled) and not self.waits

    def _insert_owed(self) -> int:
        """Put what earlier boots have left out of the log ahead of this boot's own alarms.

        Returns how many of the queue's events may be written now.
        """
        queue = self._queue
        at = self._ahead or int(self.queued > 0 and queue[1] >> 2 == POWER_UP)
        while self.queued < QUEUE + 2 and (what := self._episodes.owed()):
            for index in range(self.queued, at, -1):
                copy(queue, index * SLOT, queue, (index - 1) * SLOT, SLOT)
            at = _pack(queue, at, what, 0, 0)
            self.queued += 1
        self._ahead = at
        return max(at, 1) if self._episodes.unsettled else self.queued

    def _seal(self) -> int:
        """Make the front of the queue ready to write. Returns how many events that is."""
        slot = self._slot
        head = self.newest % self.capacity
        owes = self._episodes.unsettled and not self._powered_up()
        ready = self._insert_owed() if owes else self.queued
        count = min(ready, self._batch, self.capacity - head)
        address = self._address + head * SLOT
        for index in range(count):
            at = index * SLOT
            copy(slot, 0, self._queue, at, SLOT)
            struct.pack_into("<H", slot, 2, self.boot)
            slot[_LAP] |= (self.newest // self.capacity & 3) << 2
            slots.seal(slot, SLOT, address + at)
            copy(self._queue, at, slot, 0, SLOT)
        return count

    def _written(self, count: int) -> None:
        if self.newest and not self.newest % self.capacity:
            struct.pack_into("<I", self._slot, 0, self.newest // self.capacity - 1)
            self._laps.put(0, self._slot)
        self.newest += count
        self._ahead = max(self._ahead - count, 0)
        self._stored += count
        self.queued -= count
        copy(self._queue, 0, self._queue, count * SLOT, self.queued * SLOT)

    def _unpack(self, sequence: int, address: int, at: int) -> None:
        slot = self._slot
        lap = (sequence - 1) // self.capacity
        if slots.examine(slot, SLOT, address) != slots.GOOD or (slot[_LAP] >> 2 ^ lap) & 3:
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
