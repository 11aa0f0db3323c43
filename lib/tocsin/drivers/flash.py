"""Files on the board's flash, as the store's memory where there is no EEPROM.

The memory is cut into files of one flash block, because littlefs rewrites a file from the changed
byte to its end. A file that is missing or short reads as blank. Unlike an EEPROM, a write blocks.
"""

import errno
import os

from tocsin.core.buffers import copy, fill
from tocsin.core.ticks import pause
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes

_SEGMENT = const(4096)
_RETRY_MS = const(1000)


class FlashFiles:
    def __init__(self, folder: str, size: int, page: int) -> None:
        self.size = size
        self.page = page
        self.spoils_pages = False  # littlefs keeps a file as it was until it is closed
        self.failed = False
        self.outages = 0
        self.rest_ms = 0
        self._folder = folder
        self._cache = bytearray(_SEGMENT)
        self._cached = -1  # which segment
        self._length = 0  # of its file
        self._start = _SEGMENT  # these two bound the part of the cache that the file lacks
        self._end = 0

    def expect(self, count: int) -> None:
        pass

    def read(self, address: int, buffer: bytearray, count: int) -> bool:
        if count > len(buffer):
            raise ValueError("transfer too long")
        done = 0
        try:
            while done < count:
                self._load((address + done) // _SEGMENT)
                at = (address + done) % _SEGMENT
                done = copy(buffer, done, self._cache, at, min(count - done, _SEGMENT - at))
        except OSError:
            return self._note(False)
        return self._note(True)

    async def write(self, address: int, data: "Bytes", more: bool = False) -> None:
        at = address % _SEGMENT
        while True:
            try:
                self._load(address // _SEGMENT)
                self._end = max(self._end, copy(self._cache, at, data, 0, len(data)))
                self._start = min(self._start, at)
                if not more:
                    self._save()
                self._note(True)
            except OSError:
                self._note(False)
            await pause(self.rest_ms)
            if not self.failed:
                return

    def _note(self, worked: bool) -> bool:
        if not (worked or self.failed):
            self.outages += 1
        self.failed = not worked
        self.rest_ms = 0 if worked else _RETRY_MS
        return worked

    def _path(self, segment: int) -> str:
        return "%s/%02d" % (self._folder, segment)

    def _load(self, segment: int) -> None:
        if segment == self._cached:
            return
        self._save()
        self._cached = -1
        fill(self._cache, 0, 0xFF, _SEGMENT)
        self._length = 0
        try:
            with open(self._path(segment), "rb") as file:
                self._length = file.readinto(self._cache)
        except OSError as error:
            if error.errno != errno.ENOENT:
                raise
        self._cached = segment

    def _save(self) -> None:
        if not self._end:
            return
        if not self._length:
            try:
                os.mkdir(self._folder)
            except OSError:
                pass  # it exists, or the `open` below says what is wrong
        start = min(self._start, self._length)  # a gap in a file would read as zeros
        with open(self._path(self._cached), "r+b" if self._length else "wb") as file:
            file.seek(start)
            file.write(memoryview(self._cache)[start : self._end])
        self._length = max(self._length, self._end)
        self._start = _SEGMENT
        self._end = 0
