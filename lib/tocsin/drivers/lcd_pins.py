"""An HD44780 in 4-bit mode on the chip's own pins. RS always settles before E rises."""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from tocsin.core.interfaces import Bytes, Pin

_EXECUTE_US = const(53)  # 37 µs at the nominal clock, which may run slow
_WAKE_US = const(150)  # 100 µs after the second function set


class DirectWires:
    """RS, E and D4 to D7 on pins of their own, with RW tied low."""

    def __init__(
        self, rs: "Pin", e: "Pin", data: "Sequence[Pin]", sleep_us: "Callable[[int], None]"
    ) -> None:
        self._rs = rs
        self._e = e
        self._data = data
        self._sleep_us = sleep_us

    def nibble(self, value: int) -> None:
        self._rs.value(0)
        self._strobe(value)
        self._sleep_us(_WAKE_US)

    def send(self, instruction: int, data: "Bytes", start: int, count: int) -> None:
        if instruction >= 0:
            self._write(0, instruction)
        for at in range(start, start + count):
            self._write(1, data[at])

    def _write(self, rs: int, byte: int) -> None:
        self._rs.value(rs)
        self._strobe(byte >> 4)
        self._strobe(byte)
        self._sleep_us(_EXECUTE_US)

    def _strobe(self, bits: int) -> None:
        self._e.value(1)
        for pin in self._data:
            pin.value(bits & 1)
            bits >>= 1
        self._e.value(0)
