"""The ring of events at the end of the memory, and the queue before it. See docs/storage.md.

An event is a slot. Each has two bits of its lap round the ring, and the head is where they change.
The slot at the head is not counted. The log makes no transfers: the store asks it what to read and
what to commit.
"""

import struct

from tocsin import unload
from tocsin.alarms.events import (
    ALARM_OFF,
    ALARM_ON,
    ALL,
    COMMANDED,
    LAP,
    POWER_UP,
    RESET,
    SLOT,
    TRIPPED,
)
from tocsin.core.buffers import copy
from tocsin.core.viper import const, micropython, ptr8
from tocsin.storage import layout

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms import search
    from tocsin.alarms.reader import Reader
    from tocsin.storage.store import Store

PLACES = const(2048)  # that a reader names events by: the sequence number modulo this
QUEUE = const(96)  # events; the recorder's own may take two more places
COUNTED = const(0x8000)  # marks the first word of a MISSED event, whose count has 15 bits

_QUEUED = const(7)  # bytes of an event in the queue: its slot without the boot and the CRC
_LARGEST_BATCH = const(24)  # events in one commit, which must leave room in the journal
_LIFE_PER_CYCLE_S = const(316)  # 10 years, over a million write cycles
_JOURNAL_COST_S = const(9)  # the journal lasts 10 years at one commit in this time

_ALARMS = const(512)

# What the log says of an alarm from before this start.
_OPEN = const(0x01)
_CLOSED = const(0x02)
_WAS_RESET = const(0x04)  # after the event that the search has come to
# What its source says.
_LASTS = const(0x08)
_UNDECIDED = const(0x10)

_BEGUN = const(0x20)  # in the log, since this start


@micropython.viper
def _find(states: ptr8) -> int:
    """The first alarm on which the log and its source disagree, or -1."""
    for number in range(_ALARMS):
        state = states[number] & (_OPEN | _CLOSED | _LASTS | _UNDECIDED)
        if state == _OPEN or state == _CLOSED | _LASTS:
            return number
    return -1


class Episodes:
    """Sees to it that an alarm which begins in the log also ends there, whatever a power cut does.

    At each start the log is read backwards, to find the alarms that it has left open. Each gets its
    "off" now, unless its source says that it has lasted through the cut.
    """

    def __init__(self) -> None:
        self.unsettled = True  # the log may be owed events
        self._states = bytearray(_ALARMS)
        self._all_were_reset = False

    def recall(self, kind: int, number: int) -> bool:
        """Take the stored events, newest first. False if the older ones are of no interest."""
        states = self._states
        if kind == RESET and number == ALL:
            self._all_were_reset = True
        elif number >= _ALARMS or states[number] & (_OPEN | _CLOSED):
            pass
        elif kind == RESET:
            states[number] |= _WAS_RESET
        elif kind == COMMANDED:
            ended = self._all_were_reset or states[number] & _WAS_RESET
            states[number] |= _CLOSED if ended else _OPEN
        elif kind == TRIPPED or kind == ALARM_OFF:
            states[number] |= _OPEN if kind == TRIPPED else _CLOSED
        return kind != ALARM_ON  # release 0.1 stored this kind, and did not say what ends it

    def keep(self, number: int) -> None:
        """Leave the alarm as the log has it, until `decide` is called."""
        self._states[number] |= _UNDECIDED

    def decide(self, number: int, abnormal: bool) -> None:
        """Say whether an alarm from before the power cut is still abnormal."""
        self._states[number] = self._states[number] & ~_UNDECIDED | (_LASTS if abnormal else 0)
        self.unsettled = True

    def note(self, kind: int, number: int) -> None:
        """Take each event of this start that the log accepts."""
        if kind == TRIPPED:
            self._states[number] |= _BEGUN
        elif kind == ALARM_OFF:
            self._states[number] &= ~_BEGUN

    def awaits_end(self, number: int) -> bool:
        return self._states[number] & _BEGUN != 0

    def owed(self) -> int:
        """The first word of the next event that the log lacks, or 0."""
        number = _find(self._states)
        if number < 0:
            self.unsettled = False
            return 0
        state = self._states[number]
        self._states[number] = state & _BEGUN
        return (ALARM_OFF if state & _OPEN else TRIPPED) << 10 | number


