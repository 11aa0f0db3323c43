"""Rows of contacts, for inputs and keys alike, and on/off outputs."""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tocsin.core.interfaces import I2c, Pin

_RELEASE_EVERY = const(256)  # reads


class PinContacts:
    def __init__(self, pins: "Sequence[Pin]", active: int) -> None:
        self._pins = pins
        self._active = active

    def read(self) -> int:
        closed = 0
        bit = 1
        for pin in self._pins:
            if pin.value() == self._active:
                closed |= bit
            bit <<= 1
        return closed


class ExpanderContacts:
    """PCF8574s. A pin is an input while its latch holds a 1, so that is written now and then."""

    def __init__(self, i2c: "I2c", addresses: "Sequence[int]", active: int) -> None:
        self._i2c = i2c
        self._addresses = addresses
        self._invert = 0 if active else 0xFF
        self._byte = bytearray(1)
        self._reads = 0

    def read(self) -> int:
        closed = shift = 0
        for address in self._addresses:
            if not self._reads:
                self._i2c.writeto(address, b"\xff")
            self._i2c.readfrom_into(address, self._byte)
            closed |= (self._byte[0] ^ self._invert) << shift
            shift += 8
        self._reads = (self._reads + 1) % _RELEASE_EVERY
        return closed


class Output:
    """`pin` is an output already, at its idle level."""

    def __init__(self, pin: "Pin | None", active: int) -> None:
        self._pin = pin
        self._active = active

    def set(self, on: bool) -> None:
        if self._pin:
            self._pin.value(self._active if on else self._active ^ 1)
