"""When the compressor, the fans and the auxiliary output run.

The thermostat calls for the compressor, whose protection may delay a start or a stop.
"""

from tocsin.core.viper import const
from tocsin.panels.tly.parameters import (
    DF,
    FCOF,
    FCT,
    FD,
    FEDF,
    FLT,
    FOA,
    FUNC,
    HSET,
    LTC,
    PSC,
    PTC,
    TOFE,
    TONE,
    TUA,
)
from tocsin.panels.tly.settings import STOPPED, timed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.tly.defrost import Defrost
    from tocsin.panels.tly.inputs import Probe
    from tocsin.panels.tly.settings import Settings

# PSC: from when PtC counts. With 3 it is the last start.
_FROM_THE_CALL = const(1)
_FROM_THE_STOP = const(2)


class Thermostat:
    def __init__(self, settings: "Settings", room: "Probe") -> None:
        self.calling = False
        self._settings = settings
        self._room = room
        self._blind_ms = STOPPED

    def step(self, step_ms: int) -> None:
        settings = self._settings
        self._blind_ms = timed(self._blind_ms, not self._room.good, step_ms)
        if self._room.good:
            excess = self._room.value - settings.set_point()
            if not settings.values[FUNC]:
                excess = -excess
            self.calling = excess > 0 and (self.calling or excess >= settings.values[HSET])
        else:
            on_ms = settings.ms(TONE)
            self._blind_ms %= max(on_ms + settings.ms(TOFE), 1)
            self.calling = self._blind_ms < on_ms


class Compressor:
    """Power-on counts as a start and a stop, since the cut may have been short."""

    def __init__(self, settings: "Settings") -> None:
        self.on = False
        self.waiting = False  # for its protection, to start or to stop
        self.satisfied = False  # it has stopped in this step, after a run that was no defrost
        self._settings = settings
        self._for_defrost = False  # what it was last wanted for
        self._called_ms = STOPPED
        self._started_ms = self._stopped_ms = 0

    def step(self, step_ms: int, called: bool, hot_gas: bool, barred: bool) -> None:
        """Being barred stops it at once, however short its run."""
        wanted = (called or hot_gas) and not barred
        if wanted:
            self._for_defrost = hot_gas
        self._called_ms = timed(self._called_ms, wanted, step_ms)
        self._started_ms = timed(self._started_ms, True, step_ms)
        self._stopped_ms = timed(self._stopped_ms, True, step_ms)
        self.satisfied = False
        if wanted and not self.on and self._rested():
            self.on = True
            self._started_ms = 0
        elif self.on and not wanted and (barred or self._started_ms >= self._settings.ms(LTC)):
            self.on = False
            self.satisfied = not (barred or self._for_defrost)
            self._stopped_ms = 0
        self.waiting = wanted != self.on

    def _rested(self) -> bool:
        kind = self._settings.values[PSC]
        if kind == _FROM_THE_CALL:
            waited_ms = self._called_ms
        else:
            waited_ms = self._stopped_ms if kind == _FROM_THE_STOP else self._started_ms
        return waited_ms >= self._settings.ms(PTC)


class Fans:
    """The evaporator's fans."""

    def __init__(self, settings: "Settings", evaporator: "Probe", defrost: "Defrost") -> None:
        self.on = False
        self._settings = settings
        self._evaporator = evaporator
        self._defrost = defrost
        self._too_warm = self._too_cold = False

    def step(self, compressor: bool, barred: bool) -> None:
        values = self._settings.values
        good = self._evaporator.good
        tenths = self._evaporator.value
        self._too_warm = good and tenths > values[FLT] - (values[DF] if self._too_warm else 0)
        self._too_cold = good and tenths < values[FCT] + (values[DF] if self._too_cold else 0)
        if barred:
            self.on = False
        elif self._defrost.on:
            self.on = values[FEDF] == 1
        elif self._too_warm or self._too_cold or self._defrost.ended_ms < self._settings.ms(FD):
            self.on = False
        else:
            self.on = compressor or values[FCOF] == 1


# FOA. A negative one inverts the output.
_FOLLOWING = const(1)
_BY_HAND = const(2)


class Auxiliary:
    """A second compressor that starts late, or a light."""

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
