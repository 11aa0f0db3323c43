"""Reads events back from the log, for Modbus and the history. Loaded when first needed."""

import struct

from tocsin.alarms.events import ALARM_ON, ALL, COMMANDED, MISSED, SLOT, TRIPPED
from tocsin.alarms.log import COUNTED, PLACES
from tocsin.core.buffers import fill
from tocsin.core.viper import const
from tocsin.storage import layout

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.log import Log
    from tocsin.storage.journal import Journal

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

_PATIENCE = const(3)  # checks


def long(data: bytearray, at: int, index: int) -> int:
    """The number in two words, from word `index` of the event at `at`."""
    at += 2 * index
    return data[at] << 24 | data[at + 1] << 16 | data[at + 2] << 8 | data[at + 3]


class Reader:
    """A log has one, which all that read it share."""

    def __init__(self, log: "Log") -> None:
        self.window = bytearray(SIZE * WINDOW)
        self._log = log
        self._first = self._wanted = self._fetched = 0  # what the window is being filled with
        self._unclaimed = 0  # checks for which it has been full
        log.reader = self

    def fetch(self, place: int, count: int) -> bool:
        """Call until it is True: `window` then has these events, for the moment."""
        if not self._wanted:
            self._first = place
            self._wanted = count
            self._fetched = self._unclaimed = 0
            self._log.store.idle = False
        elif place == self._first and count == self._wanted == self._fetched:
            self._wanted = 0
            return True
        return False

    def tick(self) -> None:
        """Take the window back from a user that has gone away."""
        if self._fetched == self._wanted != 0:
            self._unclaimed += 1
            if self._unclaimed >= _PATIENCE:
                self._wanted = 0

    def read(self, journal: "Journal", slot: bytearray) -> bool:
        """For the store. Makes at most one transfer, and says whether it did."""
        log = self._log
        while self._fetched < self._wanted and log.ready:
            sequence = log.newest - (log.newest - self._first - self._fetched) % PLACES
            at = self._fetched * SIZE
            fill(self.window, at, 0, SIZE)
            if sequence >= log.oldest():
                if journal.read(log.slot_address(sequence), slot, SLOT):
                    self._unpack(sequence, slot, at)
                    self._fetched += 1
                return True
            self._fetched += 1
        return False

    def _unpack(self, sequence: int, slot: bytearray, at: int) -> None:
        address = self._log.slot_address(sequence)
        lap = (sequence - 1) // self._log.capacity
        if layout.examine(slot, SLOT, address) != layout.GOOD or (slot[5] >> 2 ^ lap) & 3:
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
