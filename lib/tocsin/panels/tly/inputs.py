"""What the control law acts on: the two temperature probes, and the digital input."""

from tocsin.core.viper import const
from tocsin.modbus.signals import UNSET
from tocsin.panels.tly.parameters import COLDEST, DID, DIF, FIL, HOTTEST, OFS1, PR2, SENS, UNIT
from tocsin.panels.tly.settings import STOPPED, rounded, timed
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

    from tocsin.modbus.signals import Signals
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
    """One temperature, from a value that was set from outside, or else from the sensor."""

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
    """The digital input, after its polarity and its delay."""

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
