"""A 24Cxx EEPROM with two address bytes, as the store's memory.

Each write is read back once its write cycle is over. That one check finds a busy chip, a protected
one and a worn cell alike.
"""

from tocsin.core.buffers import copy
from tocsin.core.ticks import pause, slow_turn
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes, I2c

_LONGEST = const(32)  # bytes, which block a 100 kHz bus for 3.3 ms
_WRITE_CYCLE_MS = const(5)
_RETRY_MS = const(1)
_PATIENCE = const(8)  # tries in a row; they outlast the 10 ms cycle of the slowest parts
_FAILED_RETRY_MS = const(250)


class Eeprom:
    def __init__(self, i2c: "I2c", address: int, size: int, page: int) -> None:
        self.size = size
        self.page = page
        self.spoils_pages = True
        self.failed = False
        self.outages = 0
        self.rest_ms = 0
        self.i2c = i2c
        self.chip = address
        self._misses = 0
        self._frame = bytearray(_LONGEST)
        self._views: dict[int, memoryview] = {}  # by the sizes of slots, as slicing allocates

    def expect(self, count: int) -> None:
        if count not in self._views:
            self._views[count] = memoryview(self._frame)[:count]

    def read(self, address: int, buffer: bytearray, count: int) -> bool:
        if count > _LONGEST or count > len(buffer):
            raise ValueError("transfer too long")
        target: bytearray | memoryview = buffer
        if count < len(buffer):
            self.expect(count)
            target = self._views[count]
        if not self._read(address, target):
            return False
        copy(buffer, 0, target, 0, count)
        self.note(True)
        return True

    async def write(self, address: int, data: "Bytes", more: bool = False) -> None:
        count = len(data)
        if count > min(_LONGEST, self.page - address % self.page):
            raise ValueError("transfer too long")
        frame = bytes((address >> 8, address & 0xFF)) + data
        found = bytearray(count)
        while True:
            await slow_turn()
            if self.send(frame):
                await pause(_WRITE_CYCLE_MS)
                await slow_turn()
                while not self._read(address, found):
                    await pause(self.rest_ms)
                if found == data:
                    break
                self.note(False)
            await pause(self.rest_ms)
        self.note(True)

    def send(self, data: bytes) -> bool:
        try:
            self.i2c.writeto(self.chip, data)
        except OSError:
            self.note(False)
            return False
        return True

    def _read(self, address: int, target: "bytearray | memoryview") -> bool:
        try:
            self.i2c.readfrom_mem_into(self.chip, address, target, addrsize=16)
        except OSError:
            self.note(False)
            return False
        return True

    def note(self, done: bool) -> None:
        """Take note of a success or a miss."""
        if done:
            self._misses = self.rest_ms = 0
            self.failed = False
            return
        if self._misses < _PATIENCE:
            self._misses += 1
        elif not self.failed:
            self.failed = True
            self.outages += 1
        self.rest_ms = _FAILED_RETRY_MS if self.failed else _RETRY_MS
