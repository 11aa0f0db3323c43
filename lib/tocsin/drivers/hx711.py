"""An HX711 bridge converter, on channel A with a gain of 128, at either of its rates.

The chip powers down if its clock stays high for 60 µs, so interrupts wait during each pulse. They
are served between the pulses, where the chip has no limit. A reading that begins late may run into
the next conversion, so it counts only if the one before was late too.
"""

from tocsin.core.ticks import elapsed
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tocsin.core.interfaces import Pin

OUT_OF_RANGE = const(2_000_000)

_LARGEST = const(0x7FFFFF)
_PATIENCE_US = const(600_000)  # the first conversion after a reset takes 400 ms
_READING_US = const(2000)


class Hx711:
    """`data` needs a pull-up. `sensitivity` is the cell's, in µV/V at its nominal load."""

    def __init__(
        self,
        clock: "Pin",
        data: "Pin",
        sensitivity: int,
        rate: int,
        disable_irq: "Callable[[], Any]",
        enable_irq: "Callable[[Any], object]",
    ) -> None:
        self.missing = False
        self._set_clock = clock.value
        self._data = data
        self._disable_irq = disable_irq
        self._enable_irq = enable_irq
        # Counts at the nominal load: 2 ** 23 are 1/256 V/V.
        self._nominal = sensitivity * 2147 + (sensitivity * 484 + 500) // 1000
        self._load: int | None = None
        self._in_time_us = 1_000_000 // rate - _READING_US
        self._heard_us = self._looked_us = -1
        self._doubted = False

    def read(self, now_us: int) -> int | None:
        """The newest load in millionths, without waiting. None until the first conversion.

        A saturated chip gives ±OUT_OF_RANGE. So does a `missing` one, never its last good load.
        """
        if self._heard_us < 0:
            self._heard_us = self._looked_us = now_us
        if not self._data.value():
            bits = self._shift()
            if bits & 1:  # the 25th pulse sends the line high, unless it is stuck
                self._take((bits >> 1 ^ 0x800000) - 0x800000, now_us)
        self._looked_us = now_us
        if not self.missing and elapsed(now_us, self._heard_us) > _PATIENCE_US:
            self.missing = True
            self._load = OUT_OF_RANGE
        return self._load

    def _take(self, counts: int, now_us: int) -> None:
        late = elapsed(now_us, self._looked_us) > self._in_time_us
        if self._doubted or not late:
            self._load = self._millionths(counts)
        self._doubted = late
        self._heard_us = now_us
        self.missing = False

    def _shift(self) -> int:
        set_clock = self._set_clock
        disable_irq = self._disable_irq
        enable_irq = self._enable_irq
        data = self._data
        bits = 0
        for _ in range(25):
            state = disable_irq()
            set_clock(1)
            set_clock(0)
            enable_irq(state)
            bits = bits << 1 | data.value()
        return bits

    def _millionths(self, counts: int) -> int:
        if not -_LARGEST <= counts < _LARGEST:
            return OUT_OF_RANGE if counts > 0 else -OUT_OF_RANGE
        nominal = self._nominal
        load = 0
        rest = abs(counts)
        for _ in range(3):
            rest *= 100
            load = load * 100 + rest // nominal
            rest %= nominal
        if 2 * rest >= nominal:
            load += 1
        return -load if counts < 0 else load
