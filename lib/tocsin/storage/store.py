"""Keeps a panel's tables, its alarm list and its event log in a memory, safe from power cuts.

The store's task does, in this order: the reads that somebody waits for, the commits that make
changes safe, the housekeeping that frees the journal again, and the scrub. Reads are plain calls,
so that they allocate nothing.
"""

from tocsin.core.ticks import elapsed, pause
from tocsin.core.viper import const
from tocsin.storage import layout
from tocsin.storage.journal import CHUNK, PAYLOAD, Journal
from tocsin.storage.replay import Replay
from tocsin.storage.table import Table

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Awaitable

    from tocsin.alarms.log import Log
    from tocsin.core.interfaces import Clock, Memory
    from tocsin.storage.journal import Between, Page
    from tocsin.storage.stored_list import StoredList
    from tocsin.storage.table import Patch

_IDLE_MS = const(5)
_ALERT_MS = const(100)  # after a commit, for which the next is looked out for more often
_SCRUB_MS = const(50)  # between two records
_HASTY_SCRUB_MS = const(10)  # for one round after an outage
_USUAL_PAGES = const(3)  # that are dirty: the log's newest, a record's, and one being flushed
_TURN_MS = const(5)  # for each page more, housekeeping may keep a change waiting so long
_QUIET_MS = const(60)  # after a record, for which its page waits for more
_OLD_PAGE = const(26)  # positions after which a dirty page waits no longer


