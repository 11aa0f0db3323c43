"""The digital input, after its polarity and its delay."""

from tocsin.core.viper import const
from tocsin.panels.tly.parameters import DID, DIF
from tocsin.panels.tly.timers import STOPPED, timed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.tly.settings import Settings

# diF. A negative one acts while the contact is open.
STARTS_DEFROST = const(1)
ENDS_DEFROST = const(2)
STARTS_CYCLE = const(3)
ALARM = const(4)
DOOR_STOPS_FANS = const(5)
DOOR_STOPS_BOTH = const(6)
SWITCHES_AUXILIARY = const(7)
CHOOSES_SET_POINT = const(8)
ALARM_STOPS_ALL = const(9)
SWITCHES_ON = const(10)


class Contact:
    def __init__(self, settings: "Settings", closed: bool) -> None:
        self.closed = closed
        self.function = 0
        self.acting = 0  # the function while the input is active, or else 0
        self.changed = False  # either of those has, in this step
        self._settings = settings
        self._active_ms = STOPPED

    def step(self, step_ms: int) -> None:
        setting = self._settings.values[DIF]
        function = abs(setting)
        if function != self.function:
            self._active_ms = STOPPED
        self._active_ms = timed(self._active_ms, self.closed == (setting > 0), step_ms)
        acting = function if self._active_ms >= self._settings.ms(DID) else 0
        self.changed = acting != self.acting or function != self.function
        self.function = function
        self.acting = acting
