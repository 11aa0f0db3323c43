"""An HD44780 in 4-bit mode behind a PCF8574. RS always settles before E rises."""

from tocsin.core.buffers import prefixes
from tocsin.viper import const, micropython, ptr8

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.interfaces import Bytes, I2c

RUN = const(10)  # data bytes in one `send`: at most 4.2 ms of a 100 kHz bus

_RS = const(0x01)
_E = const(0x04)
_BACKLIGHT = const(0x08)


@micropython.viper
def _strobes(frame: ptr8, at: int, byte: int, control: int) -> int:
    high = (byte & 0xF0) | control
    low = ((byte << 4) & 0xF0) | control
    frame[at] = high | _E
    frame[at + 1] = high
    frame[at + 2] = low | _E
    frame[at + 3] = low
    return at + 4


@micropython.viper
def _data_strobes(frame: ptr8, at: int, data: ptr8, start: int, count: int) -> int:
    end = start + count
    while start < end:
        at = int(_strobes(frame, at, data[start], _BACKLIGHT | _RS))
        start += 1
    return at


class Backpack:
    """The bus is slow enough that no instruction but Home needs a pause."""

    def __init__(self, i2c: "I2c", address: int) -> None:
        self._i2c = i2c
        self._address = address
        self._frame = bytearray(6 + 4 * RUN)
        self._views = prefixes(self._frame)
        self._rs_high = False

    def nibble(self, value: int) -> None:
        frame = self._frame
        frame[0] = 0xFF ^ _E  # a PCF8574 wakes with every pin high: let E fall alone
        frame[1] = _BACKLIGHT
        _strobes(frame, 2, value << 4, _BACKLIGHT)
        self._rs_high = False
        self._i2c.writeto(self._address, self._views[4])

    def send(self, instruction: int, data: "Bytes", start: int, count: int) -> None:
        if count > RUN:
            raise ValueError("run too long")
        frame = self._frame
        at = 0
        if instruction >= 0:
            frame[0] = _BACKLIGHT
            at = _strobes(frame, 1, instruction, _BACKLIGHT)
            self._rs_high = False
        if count:
            if not self._rs_high:
                frame[at] = _BACKLIGHT | _RS
                at += 1
                self._rs_high = True
            at = _data_strobes(frame, at, data, start, count)
        self._i2c.writeto(self._address, self._views[at])
