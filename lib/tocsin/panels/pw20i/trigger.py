"""The trigger: after a level or an edge, it lets some values pass and averages the next ones."""

from tocsin.core.viper import const
from tocsin.panels.pw20i.values import IMD, TRC

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

_ON = const(0)  # the parameters of TRC
_EXTERNAL = const(1)
_LEVEL = const(2)
_DELAY = const(3)
_LENGTH = const(4)
_PARAMETERS = const(5)


class Trigger:
    def __init__(self, values: "array[int]") -> None:
        self.running = False
        self.mean = 0
        self.overflows = 0  # the status bits of those among its values
        self._values = values
        self._settings = [0] * _PARAMETERS  # those in force
        self._input = True  # so that an input that is high from the start is no edge
        self._edge = False
        self._armed = True  # the value has been down to the level since the last start
        self._seen = 0
        self._sum = 0

    def reconfigure(self) -> None:
        """Only a change of its own settings ends a measurement."""
        for index in range(_PARAMETERS):
            if self._settings[index] != self._values[TRC + index]:
                self._settings[index] = self._values[TRC + index]
                self.running = self._edge = False
                self._armed = True

    def set_input(self, high: bool) -> None:
        if high and not self._input and not self.running and self._values[IMD]:
            self._edge = True
        self._input = high

    def follow(self, value: int, overflows: int) -> bool:
        """Take the next value. True if it completes a new `mean`."""
        settings = self._settings
        if not self.running:
            if not settings[_ON] or not self._starts(value):
                return False
            self.running = True
            self._seen = self._sum = self.overflows = 0
        self._seen += 1
        taken = self._seen - settings[_DELAY]
        if taken <= 0:
            return False
        self._sum += value
        self.overflows |= overflows
        if taken < settings[_LENGTH]:
            return False
        size = (abs(self._sum) + (taken >> 1)) // taken
        self.mean = -size if self._sum < 0 else size
        self.running = False
        self._armed = value <= settings[_LEVEL]
        return True

    def _starts(self, value: int) -> bool:
        if self._settings[_EXTERNAL]:
            edge = self._edge
            self._edge = False
            return edge
        if value <= self._settings[_LEVEL]:
            self._armed = True
            return False
        return self._armed
