"""PCF8574: eight quasi-bidirectional pins.

A pin written 0 sinks current and reads 0. A pin written 1 is only held up weakly, so it reads
whatever the outside makes of it. All pins are 1 at power-on.
"""

from tocsin_host.chips.target import Target


class PCF8574(Target):
    def __init__(self) -> None:
        self.latch = 0xFF
        self.outside = 0xFF  # a 0 for each pin that something else pulls low

    def power_on(self, now: int) -> None:
        self.latch = 0xFF

    def write(self, now: int, byte: int) -> None:
        self.latch = byte

    def read(self, count: int) -> bytes:
        return bytes((self.latch & self.outside,)) * count
