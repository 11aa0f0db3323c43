"""Standstill, and the zero memory that depends on it. Loads are in millionths of full scale."""

from tocsin.core.viper import const
from tocsin.panels.pw20i.chain.filters import RATE
from tocsin.panels.pw20i.chain.motion import note_motion, unknown_motion
from tocsin.panels.pw20i.values import MTD, NOMINAL, NOV, ZSE, ZTR

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

_FINEST = const(100_000)  # digits
_QUARTER_DIGITS = (0, 1, 2, 4, 8, 12)  # by MTD
_PERCENTS = (0, 2, 5, 10, 20)  # by ZSE
_POWER_ON_SAMPLES = const(1500)
_TRACKING_RANGE = const(20_000)


class Zero:
    """Made anew at power-on, which is when ZSE counts."""

    def __init__(self, values: "array[int]") -> None:
        self.offset = 0
        self.still = False
        self._values = values
        self._motion = unknown_motion()
        self._power_on_range = _PERCENTS[values[ZSE]] * (NOMINAL // 100)
        self._power_on_in = _POWER_ON_SAMPLES if values[ZSE] else 0
        self._origin = 0  # the middle of the tracking range
        self._allowance = 0  # what tracking has not used of its speed, in RATEths
        self.reconfigure()

    def reconfigure(self) -> None:
        digits = self._values[NOV]
        quarters = _QUARTER_DIGITS[self._values[MTD]]
        if not 0 < digits <= _FINEST:
            digits = _FINEST
            quarters = 4
        self._digit = NOMINAL // digits
        self._band = NOMINAL // 4 * quarters // digits

    def clear(self) -> None:
        self.offset = self._origin = 0

    def follow(self, load: int, tare: int, samples: int) -> None:
        """Take the load that follows the last by `samples`. `tare` is 0 while gross is shown."""
        motion = note_motion(self._motion, load, samples)
        self.still = motion <= self._band or not self._values[MTD]
        if self._power_on_in > 0:
            self._power_on_in -= samples
            due = self._power_on_in <= 0
            if due and motion <= self._digit and abs(load) <= self._power_on_range:
                self.offset = self._origin = load
        elif self._values[ZTR] and self.still:
            self._track(load - self.offset - tare, samples)

    def _track(self, error: int, samples: int) -> None:
        if 2 * abs(error) >= self._digit:
            return
        allowance = self._allowance + (self._digit >> 1) * samples
        self._allowance = allowance % RATE
        most = allowance // RATE
        drift = self.offset - self._origin + max(-most, min(error, most))
        self.offset = self._origin + max(-_TRACKING_RANGE, min(drift, _TRACKING_RANGE))
