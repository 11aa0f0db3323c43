"""The processor's own pins, as a row of contacts and as an on/off output."""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tocsin.core.interfaces import Pin


class PinContacts:
    def __init__(self, pins: "Sequence[Pin]", active: int) -> None:
        self.count = len(pins)
        self.pins = pins
        self._active = active

    def read(self) -> int:
        closed = 0
        bit = 1
        for pin in self.pins:
            if pin.value() == self._active:
                closed |= bit
            bit <<= 1
        return closed


class Output:
    """`pin` is an output already, at its idle level."""

    def __init__(self, pin: "Pin | None", active: int) -> None:
        self.pin = pin
        self._active = active

    def set(self, on: bool) -> None:
        if self.pin:
            self.pin.value(self._active if on else self._active ^ 1)
