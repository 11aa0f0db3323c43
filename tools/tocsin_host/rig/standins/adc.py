"""`machine.ADC`: 12 bits, without noise. Reading allocates nothing."""

from tocsin_host.rig.processor import Processor
from tocsin_host.rig.standins.pin import Pin

_SUPPLY_MV = 3300
_ESP32_FLOOR_MV = 142
_ESP32_CEILINGS_MV = (1100, 1500, 2200, 3130)  # by attenuation


class ADC:
    ATTN_11DB = 3

    def __init__(self, pin: Pin, *, atten: int | None = None) -> None:
        self._processor = processor = Processor.current
        with processor:
            if atten is not None and not processor.is_esp32:
                raise TypeError("function doesn't take keyword arguments")
            self._analogue = processor.circuit.analogue
            self._pin = pin.net.number
            self._ceiling_mv = _ESP32_CEILINGS_MV[atten or 0]
            if self._pin not in self._analogue:
                raise ValueError("nothing analogue is wired to this pin")

    def read_u16(self) -> int:
        if self._processor.is_esp32:
            count = self.read_uv() // 1000 * 4095 // self._ceiling_mv
        else:
            count = min(4095, self._analogue[self._pin] * 256 // 62_500)
        return count << 4 | count >> 8

    def read_uv(self) -> int:
        if not self._processor.is_esp32:
            raise AttributeError("read_uv")
        millivolts = (self._analogue[self._pin] * (_SUPPLY_MV // 100) + 5000) // 10_000
        return 1000 * min(max(millivolts, _ESP32_FLOOR_MV), self._ceiling_mv)
