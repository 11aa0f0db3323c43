"""Keeps a panel's tables, its alarm list and its event log in a memory, safe from power cuts.

The store's task opens the memory, and then does, in this order: the reads that somebody waits for,
the commits that make changes safe, the housekeeping that frees the journal again, and the scrub.
Reads are plain calls, so that they allocate nothing.
"""

from tocsin import unload
from tocsin.core.ticks import elapsed, pause, slow_turn
from tocsin.core.viper import const
from tocsin.storage import layout
from tocsin.storage.journal import CHUNK, PAYLOAD, Journal
from tocsin.storage.table import Table

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable, Iterator

    from tocsin.alarms.log import Log
    from tocsin.core.interfaces import Clock, Memory
    from tocsin.storage.journal import Between, Page
    from tocsin.storage.stored_list import StoredList
    from tocsin.storage.table import Patch

_IDLE_MS = const(5)
_ALERT_MS = const(100)  # after a change, for which the next is looked out for more often
_SCRUB_MS = const(50)  # between two records
_HASTY_SCRUB_MS = const(10)  # for one round after an outage
_USUAL_BACKLOG = const(28)  # positions of the journal
_TURN_MS = const(1)  # for each one more, housekeeping may keep a change waiting so long
_QUIET_MS = const(60)  # after a record, for which its page waits for more
_OLD_PAGE = const(26)  # positions after which a dirty page waits no longer


