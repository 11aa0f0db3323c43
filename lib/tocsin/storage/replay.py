"""Reads the journal at a start: finds the commits that count, and plays them in order."""

import struct

from tocsin.core.buffers import crc16, mend
from tocsin.core.ticks import pause
from tocsin.core.viper import const
from tocsin.storage.journal import (
    BACKUP,
    CHUNK,
    HEADER,
    LAST,
    LOST,
    POSITIONS,
    SNAPSHOT,
    STEP,
    checked,
    entry_hash,
)
from tocsin.storage.layout import JOURNAL_PAGES

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.storage.journal import Block, Journal

_SIZE = const(0x1F)  # the bits of the first byte that hold the entry's size less one
_SHORTEST = const(7)
_COMMITS_PER_PAUSE = const(4)


def _position(entry: bytearray) -> int:
    return (entry[2] | entry[3] << 8) & ~LOST


def _back(entry: bytearray) -> int:
    """How far the tail is behind the entry."""
    return (entry[0] | entry[1] << 8) >> 6 & 0x3F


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
        self._backed_up = 0  # the address of that page
        self._journal = journal
        self._steps: list[tuple[int, bytearray]] = []  # each with its commit's position
        self._entries: dict[int, bytearray] = {}  # by position
        self._mended: list[int] = []
        self._unpaused = 0  # bytes on the bus
        self._near = -1  # a position that has been found; all the others are close to it

    async def load(self) -> None:
        await self._read_entries()
        for done, (position, payload) in enumerate(self.commits()):
            self.play(position, payload)
            if not done % _COMMITS_PER_PAUSE:
                await pause()
        if self.backup:
            self.restore_page(await self._read_block(self.backup))
        if self.snapshot:
            self.take_snapshot(await self._read_block(self.snapshot))

    def take(self, page: int, raw: bytearray, mending: bool = False) -> bool:
        """Keep the entry of a page, if these bytes are one."""
        size = len(raw)
        wrong = crc16(raw, 0, size, self._journal.address(page))
        if size < _SHORTEST or (wrong and not (mending and mend(raw, size, wrong))):
            return False
        position = _position(raw)
        fits = raw[0] & _SIZE == size - 1 and position % JOURNAL_PAGES == page
        if not fits or entry_hash(raw, size - 3) != raw[size - 3]:
            return False
        if self._near < 0:
            self._near = position + POSITIONS
        position = self._unwrap(position)
        self._entries[position] = raw
        if wrong:
            self._mended.append(position)
        return True

    def take_mended(self, page: int, raw: bytearray) -> None:
        """The same from the page's first 32 bytes, with one wrong bit, even in the size."""
        for wrong in (0, 1, 2, 4, 8, 16):
            if self.take(page, raw[: (raw[0] & _SIZE ^ wrong) + 1], True):
                return

    def commits(self) -> list[tuple[int, bytearray]]:
        """Set the journal's positions. Returns each live commit's position and payload in order."""
        journal = self._journal
        entries = self._entries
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
            entry = entries.get(position)
            gap = entry[1] >> 4 if entry else 0  # only a commit's first entry has one
            if not entry:
                journal.lost = True
                payload = None
            elif entry[0] & LAST:
                payload = entry[HEADER:-3]
            elif payload is not None:
                payload = entry[HEADER:-3] + payload
            if gap and payload is not None:
                found.append((position, payload))
                payload = None
            self.mended = self.mended or position in self._mended
            position -= gap or 1
        found.reverse()
        return found

    def play(self, position: int, payload: bytearray) -> None:
        at = 0
        while at < len(payload):
            kind = payload[at]
            if kind < STEP:
                address = payload[at + 1] | payload[at + 2] << 8
                self._journal.patch(address, payload[at + 3 : at + 3 + kind], position)
                at += 3 + kind
            elif kind < SNAPSHOT:
                self._steps.append((position, payload[at : at + 2]))
                at += 2
            else:
                back, length, crc = struct.unpack_from("<BHH", payload, at + 1)
                at += 6
                if kind != BACKUP:
                    self.snapshot = (position - back, length, crc)
                    continue
                self._backed_up, since = struct.unpack_from("<HB", payload, at)
                at += 3
                # Once the tail has passed the page's first patch, its flush was complete.
                live = position - since >= self._journal.tail
                self.backup = (position - back, length, crc) if live else None

    def restore_page(self, data: bytearray) -> None:
        """Put the backup under its page's patches, so that nothing depends on the page itself."""
        journal = self._journal
        page = journal.dirty.get(self._backed_up)
        if page and self.backup and checked(data, self.backup[2]):
            journal.patch(page.address, journal.rebuild(page, data), page.latest)

    def take_snapshot(self, data: bytearray) -> None:
        verdict = checked(data, self.snapshot[2]) if self.snapshot else 0
        self.mended = self.mended or verdict > 1
        if verdict:
            self.items = data
        else:
            self._journal.lost = True

    def list_start(self) -> int:
        """The position from which the list's steps count."""
        return self.snapshot[0] if self.snapshot else self._journal.tail

    def steps(self) -> list[int]:
        start = self.list_start()
        return [step[0] << 8 | step[1] for position, step in self._steps if position >= start]

    def _unwrap(self, position: int) -> int:
        return self._near + (position - self._near + POSITIONS // 2) % POSITIONS - POSITIONS // 2

    async def _read_entries(self) -> None:
        """Read every page's header, and then only the entries that can count."""
        headers = {}
        for page in range(JOURNAL_PAGES):
            header = await self._read(self._journal.address(page), HEADER)
            if header != b"\xff" * HEADER:
                headers[page] = header
        ends = [it for it in headers if _position(headers[it]) % JOURNAL_PAGES == it]
        ends = [it for it in ends if headers[it][0] & LAST]
        newest = tail = -1
        while ends and newest < 0:
            # Positions wrap, so they can be compared only once one entry has been found whole.
            compared = self._near >= 0
            page = max(ends, key=lambda it: self._unwrap(_position(headers[it])))
            whole = await self._read_entry(page, headers[page])
            if not whole:
                ends.remove(page)
            elif compared:
                newest = self._unwrap(_position(headers[page]))
                tail = newest - _back(headers[page])
        for page, header in headers.items():
            position = newest - (newest - page) % JOURNAL_PAGES
            live = position >= tail and _may_be_at(header, position)
            if live or newest < 0 or _may_be_at(header, position + JOURNAL_PAGES):
                await self._read_entry(page, header)

    async def _read_entry(self, page: int, header: bytearray) -> bool:
        """True if it is whole, and has that header."""
        if self._entries.get(self._unwrap(_position(header)), b"")[:HEADER] == header:
            return True
        address = self._journal.address(page)
        raw = header + await self._read(address + HEADER, (header[0] & _SIZE) + 1 - HEADER)
        if self.take(page, raw):
            return True
        self.take_mended(page, raw + await self._read(address + len(raw), CHUNK - len(raw)))
        return False

    async def _read(self, address: int, count: int) -> bytearray:
        """As `read_raw`, but short reads share a pause: there are 44 and more."""
        memory = self._journal.memory
        data = bytearray(max(count, 0))
        if self._unpaused + count > CHUNK:
            self._unpaused = 0
            await pause()
        while data and not memory.read(address, data, count):
            await pause(memory.rest_ms)
        self._unpaused += count + 4
        return data

    async def _read_block(self, block: "Block") -> bytearray:
        journal = self._journal
        position, length, _ = block
        data = bytearray()
        while len(data) < length:
            count = min(length - len(data), journal.memory.page)
            data += await journal.read_raw(journal.address(position), count)
            position += 1
        return data
