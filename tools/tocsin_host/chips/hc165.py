"""A chain of 74HC165 parallel-in shift registers.

While LOAD is low the register follows the inputs and the clock does nothing. While LOAD is high a
rising clock shifts. The first bit is on the output before any clock.
"""


class HC165Chain:
    """Bit 0 of `inputs` comes out first: input H of the chip next to the processor."""

    def __init__(self, count: int = 8, serial_input: int = 0) -> None:
        self._count = (count + 7) // 8 * 8
        self._beyond = -serial_input << self._count  # what the last chip shifts in
        self._inputs = 0
        self._register = 0
        self._load = 1
        self._clock = 0

    def set_inputs(self, levels: int) -> None:
        self._inputs = levels & (1 << self._count) - 1 | self._beyond
        if not self._load:
            self._register = self._inputs

    def set_pins(self, load: int, clock: int) -> None:
        if not load:
            self._register = self._inputs
        elif clock and not self._clock:
            self._register >>= 1
        self._load = load
        self._clock = clock

    def shift_bytes(self, count: int) -> bytes:
        """What eight clocks for each would give, first bit lowest."""
        data = (self._register & (1 << 8 * count) - 1).to_bytes(count, "little")
        self._register >>= 8 * count
        return data

    def output(self) -> int:
        return self._register & 1
