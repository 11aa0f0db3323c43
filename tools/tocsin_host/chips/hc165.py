"""A chain of 74HC165 parallel-in shift registers.

While LOAD is low the register follows the inputs and the clock does nothing. While LOAD is high a
rising clock shifts. The first bit is on the output before any clock.
"""


class HC165Chain:
    """Bit 0 of `inputs` comes out first: input H of the chip next to the processor."""

    def __init__(self) -> None:
        self._inputs = 0
        self._register = 0
        self._load = 1
        self._clock = 0

    def set_inputs(self, levels: int) -> None:
        self._inputs = levels
        if not self._load:
            self._register = levels

    def set_pins(self, load: int, clock: int) -> None:
        if not load:
            self._register = self._inputs
        elif clock and not self._clock:
            self._register >>= 1  # the last chip's serial input is grounded
        self._load = load
        self._clock = clock

    def output(self) -> int:
        return self._register & 1