class Store:
    """Make the tables, the list and the log first, and then start `run`."""

    def __init__(self, memory: "Memory", panel: int, ticks_ms: "Clock") -> None:
        from tocsin.storage.opening import load

        unload("tocsin.storage.opening")
        self.load: Callable[[Store], Awaitable[None]] | None = load  # until it has run
        self.memory = memory
        self.label = b"TOC" + bytes((layout.FORMAT, panel, memory.size >> 12))
        self.foreign: bytes | None = None  # the label found if it is not ours; empty if unreadable
        self.ready = False  # the list, and every record that was fetched before, have been read
        self.erasing = False
        self.mended = False  # set when damage was put right, and cleared by whoever reports it
        self.idle = False  # cleared by a table or the log that has work for the task
        self.outages = 0  # of the memory, that have been dealt with
        self.stored_list: StoredList | None = None
        self.log: Log | None = None
        self.journal = Journal(memory)
        self.tables: list[Table] = []
        self.free = layout.LABELS  # the address of the next table
        self.labels = self.table(2, layout.LABEL_SIZE)
        self.labels.atomic = True  # so the first commit has them
        self.free = layout.tables_start(memory.page)
        self.ticks_ms = ticks_ms
        self.slot = bytearray(CHUNK)
        self._taken: list[tuple[Table, int]] = []  # the records for the next commit
        self.patches: list[Patch] = []  # theirs
        self.tied = False  # that commit starts the list afresh
        self._untidy = True  # there may be housekeeping to do
        self._changed_at = ticks_ms()  # when a change was last committed
        self._since = -1  # when a change began to wait
        self.latest = -1  # the position of the last record's commit, until all has been quiet

    def table(self, count: int, size: int, blank: int = 0) -> Table:
        """Earlier tables are served first. Until a record is present, its bytes are `blank`."""
        return self.add(Table(self, count, size, blank))

    def add(self, table: Table) -> Table:
        """Take a table that starts at `free`."""
        self.free = table.slot_address(table.count)
        if table.slot_size > CHUNK or self.free > self.memory.size:
            raise ValueError("the EEPROM is too small")
        self.memory.expect(table.slot_size)
        self.tables.append(table)
        return table

    def down(self) -> bool:
        """True while nothing can be read or saved."""
        return self.memory.failed or self.foreign is not None

    def unsaved(self) -> int:
        """How many records are not yet safe."""
        count = -self.labels.unsaved
        for table in self.tables:
            count += table.unsaved
        return count

    def busy(self) -> bool:
        """Whether a change is on its way to the memory."""
        return not self.down() and (self.changed() or self.unsaved() > 0)

    async def saved(self) -> bool:
        """Wait until every change made so far is safe. False if the memory is down."""
        stored = self.stored_list
        due = stored.due() if stored else 0
        waiting: list[tuple[Table, int]] = []
        for table in self.tables:
            if table.unsaved:
                waiting += table.unsaved_records()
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
            self.idle = False

    async def run(self) -> None:
        if self.load:
            await self.load(self)
            self.load = None
        memory, journal, stored, log = self.memory, self.journal, self.stored_list, self.log
        ticks_ms = self.ticks_ms
        await journal.roll_back()
        scrub = self._scrub(_SCRUB_MS)
        scrubbed_at, wait_ms = ticks_ms(), 0
        while True:
            if self.outages != memory.outages:
                await self.recover()
                scrub = self._scrub(_HASTY_SCRUB_MS)
                wait_ms = 0
            changed = self.changed()
            if self.read(changed):
                await self._rest()
            elif changed and (self._turn_is_over() or not self._has_housekeeping()):
                await self.commit(True)
            elif self._has_housekeeping():
                await self._keep_house()
            elif log and log.search and log.search.recall(journal, self.slot):
                await self._rest()
            elif elapsed(ticks_ms(), scrubbed_at) >= wait_ms:
                await slow_turn()
                if not self.changed():  # meanwhile
                    scrubbed_at, wait_ms = ticks_ms(), next(scrub)
                    await pause(memory.rest_ms)
            else:
                # Most turns end in this loop, so it looks at as little as it can.
                now_ms = ticks_ms()
                quiet_ms = elapsed(now_ms, self._changed_at)
                step_ms = 1 if quiet_ms < _ALERT_MS else _IDLE_MS
                left_ms = wait_ms - elapsed(now_ms, scrubbed_at)
                if self.latest >= 0:
                    left_ms = min(left_ms, _QUIET_MS - quiet_ms)
                self.idle = True
                while self.idle:
                    await pause(step_ms)
                    if (stored and stored.live.changed) or elapsed(ticks_ms(), now_ms) >= left_ms:
                        break

    def _rest(self) -> "Awaitable[None]":
        """After a read, which another may follow. A commit waits for a turn of its own."""
        rest_ms = self.memory.rest_ms
        return pause(rest_ms) if rest_ms or self.changed() else slow_turn()

    def claim(self) -> None:
        """Have the labels written with the next commit."""
        for index in (0, 1):
            self.labels.reject(index)
            self.labels.put(index, self.label)

    async def recover(self) -> None:
        """Wait for the memory. It may not hold what it did, so check or write everything again."""
        journal = self.journal
        found = await journal.read_raw(layout.LABELS, layout.LABEL_SIZE)
        self.outages = self.memory.outages
        if found == b"\xff" * layout.LABEL_SIZE and layout.LABELS not in journal.dirty:
            journal.dirty.clear()  # it is another chip, which the scrub fills from the mirrors
            self.claim()
        journal.doubted = journal.head
        self._untidy = True
        if self.log:
            self.log.recover()

    # Reading.

    def read(self, urgent: bool) -> bool:
        """Make at most one transfer, and say whether it did. `urgent` is only what is awaited."""
        for table in self.tables:
            if table.fetched:
                self.reconcile(table, table.next_to_read())
                return True
        log = self.log
        if log and log.reader and log.reader.read(self.journal, self.slot):
            return True
        if urgent:
            return False
        for table in self.tables:
            if table.to_read:
                self.reconcile(table, table.next_to_read())
                return True
        return bool(log and log.search and log.search.find(self.journal, self.slot))

    def reconcile(self, table: Table, index: int) -> bool:
        """Read a record's slot for its table. False if the memory did not answer."""
        if not self.journal.read(table.slot_address(index), self.slot, table.slot_size):
            return False
        # A label is never learnt here: it could be a torn one.
        if (table is not self.labels or table.present(index)) and table.reconcile(index, self.slot):
            self.mended = True
        return True

    def _scrub(self, period_ms: int) -> "Iterator[int]":
        """Compare every slot with its mirror in turn, which also shows that the memory is there.

        Each step is one transfer, and gives the time to wait before the next.
        """
        while True:
            for table in self.tables:
                for index in range(table.count):
                    while not self.reconcile(table, index):
                        yield 0
                    yield period_ms
            period_ms = _SCRUB_MS

    # Committing.

    def changed(self) -> bool:
        """Whether there is a record or a step to commit."""
        for table in self.tables:
            if table.to_write:
                return True
        return bool(self._taken or (self.stored_list and self.stored_list.unsaved()))

    def _turn_is_over(self) -> bool:
        """Whether a change has waited long enough. Many short waits spare it one long one.

        The list never waits. It is records that fill the journal.
        """
        if self.stored_list and self.stored_list.unsaved():
            return True
        now_ms = self.ticks_ms()
        if self._since < 0:
            self._since = now_ms
        journal = self.journal
        backlog = 0  # what the dirty pages hold up, and what their backups will take
        for page in journal.dirty.values():
            backlog = max(backlog, journal.head - page.since)
        backlog += 2 * len(journal.dirty)
        return elapsed(now_ms, self._since) >= _TURN_MS * (backlog - _USUAL_BACKLOG)

    async def commit(self, changed: bool, between: bool = False) -> None:
        """Commit the next changes if asked to, and the events that fit in the same entries.

        `between` two transfers of the housekeeping, it gives up if the journal has no room.
        """
        journal, log = self.journal, self.log
        stored = self.stored_list
        while True:
            steps = self._prepare() if changed else b""
            patches = self.patches
            payload = journal.encode(patches, steps)
            if log and (events := log.take((-len(payload) % PAYLOAD if payload else PAYLOAD) - 3)):
                patches = patches + [(log.slot_address(log.newest + 1), events)]
                payload = journal.encode(patches, steps)
            if not (patches or steps):
                await pause()
                break
            if not self.labels.present(0):
                self.claim()
            if self.labels.to_write:
                self.take(self.labels)
                continue
            entries = (len(payload) + PAYLOAD - 1) // PAYLOAD
            if not journal.has_room(entries, patches, stored.snapshot_size() if stored else 0):
                if between:
                    return
                await self._make_room()
            elif journal.head + entries > journal.tail + layout.JOURNAL_PAGES:
                await journal.commit(journal.encode([]), [])  # only a commit moves the tail
            else:
                if self._taken:
                    self.latest = journal.head
                await journal.commit(payload, patches)
                if changed:
                    self._changed_at = self.ticks_ms()
                break
        for table, index in self._taken:
            table.saved(index)
        self._taken.clear()
        self.patches.clear()
        self.tied = False
        self._untidy = True
        if changed:
            self._since = -1
            if stored:
                stored.saved()
        if log:
            log.saved()

    def _prepare(self) -> bytes:
        """Take the records that must go together, or else one. Returns the list's steps."""
        stored = self.stored_list
        if stored and stored.tied:
            self.take(stored.tied)
            stored.tied = None
            self.tied = True
        for table in self.tables:
            if table.atomic and table.to_write:
                self.take(table)
        for table in self.tables:
            if table.to_write and not self._taken:
                self._taken.append((table, table.take(self.patches)))
        return stored.take(self.tied) if stored else b""

    def take(self, table: Table) -> None:
        while table.to_write:
            self._taken.append((table, table.take(self.patches)))

    # Housekeeping.

    def _has_housekeeping(self) -> bool:
        if self.latest >= 0 and elapsed(self.ticks_ms(), self._changed_at) >= _QUIET_MS:
            self.latest = -1
            self._untidy = True
        if self._untidy:
            journal = self.journal
            # The last commit may say something that is no longer true.
            behind = journal.tail < journal.doubted or journal.lost != journal.lost_stored
            self._untidy = bool(behind or self._next() or self._snapshot_is_due())
        return self._untidy or bool(self.log and self.log.has_events())

    def _keep_house(self) -> "Awaitable[None]":
        """The next piece of housekeeping. It is awaited by the caller, which spares the stack."""
        journal, stored, log = self.journal, self.stored_list, self.log
        if self._snapshot_is_due():
            return self.snapshot(self.serve)
        page = self._next()
        pressing = page and (page.covered or page.since < self.oldest())
        if not pressing and log and log.has_events() and (log.queued > 1 or not page):
            return self.commit(bool(self._taken or (stored and stored.unsaved())))
        return journal.flush(page, self.serve) if page else journal.commit(journal.encode([]), [])

    async def serve(self) -> None:
        """Housekeeping is long, so between its transfers comes whatever somebody waits for."""
        while self.read(changed := self.changed()):
            await self._rest()
        if changed and self._turn_is_over():
            await self.commit(True, True)

    def _make_room(self) -> "Awaitable[None]":
        """Free the oldest part of the journal, with nothing else in between."""
        journal = self.journal
        page = self._next()
        if not page and journal.dirty:
            page = min(journal.dirty.values(), key=lambda page: (page.since, page.address))
        start = None if journal.unnamed else journal.snapshot
        if page and (start is None or page.covered or page.since <= start):
            return journal.flush(page, None)
        return journal.commit(journal.encode([]), []) if start is None else self.snapshot(None)

    def _next(self) -> "Page | None":
        """The dirty page to flush next, if any is not waiting for more patches.

        Covered pages go first, as one may owe that to a backup, and only the last backup counts.
        """
        log, dirty = self.log, self.journal.dirty
        filling = log.slot_address(log.newest + 1) if log else -1
        oldest = self.oldest()
        best = None
        for address in sorted(dirty):  # the same order on every runtime
            page = dirty[address]
            if page.covered:
                return page
            waits = page.latest == self.latest or 0 <= filling - address < self.memory.page
            if (page.since < oldest or not waits) and not (best and best.since <= page.since):
                best = page
        return best

    def oldest(self) -> int:
        """A page that was first patched before this position waits no longer."""
        return max(self.journal.doubted, self.journal.head - _OLD_PAGE)

    def _snapshot_is_due(self) -> bool:
        """A long list's snapshots wear the ring, so they come as late as there is room for.

        The strides share no factor with the ring's length, so snapshots fall on all pages alike.
        """
        journal = self.journal
        if not self.stored_list or journal.snapshot is None or journal.unnamed:
            return False
        size = self.stored_list.snapshot_size()
        stride = 37 if 11 * CHUNK < size <= 4 * self.memory.page else 31
        return journal.snapshot < journal.doubted or journal.head - journal.snapshot >= stride

    async def snapshot(self, between: "Between") -> None:
        if self.stored_list:
            pages = []
            for data in self.stored_list.pack(self.memory.page):
                pages.append(data)
                await pause()
            self.journal.unnamed = await self.journal.write_block(pages, between)
