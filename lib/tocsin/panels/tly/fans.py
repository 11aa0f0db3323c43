"""The evaporator's fans."""

from tocsin.core.viper import const
from tocsin.panels.tly.parameters import DF, FCOF, FCT, FD, FEDF, FLT

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.tly.defrost import Defrost
    from tocsin.panels.tly.probe import Probe
    from tocsin.panels.tly.settings import Settings


class Fans:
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
