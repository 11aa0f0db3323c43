"""Files on the board's flash, as the store's memory where there is no EEPROM.

The memory is cut into files of one flash block, because littlefs rewrites a file from the changed
byte to its end. A file that is missing or short reads as blank. Unlike an EEPROM, a write blocks.
"""

import errno
import os

from tocsin.core.buffers import copy, fill
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Clock

_SEGMENT = const(4096)
_RETRY_MS = const(1000)


class FlashFiles:
    def __init__(self, folder: str, size: int, page: int, ticks_ms: "Clock") -> None:
        self.size = size
        self.page = page
        self.busy = False
        self.failed = False
        self._folder = folder
        self._ticks_ms = ticks_ms
        self._cache = bytearray(_SEGMENT)
        self._cached = -1  # which segment
        self._length = 0  # of its file
        self._writing = False
        self._address = self._count = 0
        self._buffer = self._cache
        self._failed_at = 0

    def read(self, address: int, buffer: bytearray, count: int) -> None:
        if count > len(buffer):
            raise ValueError("transfer too long")
        self._writing = False
        self._address = address
        self._buffer = buffer
        self._count = count
        self.busy = True

    def write(self, address: int, buffer: bytearray, count: int) -> None:
        self.read(address, buffer, count)
        self._writing = True

    def step(self) -> bool:
        if self.failed and elapsed(self._ticks_ms(), self._failed_at) < _RETRY_MS:
            return False
        try:
            self._transfer()
            self.busy = self.failed = False
        except OSError:
            self._cached = -1
            self._failed_at = self._ticks_ms()
            self.failed = True
        return True

    def _transfer(self) -> None:
        done = 0
        while done < self._count:
            address = self._address + done
            at = address % _SEGMENT
            count = min(self._count - done, _SEGMENT - at)
            self._load(address // _SEGMENT)
            if self._writing:
                copy(self._cache, at, self._buffer, done, count)
                self._save(at, count)
            else:
                copy(self._buffer, done, self._cache, at, count)
            done += count

    def _path(self, segment: int) -> str:
        return "%s/%02d" % (self._folder, segment)

    def _load(self, segment: int) -> None:
        if segment == self._cached:
            return
        fill(self._cache, 0, 0xFF, _SEGMENT)
        self._length = 0
        try:
            with open(self._path(segment), "rb") as file:
                self._length = file.readinto(self._cache)
        except OSError as error:
            if error.errno != errno.ENOENT:
                raise
        self._cached = segment

    def _save(self, at: int, count: int) -> None:
        if not self._length:
            try:
                os.mkdir(self._folder)
            except OSError:
                pass  # it exists, or the `open` below says what is wrong
        start = min(at, self._length)  # a gap in a file would read as zeros
        with open(self._path(self._cached), "r+b" if self._length else "wb") as file:
            file.seek(start)
            file.write(memoryview(self._cache)[start : at + count])
        self._length = max(self._length, at + count)
