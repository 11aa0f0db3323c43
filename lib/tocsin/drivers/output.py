"""An on/off output, which the board may lack."""

from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.interfaces import Pin


class Output:
    """`pin` is an output already, at its idle level."""

    def __init__(self, pin: "Pin | None", active: int) -> None:
        self._pin = pin
        self._active = active

    def set(self, on: bool) -> None:
        if self._pin:
            self._pin.value(self._active if on else self._active ^ 1)
