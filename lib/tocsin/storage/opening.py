"""Opens a store at the start: checks its labels, replays its journal and loads the alarm list.

The store drops this module once it is open.
"""

import struct

from tocsin import unload
from tocsin.core.buffers import copy, crc16, mend
from tocsin.core.ticks import pause
from tocsin.core.viper import const
from tocsin.storage import layout
from tocsin.storage.journal import (
    BACKUP,
    CHUNK,
    HEADER,
    LAST,
    LOST,
    POSITIONS,
    SNAPSHOT,
    STEP,
    Journal,
    entry_hash,
)
from tocsin.storage.layout import JOURNAL_PAGES

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.storage.journal import Block
    from tocsin.storage.store import Store
    from tocsin.storage.stored_list import StoredList

_SIZE = const(0x1F)  # the bits of the first byte that hold the entry's size less one
_SHORTEST = const(7)
_COMMITS_PER_PAUSE = const(4)
_ITEMS_PER_PAUSE = const(16)
_ERASING_MS = const(50)  # between two looks at whether the operator has given foreign data up
_APPEND = const(0x8000)  # the step that puts an item last


async def load(store: "Store") -> None:
    """If it raises, it can be called again."""
    label, stored = store.label, store.stored_list
    journal = store.journal = Journal(store.memory)
    replay = Replay(journal)
    labels = await journal.read_raw(layout.LABELS, len(layout.UNFINISHED))
    found = identity(store, labels)
    if labels != layout.UNFINISHED and not (found and found[4:] != label[4:]):
        await replay.load()  # after a cut, the labels may be only in the journal
        page = journal.dirty.get(layout.LABELS)
        found = identity(store, journal.rebuild(page, labels)) if page else found
    former = found == label[:3] + b"\x01" + label[4:]
    if found is None or found == label:
        await restore(stored, replay.items, replay.steps())
    else:
        if not former:
            store.foreign = found
            while not store.erasing:
                await pause(_ERASING_MS)
        from tocsin.storage import convert

        unload("tocsin.storage.convert")
        if former:
            patches, steps = await convert.read(store)
            await restore(stored, bytearray(), steps)
        else:
            journal = store.journal = Journal(store.memory)
            await convert.clear(journal)
            store.foreign = None
            store.erasing = False
    if found == label:
        store.mended = store.mended or replay.mended
        if replay.mended or journal.lost != journal.lost_stored:
            journal.doubted = journal.head
        for index in (0, 1):  # the scrub compares them with the memory
            if not store.labels.present(index):  # it is, if an earlier opening raised
                store.labels.put(index, label)
                store.labels.saved(store.labels.take([]))
    if stored:
        journal.snapshot = replay.start() if found == label else journal.head
    for table in store.tables:
        while table.to_read:
            store.reconcile(table, table.next_to_read())
            await pause(store.memory.rest_ms)
    store.outages = store.memory.outages
    store.ready = True
    if stored:
        stored.restore()
    if former:
        await convert.commit(store, patches)


def identity(store: "Store", labels: bytearray) -> bytes | None:
    """The label in these bytes, empty if they are garbage, or None if the memory is blank."""
    size = store.labels.slot_size
    for address in (0, size):
        slot = labels[address : address + size]
        verdict = layout.examine(slot, size, address)
        if verdict & layout.GOOD and slot[:3] == store.label[:3]:
            if slot[4:6] == store.label[4:] and slot[3] <= layout.FORMAT:
                store.mended = address > 0 or verdict != layout.GOOD
            return bytes(slot[: layout.LABEL_SIZE])
    return b"" if verdict & (layout.GOOD | layout.BAD) else None


async def restore(stored_list: "StoredList | None", snapshot: bytearray, steps: list[int]) -> None:
    """Make the stored list from a snapshot, as `stored_list.py` packs it, and the steps since."""
    if not stored_list:
        return
    stored = stored_list.stored
    stored.clear()
    waiting = bits = flags = 0
    for byte in snapshot:
        waiting |= byte << bits
        bits += 8
        width = 13 if waiting & 1 else 10
        if bits >= width:
            if waiting & 1:
                flags = waiting >> 1 & 0xE00
            stored_list.apply(_APPEND | flags | waiting >> 1 & 0x1FF)
            waiting >>= width
            bits -= width
            if not stored.count % _ITEMS_PER_PAUSE:
                await pause()
    for done, step in enumerate(steps):
        stored_list.apply(step)
        if not done % _ITEMS_PER_PAUSE:
            await pause()


