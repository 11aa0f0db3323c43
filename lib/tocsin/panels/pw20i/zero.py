"""Standstill, and the zero memory that depends on it. Loads are in millionths of full scale.

The load is at a standstill when it has stayed within a band for a second. Its lowest and highest
values are kept for each tenth of that second.
"""

from array import array

from tocsin.core.viper import const, micropython, ptr32
from tocsin.panels.pw20i.filters import RATE
from tocsin.panels.pw20i.values import MTD, NOMINAL, NOV, ZSE, ZTR

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

_SLOT_SAMPLES = const(60)
_SLOTS = const(11)  # ten whole ones, and the one that is being filled
_OFFSET = const(0x1000000)  # keeps what is stored positive, as in filters.py

_AGE = const(0)  # of the newest slot, in samples
_NEWEST = const(1)
_LAST = const(2)
_LOWS = const(3)  # for each slot, like the next
_HIGHS = const(14)


def _unknown_motion() -> "array[int]":
    """A state for `_note_motion`, in which the last second was anything but still."""
    return array("i", bytes(4 * (_HIGHS + _SLOTS)))


@micropython.viper
def _note_motion(state: ptr32, load: int, samples: int) -> int:
    """Take the load that follows the last by `samples`. Returns its distance from the farthest."""
    load += _OFFSET
    newest = state[_NEWEST]
    age = state[_AGE] + samples
    while age >= _SLOT_SAMPLES:
        age -= _SLOT_SAMPLES
        newest = (newest + 1) % _SLOTS
        state[_LOWS + newest] = state[_LAST]
        state[_HIGHS + newest] = state[_LAST]
    state[_AGE] = age
    state[_NEWEST] = newest
    state[_LAST] = load
    if load < state[_LOWS + newest]:
        state[_LOWS + newest] = load
    if load > state[_HIGHS + newest]:
        state[_HIGHS + newest] = load
    farthest = 0
    for slot in range(_SLOTS):
        if load - state[_LOWS + slot] > farthest:
            farthest = load - state[_LOWS + slot]
        if state[_HIGHS + slot] - load > farthest:
            farthest = state[_HIGHS + slot] - load
    return farthest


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
        self._motion = _unknown_motion()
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
        motion = _note_motion(self._motion, load, samples)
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