class Log:
    """Takes what the panel has left of the store. A `batch` of more than 1 is for the flash."""

    def __init__(self, store: "Store", batch: int, episodes: Episodes) -> None:
        self.store = store
        self.record = store.table(1, 4)  # of the last lap completed
        self.record.fetch(0)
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
        self.stored = 0  # events of this boot
        self._address = store.free
        self.batch = batch
        self.episodes = episodes
        self._ahead = 0  # events at the front of the queue that owed ones must follow
        self.position = 0  # the sequence number that the search for open alarms has come to
        self.search: search.Search | None = None
        self.buffer = bytearray((QUEUE + 2) * _QUEUED)  # the queue
        self._taken = 0  # events in the commit that is under way
        store.log = self
        self.recover()

    def oldest(self) -> int:
        return max(1, self.newest - self.capacity + 2)

    def append(self, word: int, seconds: int, ms: int) -> None:
        """`word` is the slot's first word. The caller answers for room in the queue."""
        self.pack(self.queued, word, seconds, ms)
        self.store.idle = False

    # The rest is for the store.

    def slot_address(self, sequence: int) -> int:
        return self._address + (sequence - 1) % self.capacity * SLOT

    def recover(self) -> None:
        """Look for the head: at the start, and whenever the memory may be another."""
        from tocsin.alarms.search import Search

        unload("tocsin.alarms.search")
        self.search = Search(self)
        self.ready = False  # the head has been found

    def has_events(self) -> bool:
        """Whether `take` would return any."""
        if self.waits or not self.ready:
            return False
        if self._powered_up():
            return True
        if self.position >= self.oldest():
            return False
        if self.episodes.unsettled:
            self.insert()
        return self.queued > 0

    def take(self, size: int) -> "bytes | bytearray":
        """The slots from the head on: as many as `size` bytes hold, or a batch."""
        self._taken = 0
        if not self.has_events():
            return b""
        count = _LARGEST_BATCH if self.batch > 1 else max(size // SLOT, 0)
        ready = max(self._ahead, 1) if self.episodes.unsettled else self.queued
        self._taken = count = min(count, ready, self.capacity - self.newest % self.capacity)
        slots = bytearray()
        for index in range(count):
            slot = bytearray(SLOT)
            copy(slot, 0, self.buffer, index * _QUEUED, 2)
            struct.pack_into(b"<H", slot, 2, self.boot)
            copy(slot, 4, self.buffer, index * _QUEUED + 2, _QUEUED - 2)
            slot[LAP] |= (self.newest // self.capacity & 3) << 2
            layout.seal(slot, SLOT, self.slot_address(self.newest + 1 + index))
            slots += slot
        return slots

    def saved(self) -> None:
        """What `take` last returned is safe."""
        count = self._taken
        if not count:
            return
        if self.newest and not self.newest % self.capacity:
            self.record.put(0, struct.pack(b"<I", self.newest // self.capacity - 1))
        self.newest += count
        self._ahead = max(self._ahead - count, 0)
        self.stored += count
        self.queued -= count
        copy(self.buffer, 0, self.buffer, count * _QUEUED, self.queued * _QUEUED)

    def pack(self, index: int, word: int, seconds: int, ms: int) -> None:
        if seconds < 0:
            seconds = ms = 0
        low = ms | (seconds & 0xF) << 12
        high = seconds >> 4 & 0xFFFFFF
        struct.pack_into(
            b"<HHHB", self.buffer, index * _QUEUED, word, low, high & 0xFFFF, high >> 16
        )
        self.queued += 1

    def _powered_up(self) -> bool:
        """Whether the next event is the power-up, which goes ahead of those that are owed."""
        return self.queued > 0 and self.buffer[1] >> 2 == POWER_UP and self.batch == 1

    def insert(self) -> None:
        """Put what earlier boots have left out of the log ahead of this boot's own alarms."""
        queue = self.buffer
        at = self._ahead or int(self.queued > 0 and queue[1] >> 2 == POWER_UP)
        while self.queued < QUEUE + 2 and (word := self.episodes.owed()):
            for index in range(self.queued, at, -1):
                copy(queue, index * _QUEUED, queue, (index - 1) * _QUEUED, _QUEUED)
            self.pack(at, word, 0, 0)
            at += 1
        self._ahead = at
