"""Keeps a panel's tables and ledger in a memory, one short transfer at a time.

The work is done by jobs: generators that live as long as the store, so that it allocates nothing.
A job yields True when it has done something. If it has begun a transfer, it rests until that ends.
It yields False when it has nothing to do, and the next job has its turn.
"""

from tocsin.core.buffers import matching
from tocsin.core.ticks import elapsed, pause
from tocsin.core.viper import const
from tocsin.storage import layout, slots
from tocsin.storage.journal import Journal
from tocsin.storage.table import Table

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from tocsin.core.interfaces import Clock, Memory
    from tocsin.storage.ledger import Ledger

_LABEL_SIZE = const(6)
_FIRST_PATROL_MS = const(10)  # between two records
_PATROL_MS = const(50)


class Store:
    """Make the tables and the ledger first, and then call `step` as often as possible."""

    def __init__(self, memory: "Memory", owner: int, ticks_ms: "Clock") -> None:
        self.memory = memory
        self.label = b"TOC" + bytes((layout.FORMAT, owner, memory.size >> 12))
        self.foreign: bytes | None = None  # the label found if it is not ours; empty if unreadable
        self.ready = False  # every record that was fetched before the first step has been read
        self.erasing = False
        self.mended = False  # set when damage was put right, and cleared by whoever reports it
        self.ledger: Ledger | None = None
        self.awaited: Table | None = None  # its unsaved records go ahead of the ledger
        self.held: Table | None = None  # its records wait until the ledger lets them go
        self.on_patrol: Callable[[int], None] | None = None  # given the time, in idle moments
        self.last_job: Iterator[bool] | None = None  # the event log's
        self.renewed = False  # set when the memory may be another, and cleared by that job
        self.free = layout.ring_end(memory.page)  # the address of the next table
        self.finishing = False  # a host's record, so that the journal is free for its next
        self._ticks_ms = ticks_ms
        self._labels = Table(layout.LABELS, 2, _LABEL_SIZE)
        self._tables: list[Table] = []
        self._journal = Journal(memory)
        # Made here, so that a build can drop their code once they have ended.
        opening = self._open(self._read_label(), self._journal.recover(self._is_slot))
        self._jobs: tuple[Iterator[bool], ...] = (opening,)
        self._patrol_table = self._labels
        self._patrol_index = 0
        self._patrol_ms = _FIRST_PATROL_MS
        self._patrolled_at = ticks_ms()

    def table(self, count: int, size: int, blank: int = 0) -> Table:
        """Earlier tables are served first. Until a record is present, its bytes are `blank`."""
        return self.add(Table(self.free, count, size, blank))

    def add(self, table: Table) -> Table:
        """Take a table that starts at `free`."""
        self.free = table.slot_address(table.count)
        if table.slot_size > slots.LARGEST or self.free > self.memory.size:
            raise ValueError("the EEPROM is too small")
        self._tables.append(table)
        return table

    def down(self) -> bool:
        """True while nothing can be read or saved."""
        return self.memory.failed or self.foreign is not None

    def urgent(self) -> bool:
        ledger = self.ledger
        return self.finishing or (ledger is not None and (ledger.unsaved() or not ledger.restored))

    def unsaved(self) -> int:
        """How many records are not yet safe."""
        count = 0
        for table in self._tables:
            count += table.unsaved
        return count

    def damaged(self) -> bool:
        for table in self._tables:
            if table.damaged:
                return True
        return self.ledger is not None and self.ledger.damaged

    def discard(self) -> None:
        """The operator gives up what cannot be read: foreign data, or damaged records."""
        if self.foreign is not None:
            self.erasing = True
            return
        for table in self._tables:
            table.blank_damaged()
        if self.ledger:
            self.ledger.forgive()

    async def run(self) -> None:
        while True:
            await pause(0 if self.step() or self.memory.busy else 5)

    async def saved(self) -> bool:
        ledger = self.ledger
        while not self.down() and (self.unsaved() or (ledger and ledger.unsaved())):
            await pause()
        return not self.down()

    def step(self, brief: int = False) -> bool:
        """True if it did something. A `brief` step prepares a transfer or makes it, not both."""
        memory = self.memory
        if not memory.busy:
            for job in self._jobs:
                if next(job):
                    break
            else:
                return False
            if brief or not memory.busy:
                return True
        was_failed = memory.failed
        used = memory.step()
        if was_failed and not memory.failed:
            self._distrust()
        if not memory.busy and self.finishing and self.awaited and self.awaited.unsaved:
            self.step(True)  # takes note at once that it is safe
        return used

    def claim(self) -> bool:
        """True once the memory bears our label, which must come before any other write."""
        labels = self._labels
        if not labels.present(0):
            labels.put(0, self.label)
        return labels.present(1) or not labels.unsaved

    def _distrust(self) -> None:
        """The memory is back, but may not hold what it did."""
        self._patrol_table = self._labels
        self._patrol_index = 0
        self._patrol_ms = _FIRST_PATROL_MS
        self.renewed = True
        if self.ledger:
            self.ledger.renew()

    def _open(self, read_label: "Iterator[bool]", recover: "Iterator[bool]") -> "Iterator[bool]":
        yield from read_label
        if self.foreign is not None:
            while not self.erasing:
                yield False
            from tocsin.storage.erase import erase

            yield from erase(self.memory)
            self._labels = self._patrol_table = Table(layout.LABELS, 2, _LABEL_SIZE)
            self.foreign = None
            self.erasing = False
        yield from recover
        self.mended = self.mended or self._journal.mended
        records = self._keep_records()
        while self._queued():
            yield next(records)
        self.ready = True
        self._jobs = (records,)
        if self.ledger:
            self._jobs = (self.ledger.keep_up(), records, self.ledger.rewrite())
        if self.last_job:
            self._jobs += (self.last_job,)
        yield False

    def _read_label(self) -> "Iterator[bool]":
        """There are two copies, written one after the other, so they need no journal."""
        labels = self._labels
        slot = bytearray(labels.slot_size)
        for index in (0, 1):
            address = labels.slot_address(index)
            self.memory.read(address, slot, len(slot))
            yield True
            verdict = slots.examine(slot, len(slot), address)
            if not verdict & slots.GOOD:
                continue
            if matching(slot, 0, self.label, 0, _LABEL_SIZE) == _LABEL_SIZE:
                self.mended = index > 0 or verdict != slots.GOOD
                labels.put(0, self.label)
                labels.put(1, self.label)
                return
            if verdict == slots.GOOD and slot[:3] == self.label[:3]:
                self.foreign = bytes(slot[:_LABEL_SIZE])
                return
            verdict = slots.BAD  # garbage, such as a cut leaves, that the CRC happened to pass
        if verdict == slots.BAD:
            self.foreign = b""

    def _is_slot(self, address: int, count: int) -> bool:
        for table in self._tables:
            if table.address <= address < table.slot_address(table.count):
                return count == table.slot_size and not (address - table.address) % count
        return False

    def _queued(self) -> "Table | None":
        labels = self._labels
        if labels.queued:
            return labels
        for table in self._tables:
            if table.fetched:
                return table
        for table in self._tables:
            if table.queued and table is not self.held:
                return table if not table.unsaved or self.claim() else labels
        return None

    def _keep_records(self) -> "Iterator[bool]":
        """Read a slot, and write it if it is not as the mirror has it.

        That one step loads, saves and repairs, and never writes an unchanged value. With nothing
        queued it patrols all the slots, which also shows that the memory is still there.
        """
        memory = self.memory
        found = bytearray(slots.LARGEST)
        wanted = bytearray(slots.LARGEST)
        while True:
            table = self._queued()
            if table:
                index = table.next_queued()
            elif elapsed(self._ticks_ms(), self._patrolled_at) >= self._patrol_ms:
                table = self._patrol_table
                index = self._patrol()
            else:
                yield False
                continue
            address = table.slot_address(index)
            count = table.slot_size
            if table is self._labels or not table.differs(index):
                memory.read(address, found, count)
                yield True
            if table is self.held or (table is self._labels and not table.present(index)):
                continue  # and a label is never learnt here: it could be a torn one
            difference = table.reconcile(index, found, wanted)
            if not difference:
                continue
            if difference == slots.MENDED:
                self.mended = True
            if table is not self._labels:
                self.finishing = table is self.awaited
                if table.present(index):
                    self._journal.write(address, wanted, count)
                else:
                    self._journal.write_blank(address, wanted, count)
                yield True
                table.saved(index)
                yield True  # whatever waits for this record goes first
            memory.write(address, wanted, count)
            yield True
            table.saved(index)
            self.finishing = False

    def _patrol(self) -> int:
        """The next slot of `_patrol_table` to look at."""
        self._patrolled_at = self._ticks_ms()
        if self.on_patrol:
            self.on_patrol(self._patrolled_at)
        labels = self._labels
        if labels.present(0) and not labels.unsaved:
            labels.put(1, self.label)
        table = self._patrol_table
        index = self._patrol_index
        self._patrol_index = (index + 1) % table.count
        if not self._patrol_index:
            tables = self._tables
            following = 0 if table is labels else tables.index(table) + 1
            if following < len(tables):
                self._patrol_table = tables[following]
            else:
                self._patrol_table = labels
                self._patrol_ms = _PATROL_MS
        return index
