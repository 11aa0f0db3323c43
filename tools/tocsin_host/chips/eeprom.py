"""24C32 to 24C512 serial EEPROMs.

A write is two address bytes and then data, which collects in a buffer of one page and wraps inside
it. Only a STOP starts the write cycle, and during the cycle the chip acknowledges nothing. A read
goes on from the address counter, across pages, and wraps at the end of the chip.

The cycle reprograms the whole page, however few bytes were sent. So wear counts by the page, and a
power cut in the cycle spoils all of it.

While write-protected, Microchip's parts acknowledge data and drop it. ST's and onsemi's refuse it.
"""

from tocsin_host.chips.garbage import Garbage
from tocsin_host.chips.target import Target

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

WRITE_CYCLE_US = 5000
ADDRESS_BYTES = 2

# Capacity and page size, in bytes.
PARTS = {
    "24c32": (4096, 32),
    "24c64": (8192, 32),
    "24c128": (16384, 64),
    "24c256": (32768, 64),
    "24c512": (65536, 128),
}

# What a cut leaves of each byte of the page: any value, or a choice of old, new, erased and any.
TEAR_STYLES = ("random", "mixed")


class Eeprom(Target):
    max_hz = 400_000

    def __init__(self, part: str, complain: "Callable[[str], None]") -> None:
        self.size, self.page_size = PARTS[part]
        self.memory = bytearray(b"\xff" * self.size)
        self.page_writes = [0] * (self.size // self.page_size)
        self.protected = False
        self.refusing = False  # data, while protected
        self.cycle_us = WRITE_CYCLE_US
        self.busy_until: int | None = None
        self.received = 0  # bytes of this transfer, after the chip's own address
        self._complain = complain
        self._counter = 0
        self._first = 0  # where the buffered data begins
        self._buffer = bytearray()

    def start(self, now: int) -> bool:
        self.settle(now)
        if self.busy_until is not None:
            return False
        self.received = 0
        self._buffer = bytearray()
        return True

    def refuses(self) -> bool:
        return self.protected and self.refusing and self.received >= ADDRESS_BYTES

    def write(self, now: int, byte: int) -> None:
        self.received += 1
        if self.received == 1:
            self._first = byte << 8
        elif self.received == ADDRESS_BYTES:
            self._counter = self._first = (self._first | byte) % self.size
        else:
            self._buffer.append(byte)
            self._counter = self._in_page(len(self._buffer))

    def read(self, count: int) -> bytes:
        data = b""
        while len(data) < count:
            run = self.memory[self._counter : self._counter + count - len(data)]
            self._counter = (self._counter + len(run)) % self.size
            data += run
        return data

    def stop(self, now: int) -> None:
        if self._first % self.page_size + len(self._buffer) > self.page_size:
            self._complain(f"EEPROM: a write at {self._first:#06x} wrapped inside its page")
        if self._buffer and not self.protected:
            self.busy_until = now + self.cycle_us

    def settle(self, now: int) -> None:
        """End the write cycle if its time is up."""
        if self.busy_until is not None and now >= self.busy_until:
            self._program()

    def power_off(self, now: int, seed: int = 0, style: str = "random") -> None:
        self.settle(now)
        if self.busy_until is not None:
            garbage = Garbage(seed)
            self._first, column = divmod(self._first, self.page_size)
            self._first *= self.page_size
            old = self.memory[self._first : self._first + self.page_size]
            new = bytearray(old)
            for offset, byte in enumerate(self._buffer):
                new[(column + offset) % self.page_size] = byte
            for offset in range(self.page_size):
                left = garbage.below(256)
                if style == "mixed":
                    left = (old[offset], new[offset], 0xFF, left)[garbage.below(4)]
                new[offset] = left
            self._buffer = new
            self._program()
        self._buffer = bytearray()
        self._counter = 0

    def programmed(self, address: int, data: bytes) -> None:
        """A hook: a write cycle has ended, whole or torn, and left `data` at `address`."""

    def _in_page(self, offset: int) -> int:
        column = self._first % self.page_size
        return self._first - column + (column + offset) % self.page_size

    def _program(self) -> None:
        for offset, byte in enumerate(self._buffer):
            self.memory[self._in_page(offset)] = byte
        page, column = divmod(self._first, self.page_size)
        self.page_writes[page] += 1
        start, length = self._first, len(self._buffer)
        if column + length > self.page_size:
            start, length = start - column, self.page_size
        self.busy_until = None
        self._buffer = bytearray()
        self.programmed(start, bytes(self.memory[start : start + length]))
