"""The write-ahead journal, which makes every change safe before its home page is touched.

A power cut can spoil the whole page that is being written. So a page is written only when nothing
in it is needed, or when the journal can give all of it back:

- The journal is a ring of pages, each used for one thing. A position counts pages without end.
- A commit is one or more entries, a page each. It counts once its last entry is whole.
- A commit's patches stay in RAM, where they overlay what is read, until their page is flushed.
- Before a page is flushed, the bytes in it that no patch covers are copied to the ring.
- Such a backup, like a snapshot of the alarm list, is a block: plain bytes that a commit names.

docs/storage.md has the bytes.
"""

import struct

from tocsin.core.buffers import copy, crc16, fill, matching
from tocsin.core.ticks import pause, slow_turn
from tocsin.core.viper import const, micropython, ptr8
from tocsin.storage.layout import JOURNAL, JOURNAL_PAGES

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable, Sequence

    from tocsin.core.interfaces import Bytes, Memory
    from tocsin.storage.table import Patch

    Block = tuple[int, int, int]  # position, length in bytes, CRC
    Between = Callable[[], Awaitable[None]] | None  # does urgent work between two transfers

CHUNK = const(32)  # the most bytes in a transfer, and so in an entry
HEADER = const(4)
PAYLOAD = const(25)  # between the header, and the hash and CRC
POSITIONS = const(22528)  # a header counts modulo this, which is 512 laps

# The bits of a header's first word, above the size, and of its second, above the position.
LAST = const(0x20)
LOST = const(0x8000)

# The first byte of each operation in a commit. A patch begins with its length, 1 to 127.
STEP = const(0x80)  # up to 0xBF: two bytes that change the list
SNAPSHOT = const(0xC0)
BACKUP = const(0xC1)
_LONGEST_PATCH = const(127)


@micropython.viper
def entry_hash(entry: ptr8, count: int) -> int:
    """The CRC alone would take one torn entry in 250 for a single wrong bit, and mend it."""
    value = 0
    for at in range(count):
        value = (value * 31 + entry[at]) & 0xFFFF
    return (value ^ value >> 8) & 0xFF


@micropython.viper
def _overlay(
    target: ptr8, at: int, page: ptr8, start: int, count: int, size: int, mask: int
) -> int:
    """Copy a `Page`'s patched bytes, with the bits of `mask` set. Returns how many there were."""
    patched = 0
    for offset in range(count):
        if page[size + start + offset]:
            target[at + offset] = page[start + offset] | mask
            patched += 1
    return patched


class Page:
    """A home page with patches that it may not have yet."""

    def __init__(self, address: int, size: int, position: int) -> None:
        self.address = address
        self.bytes = bytearray(2 * size)  # the values, and then a 1 for each that is patched
        self.covered = False  # the journal has every byte, so it needs no backup
        self.since = position  # of the first commit that patched it, and of the latest
        self.latest = position


