"""An HD44780 in 4-bit mode behind a PCF8574. RS always settles before E rises."""

from tocsin.viper import const, micropython, ptr8

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.interfaces import Bytes, Transfers

_RS = const(0x01)
_E = const(0x04)
_BACKLIGHT = const(0x08)


@micropython.viper
def _strobes(frame: ptr8, at: int, data: ptr8, start: int, count: int, control: int) -> int:
    """One byte that lets RS settle, and then four for each byte of the data."""
    frame[at] = control
    at += 1
    while count > 0:
        high = (data[start] & 0xF0) | control
        low = ((data[start] << 4) & 0xF0) | control
        frame[at] = high | _E
        frame[at + 1] = high
        frame[at + 2] = low | _E
        frame[at + 3] = low
        at += 4
        start += 1
        count -= 1
    return at


class Backpack:
    """The bus is slow enough that no instruction but Home needs a pause."""

    def __init__(self, bus: "Transfers", address: int) -> None:
        self.run = (bus.longest - 6) // 4
        self._bus = bus
        self._address = address
        self._frame = bytearray(bus.longest)
        self._length = 0  # of what has been gathered there
        self._instruction = bytearray(1)

    def nibble(self, value: int) -> None:
        at = self._length
        self._frame[at] = 0xFF ^ _E  # a PCF8574 wakes with every pin high: let E fall alone
        self._instruction[0] = value << 4
        self._add(at + 1, self._instruction, 0, 1, _BACKLIGHT)
        self._length = at + 4

    def send(self, instruction: int, data: "Bytes", start: int, count: int) -> None:
        if instruction >= 0:
            self._instruction[0] = instruction
            self._add(self._length, self._instruction, 0, 1, _BACKLIGHT)
        if count:
            self._add(self._length, data, start, count, _BACKLIGHT | _RS)

    def flush(self) -> bool:
        length = self._length
        self._length = 0  # first, in case it fails
        if length and not self._bus.write(self._address, self._frame, length):
            self._length = length
            return False
        return True

    def _add(self, at: int, data: "Bytes", start: int, count: int, control: int) -> None:
        if at + 1 + 4 * count > len(self._frame):
            raise ValueError("run too long")
        self._length = _strobes(self._frame, at, data, start, count, control)