class Store:
    """Make the tables, the list and the log first, and then start `run`."""

    def __init__(self, memory: "Memory", owner: int, ticks_ms: "Clock") -> None:
        self.memory = memory
        self.label = b"TOC" + bytes((layout.FORMAT, owner, memory.size >> 12))
        self.foreign: bytes | None = None  # the label found if it is not ours; empty if unreadable
        self.ready = False  # the list, and every record that was fetched before, have been read
        self.erasing = False
        self.mended = False  # set when damage was put right, and cleared by whoever reports it
        self.stored_list: StoredList | None = None
        self.log: Log | None = None
        self.free = layout.tables_start(memory.page)  # the address of the next table
        self.journal = Journal(memory)
        self._labels = Table(layout.LABELS, 2, layout.LABEL_SIZE)
        self._labels.atomic = True  # so the first commit has them
        self.tables = [self._labels]
        self._ticks_ms = ticks_ms
        self._slot = bytearray(layout.LARGEST)
        self._opened = False
        self._outages = 0  # of the memory, that have been dealt with
        self._records: list[tuple[Table, int]] = []  # taken for the next commit
        self._patches: list[Patch] = []  # theirs
        self._clearing = False  # that commit starts the list afresh
        self._untidy = True  # there may be housekeeping to do
        self._doubted = 0  # what the journal holds before this position must be written afresh
        self._changed_at = self._scrubbed_at = ticks_ms()
        self._committed_at = -1  # while that was a moment ago
        self._noticed_at = -1  # when a change began to wait
        self._latest_record = -1  # the position of its commit, until the memory has been quiet
        self._scrub_table = self._scrub_index = 0
        self._scrub_ms = _SCRUB_MS

    def table(self, count: int, size: int, blank: int = 0, atomic: bool = False) -> Table:
        """Earlier tables are served first. Until a record is present, its bytes are `blank`.

        All that is put into `atomic` tables between two awaits is saved together or not at all.
        That may be up to 250 bytes, which lie within 320.
        """
        table = self.add(Table(self.free, count, size, blank))
        table.atomic = atomic
        return table

    def add(self, table: Table) -> Table:
        """Take a table that starts at `free`."""
        self.free = table.slot_address(table.count)
        if table.slot_size > layout.LARGEST or self.free > self.memory.size:
            raise ValueError("the EEPROM is too small")
        self.tables.append(table)
        return table

    def down(self) -> bool:
        """True while nothing can be read or saved."""
        return self.memory.failed or self.foreign is not None

    def unsaved(self) -> int:
        """How many records are not yet safe."""
        count = -self._labels.unsaved
        for table in self.tables:
            count += table.unsaved
        return count

    async def saved(self) -> bool:
        """Wait until every change made so far is safe. False if the memory is down."""
        stored = self.stored_list
        due = stored.due() if stored else 0
        waiting = [(table, index) for table in self.tables for index in table.unsaved_records()]
        while not self.down():
            while waiting and not waiting[-1][0].is_unsaved(waiting[-1][1]):
                waiting.pop()
            if not waiting and not (stored and stored.safe < due):
                return True
            await pause(1)
        return False

    def damaged(self) -> bool:
        for table in self.tables:
            if table.damaged:
                return True
        return self.journal.lost

    def discard(self) -> None:
        """The operator gives up what cannot be read: foreign data, or damaged records."""
        if self.foreign is not None:
            self.erasing = True
            return
        for table in self.tables:
            table.blank_damaged()
        self.forgive()

    def forgive(self) -> None:
        """Acknowledge that part of the journal was lost."""
        if self.journal.lost:
            self.journal.lost = False
            self._untidy = True

    async def run(self) -> None:
        memory = self.memory
        if not self._opened:
            await self._open()
        journal = self.journal
        await journal.roll_back()
        log = self.log
        while True:
            if self._outages != memory.outages:
                await self._after_outage()
            changed = self._has_changes()
            if self._read_next(changed):
                await pause(memory.rest_ms)
            elif changed and (self._turn_is_over() or not self._has_housekeeping()):
                await self._commit(True)
            elif self._has_housekeeping():
                await self._keep_house()
            elif (log and log.recall_next(journal, self._slot)) or self._scrub_next():
                await pause(memory.rest_ms)
            else:
                await pause(1 if self._is_alert() else _IDLE_MS)

    # Opening.

    async def _open(self) -> None:
        journal = self.journal = Journal(self.memory)
        replay = Replay(journal)
        labels = await journal.read_raw(layout.LABELS, len(layout.UNFINISHED))
        found = self._find_label(labels)
        if labels != layout.UNFINISHED and not (found and found[4:] != self.label[4:]):
            await replay.load()  # after a cut, the labels may be only in the journal
            page = journal.dirty.get(layout.LABELS)
            found = self._find_label(journal.rebuild(page, labels)) if page else found
        former = found == self.label[:3] + b"\x01" + self.label[4:]
        patches: list[Patch] = []
        if former:
            from tocsin.storage.convert import read_format_1

            patches = await read_format_1(self)
        elif found is not None and found != self.label:
            self.foreign = found
            while not self.erasing:
                await pause(_SCRUB_MS)
            from tocsin.storage.convert import erase

            journal = self.journal = Journal(self.memory)
            await erase(journal)
            self.foreign = None
            self.erasing = False
        elif self.stored_list:
            await self.stored_list.load(replay.items, replay.steps())
        if found == self.label:
            self.mended = self.mended or replay.mended
            if replay.mended or journal.lost != journal.lost_stored:
                self._doubted = journal.head
            for index in (0, 1):  # the scrub compares them with the memory
                if not self._labels.present(index):  # it is, if an earlier opening raised
                    self._labels.put(index, self.label)
                    self._labels.saved(self._labels.take([]))
        if self.stored_list:
            journal.snapshot = replay.list_start() if found == self.label else journal.head
        while self._read_record(False):
            await pause(self.memory.rest_ms)
        self._outages = self.memory.outages
        self.ready = True
        if self.stored_list:
            self.stored_list.restore()
        if former:
            await self._snapshot(None)
            self._claim()
            self._take(self._labels, patches)
            await journal.commit(journal.encode(patches), patches)
            self._note_saved()
        self._opened = True

    def _find_label(self, labels: bytearray) -> bytes | None:
        """The label in these bytes, empty if they are garbage, or None if the memory is blank."""
        size = self._labels.slot_size
        for address in (0, size):
            slot = labels[address : address + size]
            verdict = layout.examine(slot, size, address)
            if verdict & layout.GOOD and slot[:3] == self.label[:3]:
                if slot[4:6] == self.label[4:] and slot[3] <= layout.FORMAT:
                    self.mended = address > 0 or verdict != layout.GOOD
                return bytes(slot[: layout.LABEL_SIZE])
        return b"" if verdict & (layout.GOOD | layout.BAD) else None

    def _claim(self) -> None:
        self._labels.put(0, self.label)
        self._labels.put(1, self.label)

    async def _after_outage(self) -> None:
        """Wait for the memory. It may not hold what it did, so check or write everything again."""
        journal = self.journal
        found = await journal.read_raw(layout.LABELS, layout.LABEL_SIZE)
        self._outages = self.memory.outages
        if found == b"\xff" * layout.LABEL_SIZE and layout.LABELS not in journal.dirty:
            journal.dirty.clear()  # it is another chip, which the scrub fills from the mirrors
            self._labels.reject(0)
            self._labels.reject(1)
            self._claim()
        self._doubted = journal.head
        self._untidy = True
        self._scrub_table = self._scrub_index = 0
        self._scrub_ms = _HASTY_SCRUB_MS
        if self.log:
            self.log.renew()

    # Reading. Each of these makes at most one transfer, and says whether it did.

    def _read_next(self, awaited_only: bool) -> bool:
        log = self.log
        if self._read_record(True) or (
            log and log.reader and log.reader.read(self.journal, self._slot)
        ):
            return True
        if awaited_only:
            return False
        return self._read_record(False) or bool(log and log.search_next(self.journal, self._slot))

    def _read_record(self, awaited_only: bool) -> bool:
        for table in self.tables:
            if table.fetched if awaited_only else table.to_read:
                self._reconcile(table, table.next_to_read())
                return True
        return False

    def _scrub_next(self) -> bool:
        """Compare every slot with its mirror in turn, which also shows that the memory is there."""
        now_ms = self._ticks_ms()
        if elapsed(now_ms, self._scrubbed_at) < self._scrub_ms:
            return False
        table = self.tables[self._scrub_table]
        if self._reconcile(table, self._scrub_index):
            self._scrubbed_at = now_ms
            self._scrub_index = (self._scrub_index + 1) % table.count
            if not self._scrub_index:
                self._scrub_table = (self._scrub_table + 1) % len(self.tables)
                if not self._scrub_table:
                    self._scrub_ms = _SCRUB_MS
        return True

    def _reconcile(self, table: Table, index: int) -> bool:
        if not self.journal.read(table.slot_address(index), self._slot, table.slot_size):
            return False
        # A label is never learnt here: it could be a torn one.
        if (table is not self._labels or table.present(index)) and table.reconcile(
            index, self._slot
        ):
            self.mended = True
        return True

    # Committing.

    def _has_changes(self) -> bool:
        for table in self.tables:
            if table.to_write:
                return True
        return bool(self._records or (self.stored_list and self.stored_list.unsaved()))

    def _is_alert(self) -> bool:
        if self._committed_at >= 0 and elapsed(self._ticks_ms(), self._committed_at) >= _ALERT_MS:
            self._committed_at = -1
        return self._committed_at >= 0

    def _turn_is_over(self) -> bool:
        """Whether a change has waited long enough. Many short waits spare it one long one."""
        if self._noticed_at < 0:
            self._noticed_at = self._ticks_ms()
        waited_ms = elapsed(self._ticks_ms(), self._noticed_at)
        return waited_ms >= _TURN_MS * (len(self.journal.dirty) - _USUAL_PAGES)

    async def _commit(self, changes: bool, may_tidy: bool = True) -> None:
        """Commit the next changes if asked to, and the events that fit in the same entries."""
        journal = self.journal
        stored = self.stored_list if changes else None
        while True:
            steps = self._take_changes() if changes else b""
            patches = self._patches[:]
            payload = journal.encode(patches, steps)
            if self.log:
                room = -len(payload) % PAYLOAD if payload else PAYLOAD
                if events := self.log.take(room - 3):
                    patches.append((self.log.head_address(), events))
            if not (patches or steps):
                await pause()
                break
            if not self._labels.present(0):
                self._claim()
            if self._labels.to_write:
                self._take(self._labels, self._patches)
                continue
            payload = journal.encode(patches, steps)
            entries = (len(payload) + PAYLOAD - 1) // PAYLOAD
            if not journal.leaves_room(entries, patches, self._snapshot_pages()):
                if not may_tidy:
                    return
                await self._make_room()
            elif journal.head + entries > journal.tail + layout.JOURNAL_PAGES:
                await journal.commit(journal.encode([]), [])  # only a commit moves the tail
            else:
                if self._records:
                    self._latest_record = journal.head
                await journal.commit(payload, patches)
                self._committed_at = self._ticks_ms()
                if changes:
                    self._changed_at = self._committed_at
                break
        self._note_saved()
        if changes:
            self._noticed_at = -1
        if stored:
            stored.saved()
        if self.log:
            self.log.saved()

    def _take_changes(self) -> "bytes | bytearray":
        """Take the records that must go together, or else one. Returns the list's steps."""
        stored = self.stored_list
        if stored and stored.tied:
            self._take(stored.tied, self._patches)
            stored.tied = None
            self._clearing = True
        for table in self.tables:
            if table.atomic:
                self._take(table, self._patches)
        for table in self.tables:
            if table.to_write and not self._records:
                self._records.append((table, table.take(self._patches)))
        return stored.take(self._clearing) if stored else b""

    def _take(self, table: Table, patches: "list[Patch]") -> None:
        while table.to_write:
            self._records.append((table, table.take(patches)))

    def _note_saved(self) -> None:
        for table, index in self._records:
            table.saved(index)
        self._records.clear()
        self._patches.clear()
        self._clearing = False
        self._untidy = True

    # Housekeeping.

    def _has_housekeeping(self) -> bool:
        if self._latest_record >= 0 and elapsed(self._ticks_ms(), self._changed_at) >= _QUIET_MS:
            self._latest_record = -1
            self._untidy = True
        if self._untidy:
            self._untidy = bool(self._next_page() or self._snapshot_is_due() or self._is_behind())
        return self._untidy or bool(self.log and self.log.has_events())

    def _keep_house(self) -> "Awaitable[None]":
        """The next piece of housekeeping. It is awaited by the caller, which spares the stack."""
        journal = self.journal
        log = self.log
        page = self._next_page()
        if self._snapshot_is_due():
            return self._snapshot(self._between)
        pressing = page and (page.covered or self._is_old(page))
        if not pressing and log and log.has_events() and (log.queued > 1 or not page):
            return self._commit(
                bool(self._records or (self.stored_list and self.stored_list.unsaved()))
            )
        return (
            journal.flush(page, self._between) if page else journal.commit(journal.encode([]), [])
        )

    async def _between(self) -> None:
        """Housekeeping is long, so between its transfers comes whatever somebody waits for."""
        while self._read_next(self._has_changes()):
            await pause(self.memory.rest_ms)
        if self._has_changes() and self._turn_is_over():
            await self._commit(True, False)

    async def _make_room(self) -> None:
        """Free the oldest part of the journal, with nothing else in between."""
        journal = self.journal
        page = self._next_page()
        if not page and journal.dirty:
            page = min(journal.dirty.values(), key=lambda page: (page.since, page.address))
        start = None if journal.unnamed else journal.snapshot
        if page and (start is None or page.covered or page.since <= start):
            await journal.flush(page, None)
        elif start is not None:
            await self._snapshot(None)
        else:
            await journal.commit(journal.encode([]), [])

    def _next_page(self) -> "Page | None":
        """The dirty page to flush next, if any is not waiting for more patches.

        Covered pages go first, as one may owe that to a backup, and only the last backup counts.
        """
        filling = self.log.head_address() if self.log else -1
        best = None
        for address in sorted(self.journal.dirty):  # the same order on every runtime
            page = self.journal.dirty[address]
            if page.covered:
                return page
            waits = page.latest == self._latest_record or 0 <= filling - address < self.memory.page
            if (self._is_old(page) or not waits) and not (best and best.since <= page.since):
                best = page
        return best

    def _is_old(self, page: "Page") -> bool:
        return page.since < max(self._doubted, self.journal.head - _OLD_PAGE)

    def _is_behind(self) -> bool:
        """Whether the last commit says something that is no longer true."""
        journal = self.journal
        return journal.tail < self._doubted or journal.lost != journal.lost_stored

    def _snapshot_pages(self) -> int:
        return -(-self.stored_list.snapshot_size() // self.memory.page) if self.stored_list else 0

    def _snapshot_is_due(self) -> bool:
        """A long list's snapshots wear the ring, so they come as late as there is room for.

        The strides share no factor with the ring's length, so snapshots fall on all pages alike.
        """
        journal = self.journal
        if not self.stored_list or journal.snapshot is None or journal.unnamed:
            return False
        size = self.stored_list.snapshot_size()
        stride = 31 if size <= 11 * CHUNK else 37 if self._snapshot_pages() <= 4 else 31
        return journal.snapshot < self._doubted or journal.head - journal.snapshot >= stride

    async def _snapshot(self, between: "Between") -> None:
        if self.stored_list:
            self.journal.unnamed = await self.journal.write_block(
                self.stored_list.stored.pack(), between
            )