class Journal:
    def __init__(self, memory: "Memory") -> None:
        self.memory = memory
        self.head = 0  # the position to write next
        self.opened_at = 0  # the head at the start
        self.last = -1  # of the last entry
        self.tail = 0  # the oldest position that the last commit says is needed
        self.dirty: dict[int, Page] = {}  # by address
        self.snapshot: int | None = None  # the position from which the list is replayed
        self.unnamed: Block | None = None  # a newer snapshot, which the next commit will name
        self.doubted = 0  # what it holds before this position must be written afresh
        self.lost = False  # a commit could not be read, and nobody has acknowledged that
        self.lost_stored = False
        self._unfinished = -1  # the address of an entry of the commit that is under way

    def address(self, position: int) -> int:
        return JOURNAL + position % JOURNAL_PAGES * self.memory.page

    def read(self, address: int, buffer: bytearray, count: int) -> bool:
        """One transfer, with the patches applied. False if the memory did not answer."""
        if not self.memory.read(address, buffer, count):
            return False
        size = self.memory.page
        done = 0
        while self.dirty and done < count:
            start = (address + done) % size
            run = min(count - done, size - start)
            page = self.dirty.get(address + done - start)
            if page:
                _overlay(buffer, done, page.bytes, start, run, size, 0)
            done += run
        return True

    async def read_raw(self, address: int, count: int, between: "Between" = None) -> bytearray:
        """What the memory itself holds, however long that takes."""
        data = bytearray(count)
        done = 0
        while done < count:
            run = min(count - done, CHUNK)
            chunk = bytearray(run)
            await slow_turn()
            if self.memory.read(address + done, chunk, run):
                done = copy(data, done, chunk, 0, run)
            if self.memory.rest_ms:
                await pause(self.memory.rest_ms)
            elif between:
                await between()
        return data

    def patch(self, address: int, data: "Bytes", position: int) -> None:
        """Take note in RAM of what the commit at that position says."""
        size = self.memory.page
        done = 0
        while done < len(data):
            start = (address + done) % size
            run = min(len(data) - done, size - start)
            home = address + done - start
            page = self.dirty[home] = self.dirty.get(home) or Page(home, size, position)
            copy(page.bytes, start, data, done, run)
            fill(page.bytes, size + start, 1, run)
            page.covered = _overlay(page.bytes, 0, page.bytes, 0, size, size, 0) == size
            page.latest = position
            done += run

    def rebuild(self, page: Page, data: bytearray) -> bytearray:
        """The page's patches, laid over a copy of other bytes."""
        size = self.memory.page
        image = data + b"\xff" * (size - len(data))
        _overlay(image, 0, page.bytes, 0, size, size, 0)
        return image

    def oldest(self) -> int:
        """The tail that the next commit will have."""
        oldest = self.unnamed[0] if self.unnamed else self.snapshot
        oldest = self.head if oldest is None else oldest
        for address in self.dirty:
            oldest = min(oldest, self.dirty[address].since)
        return oldest

    def encode(self, patches: "list[Patch]", steps: "Bytes" = b"") -> bytearray:
        """The payload of the next commit."""
        payload = bytearray(self._name(SNAPSHOT, self.unnamed) if self.unnamed else b"")
        payload += steps
        for address, data in patches:
            for at in range(0, len(data), _LONGEST_PATCH):
                run = data[at : at + _LONGEST_PATCH] if len(data) > _LONGEST_PATCH else data
                payload += struct.pack(b"<BH", len(run), address + at)
                payload += run
        return payload

    def has_room(self, entries: int, patches: "list[Patch]", snapshot_size: int) -> bool:
        """Whether, after such a commit, the ring could still free all that it holds.

        That takes a backup and a commit for each dirty page, a snapshot, and a last commit.
        """
        size = self.memory.page
        pages = set()
        for address in self.dirty:
            if not self.dirty[address].covered:
                pages.add(address)
        for address, data in patches:
            for home in range(address - address % size, address + len(data), size):
                pages.add(home)
        reserve = 2 * len(pages) + (snapshot_size + size - 1) // size + 1
        return self.head + entries + reserve <= self.oldest() + JOURNAL_PAGES

    async def commit(self, payload: "Bytes", patches: "list[Patch]") -> None:
        """Write a payload that `encode` has made from these patches."""
        first = position = self.head
        tail = self.oldest()
        lost = self.lost
        for at in range(0, len(payload) or 1, PAYLOAD):
            end = HEADER + min(len(payload) - at, PAYLOAD)
            more = at + PAYLOAD < len(payload)
            gap = 0 if at else first - self.last
            back = min(position - tail, JOURNAL_PAGES - 1)
            shape = end + 2 | (0 if more else LAST) | back << 6 | gap << 12
            address = self.address(position)
            entry = bytearray(end + 3)
            struct.pack_into(b"<HH", entry, 0, shape, position % POSITIONS | LOST * lost)
            copy(entry, HEADER, payload, at, end - HEADER)
            entry[end] = entry_hash(entry, end)
            struct.pack_into(b"<H", entry, end + 1, crc16(entry, 0, end + 1, address))
            self._unfinished = address
            await self.memory.write(address, entry, more)
            position += 1
        self._unfinished = -1
        self.head = position
        self.last = position - 1
        self.tail = tail
        self.lost_stored = lost
        if self.unnamed:
            self.snapshot = self.unnamed[0]
            self.unnamed = None
        for address, data in patches:
            self.patch(address, data, first)

    async def roll_back(self) -> None:
        """After an exception: go back to the last commit that is known to be whole.

        A later one may have reached the memory. It must go, or it would outrank the next.
        """
        if self._unfinished >= 0:
            await self.memory.write(self._unfinished, b"\xff" * CHUNK)
            self._unfinished = -1
        self.head = self.last + 1
        self.unnamed = None

    async def write_block(self, pages: "Sequence[Bytes]", between: "Between") -> "Block":
        """All but the last of the pages are full."""
        position = self.head
        self.head += len(pages)
        length, crc = 0, 0xFFFF
        for at, data in enumerate(pages):
            await self.write(self.address(position + at), data, b"", between)
            length += len(data)
            crc = crc16(data, 0, len(data), crc)
        return position, length, crc

    async def flush(self, page: Page, between: "Between") -> None:
        """Bring a home page up to date. It stays dirty if it is patched again meanwhile."""
        size = self.memory.page
        rewrite = page.covered and page.since >= self.opened_at  # so it cannot be up to date
        found = await self.read_raw(page.address, 0 if rewrite else size, between)
        latest = page.latest
        image = self.rebuild(page, found)
        if image != found:
            if self.memory.spoils_pages and not page.covered:
                # A backup has 0xFF for what is patched, and at its end those go without saying.
                rest = bytearray(found)
                _overlay(rest, 0, page.bytes, 0, size, size, 0xFF)
                data = bytes(rest).rstrip(b"\xff")
                backup = await self.write_block([data] if data else [], between)
                where = struct.pack(b"<HB", page.address, self.head - page.since)
                await self.commit(self.encode([]) + self._name(BACKUP, backup) + where, [])
                if between:
                    await between()
            await self.write(page.address, image, found, between)
        if page.latest == latest:
            del self.dirty[page.address]

    def _name(self, kind: int, block: "Block") -> bytes:
        return struct.pack(b"<BBHH", kind, self.head - block[0], block[1], block[2])

    async def write(self, address: int, data: "Bytes", found: "Bytes", between: "Between") -> None:
        """Write what differs from `found`, and all of it again if the memory fails meanwhile."""
        memory = self.memory
        step = CHUNK if memory.spoils_pages else memory.page
        outages = -1
        while outages != memory.outages:
            outages = memory.outages
            for at in range(0, len(data), step):
                count = min(len(data) - at, step)
                if not found or matching(data, at, found, at, count) < count:
                    await memory.write(address + at, data[at : at + step])
                    if between:
                        await between()
            found = b""
