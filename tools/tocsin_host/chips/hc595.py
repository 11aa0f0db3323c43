"""A chain of 74HC595 shift registers with output latches.

A rising clock shifts the data in, and a rising latch copies the register to the outputs. They float
while the enable input is high. The data sheet promises nothing about either after power-on, so the
model starts with every other bit set.
"""


class HC595Chain:
    """Bit 0 is QA of the chip next to the processor."""

    def __init__(self, count: int) -> None:
        self._mask = (1 << (count + 7) // 8 * 8) - 1
        self._clock = self._latch = 0
        self.power_on()

    def power_on(self) -> None:
        self._register = self.latched = self._mask // 3

    def set_pins(self, data: int, clock: int, latch: int) -> None:
        if latch and not self._latch:
            self.latched = self._register
        if clock and not self._clock:
            self._register = (self._register << 1 | data) & self._mask
        self._clock = clock
        self._latch = latch
