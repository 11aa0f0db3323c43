"""Keeps a list that changes often, such as the latched alarms, without wearing the memory out.

Each change adds a cell to the current chapter of the ring. When that has grown long, a new one is
drafted further on, while changes still go to the old one. A record, the anchor, says which chapter
counts, so the switch is atomic. Only differences from the live list are written: nothing queues up,
and a change that is undone in time costs nothing.
"""

import struct

from tocsin.core.keylist import KeyList
from tocsin.core.viper import const
from tocsin.storage import layout, slots
from tocsin.storage.chapter import CELL_SIZE, STEPS, Chapter

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from tocsin.storage.store import Store
    from tocsin.storage.table import Table

_ANCHOR = "<5H"  # start, opening length, generation, highest generation used, damage seen
_ANCHOR_SIZE = const(10)
_GENERATIONS = const(0x7FFF)
_CHANGES_PER_CHAPTER = const(48)  # more would slow the start, fewer would wear the journal
_CHANGES_PER_OPENING_CELL = const(5)  # or the openings of a long list would wear the ring
_SPARE_CELLS = const(4)
_MOST_ITEMS = {32: 64, 64: 200, 128: 512}  # that the ring has room for, by the size of a page
_LOOK_AHEAD = const(9)  # unreadable cells in a row that end a chapter: more than a page


def _room(opening: int) -> int:
    """The cells that a chapter keeps for changes that come while such an opening is drafted."""
    return _SPARE_CELLS + opening // 2


def _closing_limit(chapter: Chapter, room: int) -> int:
    """Where the next chapter starts: at least `room` cells on, if this one may grow so far.

    The room mostly stays unwritten. A ring has 11 times a power of two cells, so a stride with a
    factor of 2 or 11 could spare the same cells on every round, at the cost of the others.
    """
    limit = min(chapter.limit, chapter.length + room + 3)  # such strides come three in a row
    while limit > chapter.length and not (limit % 2 and limit % 11):
        limit -= 1
    return limit