def examine(data: bytearray, crc: int) -> int:
    """0 if a block is damaged, 1 if it is whole, and 2 if one wrong bit has been put right."""
    whole = data + struct.pack(b"<H", crc)
    wrong = crc16(whole, 0, len(whole), 0xFFFF)
    if not wrong or not mend(whole, len(whole), wrong):
        return int(not wrong)
    copy(data, 0, whole, 0, len(data))
    return 2


def _position(data: bytearray) -> int:
    return (data[2] | data[3] << 8) & ~LOST


def _back(data: bytearray) -> int:
    """How far the tail is behind the entry."""
    return (data[0] | data[1] << 8) >> 6 & 0x3F


def _may_be_at(header: bytearray, position: int) -> bool:
    """Whether a header has that position, or would have but for one wrong bit."""
    wrong = _position(header) ^ position % POSITIONS
    return not wrong & wrong - 1


class Replay:
    """`load` does it all. The other methods make no transfers, so they serve for an image too."""

    def __init__(self, journal: "Journal") -> None:
        self.mended = False
        self.snapshot: Block | None = None  # the last that was named
        self.items = bytearray()  # its bytes
        self.backup: Block | None = None  # the last; only its page can have been cut short
        self._address = 0  # of that page
        self.journal = journal
        self._taken: list[tuple[int, bytearray]] = []  # each with its commit's position
        self.entries: dict[int, bytearray] = {}  # by position
        self.damaged: list[int] = []  # the positions of those that had a wrong bit
        self._sent = 0  # bytes on the bus since the last pause
        self._near = -1  # a position that has been found; all the others are close to it

    async def load(self) -> None:
        await self.scan()
        for done, (position, payload) in enumerate(self.commits()):
            self.apply(position, payload)
            if not done % _COMMITS_PER_PAUSE:
                await pause()
        if self.backup:
            self.restore(await self.block(self.backup))
        if self.snapshot:
            self.unpack(await self.block(self.snapshot))

    def take(self, page: int, data: bytearray, damaged: bool = False) -> bool:
        """Keep the entry of a page, if these bytes are one."""
        size = len(data)
        wrong = crc16(data, 0, size, self.journal.address(page))
        if size < _SHORTEST or (wrong and not (damaged and mend(data, size, wrong))):
            return False
        position = _position(data)
        fits = data[0] & _SIZE == size - 1 and position % JOURNAL_PAGES == page
        if not fits or entry_hash(data, size - 3) != data[size - 3]:
            return False
        if self._near < 0:
            self._near = position + POSITIONS
        position = self._unwrap(position)
        self.entries[position] = data
        if wrong:
            self.damaged.append(position)
        return True

    def mend(self, page: int, data: bytearray) -> None:
        """The same from the page's first 32 bytes, with one wrong bit, even in the size."""
        for wrong in (0, 1, 2, 4, 8, 16):
            if self.take(page, data[: (data[0] & _SIZE ^ wrong) + 1], True):
                return

    def commits(self) -> list[tuple[int, bytearray]]:
        """Set the journal's positions. Returns each live commit's position and payload in order."""
        journal = self.journal
        entries = self.entries
        ends = [position for position in entries if entries[position][0] & LAST]
        if not ends:
            return []
        position = journal.last = max(ends)
        journal.head = journal.opened_at = position + 1
        journal.tail = position - _back(entries[position])
        journal.lost = journal.lost_stored = entries[position][3] << 8 & LOST != 0
        found = []
        payload = None  # of the commit whose end has been seen
        while position >= journal.tail:
            data = entries.get(position)
            gap = data[1] >> 4 if data else 0  # only a commit's first entry has one
            if not data:
                journal.lost = True
                payload = None
            elif data[0] & LAST:
                payload = data[HEADER:-3]
            elif payload is not None:
                payload = data[HEADER:-3] + payload
            if gap and payload is not None:
                found.append((position, payload))
                payload = None
            self.mended = self.mended or position in self.damaged
            position -= gap or 1
        found.reverse()
        return found

    def apply(self, position: int, payload: bytearray) -> None:
        at = 0
        while at < len(payload):
            kind = payload[at]
            if kind < STEP:
                address = payload[at + 1] | payload[at + 2] << 8
                self.journal.patch(address, payload[at + 3 : at + 3 + kind], position)
                at += 3 + kind
            elif kind < SNAPSHOT:
                self._taken.append((position, payload[at : at + 2]))
                at += 2
            else:
                back, length, crc = struct.unpack_from(b"<BHH", payload, at + 1)
                at += 6
                if kind != BACKUP:
                    self.snapshot = (position - back, length, crc)
                    continue
                self._address, since = struct.unpack_from(b"<HB", payload, at)
                at += 3
                # Once the tail has passed the page's first patch, its flush was complete.
                live = position - since >= self.journal.tail
                self.backup = (position - back, length, crc) if live else None

    def restore(self, data: bytearray) -> None:
        """Put the backup under its page's patches, so that nothing depends on the page itself."""
        journal = self.journal
        page = journal.dirty.get(self._address)
        if page and self.backup and examine(data, self.backup[2]):
            journal.patch(page.address, journal.rebuild(page, data), page.latest)

    def unpack(self, data: bytearray) -> None:
        verdict = examine(data, self.snapshot[2]) if self.snapshot else 0
        self.mended = self.mended or verdict > 1
        if verdict:
            self.items = data
        else:
            self.journal.lost = True

    def start(self) -> int:
        """The position from which the list's steps count."""
        return self.snapshot[0] if self.snapshot else self.journal.tail

    def steps(self) -> list[int]:
        start = self.start()
        return [step[0] << 8 | step[1] for position, step in self._taken if position >= start]

    def _unwrap(self, position: int) -> int:
        return self._near + (position - self._near + POSITIONS // 2) % POSITIONS - POSITIONS // 2

    async def scan(self) -> None:
        """Read every page's header, and then only the entries that can count."""
        headers = {}
        for page in range(JOURNAL_PAGES):
            header = await self._read(self.journal.address(page), HEADER)
            if header != b"\xff" * HEADER:
                headers[page] = header
        ends = [it for it in headers if _position(headers[it]) % JOURNAL_PAGES == it]
        ends = [it for it in ends if headers[it][0] & LAST]
        newest = tail = -1
        while ends and newest < 0:
            # Positions wrap, so they can be compared only once one entry has been found whole.
            compared = self._near >= 0
            page = max(ends, key=lambda it: self._unwrap(_position(headers[it])))
            whole = await self.fetch(page, headers[page])
            if not whole:
                ends.remove(page)
            elif compared:
                newest = self._unwrap(_position(headers[page]))
                tail = newest - _back(headers[page])
        for page, header in headers.items():
            position = newest - (newest - page) % JOURNAL_PAGES
            live = position >= tail and _may_be_at(header, position)
            if live or newest < 0 or _may_be_at(header, position + JOURNAL_PAGES):
                await self.fetch(page, header)

    async def fetch(self, page: int, header: bytearray) -> bool:
        """True if it is whole, and has that header."""
        if self.entries.get(self._unwrap(_position(header)), b"")[:HEADER] == header:
            return True
        address = self.journal.address(page)
        data = header + await self._read(address + HEADER, (header[0] & _SIZE) + 1 - HEADER)
        if self.take(page, data):
            return True
        self.mend(page, data + await self._read(address + len(data), CHUNK - len(data)))
        return False

    async def _read(self, address: int, count: int) -> bytearray:
        """As `read_raw`, but short reads share a pause: there are 44 and more."""
        memory = self.journal.memory
        data = bytearray(max(count, 0))
        if self._sent + count > CHUNK:
            self._sent = 0
            await pause()
        while data and not memory.read(address, data, count):
            await pause(memory.rest_ms)
        self._sent += count + 4
        return data

    async def block(self, block: "Block") -> bytearray:
        journal = self.journal
        position, length, _ = block
        data = bytearray()
        while len(data) < length:
            count = min(length - len(data), journal.memory.page)
            data += await journal.read_raw(journal.address(position), count)
            position += 1
        return data
