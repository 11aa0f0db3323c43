"""The auxiliary output: a second compressor that starts late, or a light."""

from tocsin.core.viper import const
from tocsin.panels.tly.parameters import FOA, TUA
from tocsin.panels.tly.timers import STOPPED, timed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.tly.settings import Settings

# FOA. A negative one inverts the output.
_FOLLOWING = const(1)
_BY_HAND = const(2)


class Auxiliary:
    def __init__(self, settings: "Settings") -> None:
        self.on = False
        self.switched = False  # on, by a key or the digital input
        self._settings = settings
        self._called_ms = STOPPED

    def step(self, step_ms: int, compressor: bool, barred: bool) -> None:
        mode = self._settings.values[FOA]
        time_ms = self._settings.ms(TUA)
        if abs(mode) == _FOLLOWING:
            self._called_ms = timed(self._called_ms, compressor, step_ms)
            self.switched = False
            active = self._called_ms >= time_ms
        else:
            self._called_ms = timed(self._called_ms, self.switched, step_ms)
            if abs(mode) != _BY_HAND or 0 < time_ms <= self._called_ms:
                self.switched = False
                self._called_ms = STOPPED
            active = self.switched
        self.on = not barred and active != (mode < 0)