class Ledger:
    """`on_restore` is given the stored list once, before anything is written."""

    def __init__(
        self, store: "Store", live: KeyList, on_restore: "Callable[[KeyList], None]"
    ) -> None:
        self.restored = False
        self.damaged = False  # part of the list was lost, and nobody has acknowledged that
        self._store = store
        self._live = live  # the list being written
        self._followed = live  # the same, unless there is a gate
        self._gate: Table | None = None
        self._nothing = KeyList(0)
        self._on_restore = on_restore
        self._anchor = store.table(1, _ANCHOR_SIZE)
        self._anchor.fetch(0)
        self._record = bytearray(_ANCHOR_SIZE)
        self._cells = (layout.ring_end(store.memory.page) - layout.RING) // CELL_SIZE
        self._most = most = min(live.capacity, _MOST_ITEMS[store.memory.page])
        self._longest = self._cells - most // STEPS - _SPARE_CELLS  # a draft fits beside
        self._current = Chapter(live.capacity, self._cells, most)
        self._draft = Chapter(live.capacity, self._cells, most)
        self._highest = 0
        self._highest_unused = False
        self._doubted = False
        self._due_at = 0  # the length at which the next chapter is drafted
        store.ledger = self

    def follow(self, live: KeyList | None) -> None:
        """Keep that list from now on, or an empty one."""
        self._followed = live or self._nothing
        if not self._gate:
            self._live = self._followed
        self._live.changed = True

    def clear_before(self, table: "Table") -> None:
        """The table is about to change what the items mean. Store an empty list across that."""
        if self.restored:
            self._store.held = self._gate = table
            self._live = self._nothing
            self._live.changed = True

    def unsaved(self) -> bool:
        return self._live.changed

    def renew(self) -> None:
        """Write the list afresh, as what is stored may be wrong."""
        self._doubted = self.restored

    def forgive(self) -> None:
        if self.damaged:
            self.damaged = False
            self._put_anchor()

    def keep_up(self) -> "Iterator[bool]":
        """The urgent job: add each change to the current chapter."""
        yield from self._restore()
        store = self._store
        while True:
            live = self._live
            if store.awaited and not store.awaited.unsaved:
                store.awaited = None
            if not store.awaited and live.changed and not self._anchor.unsaved:
                chapter = self._current
                if not chapter.lags(live):
                    if self._gate:
                        yield self._pass_gate(self._gate)
                        continue
                    live.changed = False
                    yield True
                elif chapter.length < chapter.limit and store.claim():
                    store.memory.write(chapter.compose(live), chapter.cell, CELL_SIZE)
                    yield True
                    continue
            yield False

    def rewrite(self) -> "Iterator[bool]":
        """The idle job: draft the next chapter, and switch to it."""
        while True:
            old = self._current
            due = old.length >= self._due_at or old.length >= old.limit
            if not (self.restored and (due or self._doubted)):
                yield False
                continue
            if not (due and self._highest_unused):
                # An early draft never has the very next generation, so the anchor tells of it.
                if self._highest == old.generation:
                    self._highest += 1
                self._reserve_generation()
            while self._anchor.unsaved:
                yield False
            self._highest_unused = self._doubted = False
            old.limit = _closing_limit(old, _room(min(self._live.count, self._most) // STEPS))
            draft = self._draft
            draft.begin(
                old.start + old.limit, self._highest, min(self._cells - old.limit, self._longest)
            )
            while draft.length < draft.limit and draft.lags(self._live):
                self._store.memory.write(draft.compose(self._live), draft.cell, CELL_SIZE)
                yield True
            if draft.lags(self._live):
                self._doubted = True  # the list changed faster than the draft grew
                continue
            draft.opening = draft.length
            draft.limit = self._longest
            self._current = draft
            self._draft = old
            self._plan()
            self._reserve_generation()

    def _plan(self) -> None:
        opening = self._current.opening
        changes = max(_CHANGES_PER_CHAPTER, _CHANGES_PER_OPENING_CELL * opening)
        self._due_at = min(opening + changes, self._longest - _room(opening))

    def _pass_gate(self, table: "Table") -> bool:
        """The stored list is empty. False while the table has still to be saved."""
        self._store.held = None
        if table.unsaved:
            return False
        self._gate = None
        self.follow(self._followed)
        return True

    def _reserve_generation(self) -> None:
        """No two drafts share a generation, or cells of the first could extend the second."""
        self._highest = (self._highest + 1) & _GENERATIONS
        self._highest_unused = True
        self._put_anchor()

    def _put_anchor(self) -> None:
        chapter = self._current
        struct.pack_into(
            _ANCHOR,
            self._record,
            0,
            chapter.start,
            chapter.opening,
            chapter.generation,
            self._highest,
            self.damaged,
        )
        self._anchor.put(0, self._record)

    def _restore(self) -> "Iterator[bool]":
        chapter = self._current
        chapter.begin(0, 0, self._longest)
        if self._anchor.damaged:
            # Every generation in the ring is close to the first cell's, so go far from that.
            self._store.memory.read(layout.RING, chapter.cell, CELL_SIZE)
            yield True
            self._highest = chapter.generation = (chapter.stamp() + 0x4000) & _GENERATIONS
            self._lose()
        else:
            if self._anchor.present(0):
                fields = struct.unpack(_ANCHOR, self._anchor.data)
                chapter.start, chapter.opening, chapter.generation, self._highest = fields[:4]
                self.damaged = fields[4] != 0
            yield from self._replay(chapter)
        self._plan()
        # A cut may have ended a draft. There was none if the chapter is not due, even with a last
        # cell that has been lost since, and no early draft has reserved a generation of its own.
        self._highest_unused = (
            self._highest == (chapter.generation + 1) & _GENERATIONS
            and chapter.length + 1 < self._due_at
        )
        self.restored = True
        self._on_restore(chapter.content)

    def _replay(self, chapter: Chapter) -> "Iterator[bool]":
        """Play cells until one of another generation, or a long run of unreadable ones."""
        store = self._store
        cell = chapter.cell
        offset = 0
        lost = False
        while offset < min(max(chapter.length + _LOOK_AHEAD, chapter.opening), chapter.limit):
            address = chapter.address(offset)
            store.memory.read(address, cell, CELL_SIZE)
            yield True
            offset += 1
            verdict = slots.examine(cell, CELL_SIZE, address)
            ours = chapter.stamp() == chapter.generation
            if verdict == slots.BAD and not ours:  # perhaps only the generation is damaged
                chapter.restamp()
                if not slots.remainder(cell, 0, CELL_SIZE, address):
                    verdict = slots.GOOD | slots.MENDED
                    ours = True
            if verdict & slots.GOOD:
                if not ours:
                    break
                if chapter.play():
                    if verdict != slots.GOOD:
                        store.mended = self._doubted = True
                    lost = lost or offset > chapter.length + 1
                    chapter.length = offset
        if lost or chapter.length < chapter.opening:
            self._lose()

    def _lose(self) -> None:
        self.damaged = self._doubted = True
        self._put_anchor()
