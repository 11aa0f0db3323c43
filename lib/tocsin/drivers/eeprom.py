"""A 24Cxx EEPROM with two address bytes, as the store's memory.

A write is split at page ends, and each piece is read back once its write cycle is over. That one
check finds a busy chip, a protected one and a worn cell alike. Nothing here blocks or gives up.
"""

from tocsin.core.buffers import copy, matching
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Clock, Transfers

_LONGEST = const(32)
_WRITE_CYCLE_US = const(5000)
_RETRY_US = const(2000)
_PATIENCE = const(6)  # tries in a row; they outlast the 10 ms cycle of the slowest parts
_FAILED_RETRY_US = const(250_000)

_READ = const(0)
_WRITE = const(1)
_VERIFY = const(2)


class Eeprom:
    def __init__(
        self, bus: "Transfers", address: int, size: int, page: int, ticks_us: "Clock"
    ) -> None:
        self.size = size
        self.page = page
        self.busy = False
        self.failed = False
        self._bus = bus
        self._chip = address
        self._ticks_us = ticks_us
        self._frame = bytearray(2 + _LONGEST)
        self._phase = _READ
        self._address = self._count = self._done = 0
        self._buffer = self._frame
        self._misses = 0
        self._pause_us = self._paused_at = 0

    def read(self, address: int, buffer: bytearray, count: int) -> None:
        self._begin(_READ, address, buffer, count)

    def write(self, address: int, buffer: bytearray, count: int) -> None:
        self._begin(_WRITE, address, buffer, count)

    def step(self) -> bool:
        if self._pause_us:
            if elapsed(self._ticks_us(), self._paused_at) < self._pause_us:
                return False
            self._pause_us = 0
        try:
            self._transfer()
        except OSError:
            self._miss()
        return True

    def _begin(self, phase: int, address: int, buffer: bytearray, count: int) -> None:
        if count > _LONGEST or count > len(buffer):
            raise ValueError("transfer too long")
        self._phase = phase
        self._address = address
        self._buffer = buffer
        self._count = count
        self._done = 0
        self.busy = True

    def _transfer(self) -> None:
        frame = self._frame
        done = self._done
        address = self._address + done
        count = self._count - done
        if self._phase != _READ:
            count = min(count, self.page - address % self.page)
        if self._phase == _WRITE:
            frame[0] = address >> 8
            frame[1] = address & 0xFF
            copy(frame, 2, self._buffer, done, count)
            if self._bus.write(self._chip, frame, 2 + count):
                self._phase = _VERIFY
                self._pause(_WRITE_CYCLE_US)
            return
        if not self._bus.read(self._chip, address, frame, count):
            return
        if self._phase == _READ:
            copy(self._buffer, 0, frame, 0, count)
        else:
            self._phase = _WRITE
            if matching(frame, 0, self._buffer, done, count) < count:
                self._miss()
                return
        self._done += count
        self._misses = 0
        if self._done == self._count:
            self.busy = self.failed = False

    def _miss(self) -> None:
        if self._misses < _PATIENCE:
            self._misses += 1
        else:
            self.failed = True
        self._pause(_FAILED_RETRY_US if self.failed else _RETRY_US)

    def _pause(self, us: int) -> None:
        self._paused_at = self._ticks_us()
        self._pause_us = us
