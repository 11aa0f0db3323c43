"""One temperature, from a value set from outside or else from the sensor."""

from tocsin.core.viper import const
from tocsin.io.signals import UNSET
from tocsin.panels.tly.parameters import COLDEST, FIL, HOTTEST, OFS1, PR2, SENS, UNIT
from tocsin.panels.tly.settings import rounded
from tocsin.panels.tly.words import (
    OVERFLOW,
    OVERRANGE,
    ROOM_OVER,
    ROOM_UNDER,
    UNAVAILABLE,
    UNDERRANGE,
)

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from tocsin.io.signals import Signals
    from tocsin.panels.tly.settings import Settings

    class Sensor(Protocol):
        def read(self, index: int, ntc: bool) -> int:
            """Thousandths of a °C, or ±1,000,000 for an open or shorted probe."""


# In thousandths of a °C.
_LOWEST = const(-50_000)
_HIGHEST = const(150_000)
_BROKEN = const(1_000_000)

_SHARE_BITS = const(12)  # the most with which the filter keeps to small ints
_LONGEST_STEP_MS = const(200_000)


class Probe:
    def __init__(
        self, index: int, settings: "Settings", signals: "Signals", sensor: "Sensor | None"
    ) -> None:
        self.good = False
        self.value = UNAVAILABLE  # tenths of the unit in use while good, or else a special value
        self.fault = 0  # its alarm bit
        self._index = index
        self._settings = settings
        self._signals = signals
        self._sensor = sensor
        self._filtered = 0

    def word(self) -> int:
        return self._settings.shown(self.value) if self.good else self.value

    def step(self, step_ms: int) -> None:
        raw = self._sample()
        was_good = self.good
        self.good = _LOWEST <= raw <= _HIGHEST
        self.fault = 0
        if self.good:
            self._filtered = self._filter(raw, step_ms) if was_good else raw
            self.value = self._tenths()
        elif raw == UNSET:
            self.value = UNAVAILABLE
            if self._expected():  # nothing watches the room, so it counts as an open probe
                ntc = self._settings.values[SENS]
                self.fault = (ROOM_UNDER if ntc else ROOM_OVER) << 2 * self._index
        else:
            self.fault = (ROOM_OVER if raw > 0 else ROOM_UNDER) << 2 * self._index
            self.value = OVERFLOW if abs(raw) > _BROKEN else OVERRANGE if raw > 0 else UNDERRANGE

    def _expected(self) -> bool:
        return not self._index or self._settings.values[PR2] == 1

    def _sample(self) -> int:
        if not self._expected():
            return UNSET
        raw = self._signals.values[self._index]
        if raw == UNSET and self._sensor:
            return self._sensor.read(self._index, self._settings.values[SENS] == 1)
        return raw

    def _filter(self, raw: int, step_ms: int) -> int:
        """Of the first order. It rounds towards `raw`, or it would stop short of it."""
        constant_ms = 100 * self._settings.values[FIL]
        if not constant_ms:
            return raw
        step_ms = min(step_ms, _LONGEST_STEP_MS)
        share = (step_ms << _SHARE_BITS) // (constant_ms + step_ms)
        gap = raw - self._filtered
        change = -(-abs(gap) * share >> _SHARE_BITS)
        return self._filtered + (change if gap > 0 else -change)

    def _tenths(self) -> int:
        values = self._settings.values
        if values[UNIT]:
            tenths = rounded(9 * self._filtered + 160_000, 500)
        else:
            tenths = rounded(self._filtered, 100)
        return max(COLDEST, min(tenths + values[OFS1 + self._index], HOTTEST))
