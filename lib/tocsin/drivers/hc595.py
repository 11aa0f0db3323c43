"""A chain of 74HC595s. Their outputs float until `enable` is low, which a resistor holds high."""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Pin


class ShiftedOutputs:
    """The first output is QA of the chip next to the processor, and is shifted out last."""

    def __init__(self, data: "Pin", clock: "Pin", latch: "Pin", enable: "Pin", count: int) -> None:
        self.count = count
        self._data = data
        self._clock = clock
        self._latch = latch
        self._enable = enable

    def write(self, levels: bytearray, afresh: bool) -> None:
        data, clock = self._data, self._clock
        for index in range(8 * len(levels) - 1, -1, -1):
            data.value(levels[index >> 3] >> (index & 7) & 1)
            clock.value(1)
            clock.value(0)
        self._latch.value(1)
        self._latch.value(0)
        self._enable.value(0)
