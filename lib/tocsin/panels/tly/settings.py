"""The parameters in use, and the timers that their delays are compared with.

Temperatures are kept in tenths, whatever dP says. A timer is a count of milliseconds that each step
of the control law adds to, so it never sees the ticks wrap.
"""

from tocsin.alarms.events import SETTING
from tocsin.core.viper import const
from tocsin.panels.tly.parameters import (
    DEGREES,
    DP,
    HOUR_MIN,
    NEED_PR2,
    PARAMETERS,
    PR2,
    SP1,
    SP2,
    SPAT,
    SPHL,
    SPLL,
    allows,
)

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.recorder import Recorder

STOPPED = const(-1)  # shorter than any delay, even than none
LONG_AGO = const(400_000_000)  # longer than any delay, and where a timer stays


def timed(ms: int, running: bool, step_ms: int) -> int:
    """For how long something has been so, a step later. The step in which it began counts 0."""
    if not running:
        return STOPPED
    return 0 if ms < 0 else min(ms + step_ms, LONG_AGO)


def rounded(value: int, divisor: int) -> int:
    """Halves go away from zero."""
    whole = (abs(value) + divisor // 2) // divisor
    return whole if value >= 0 else -whole


def sixtieths(digits: int) -> int:
    """The seconds of mm.ss, or the minutes of hh.mm."""
    return digits // 100 * 60 + digits % 100


class Settings:
    """`values` and `rows` are by address."""

    def __init__(self, recorder: "Recorder") -> None:
        self.rows = {row[0]: row for row in PARAMETERS}
        self.values = {row[0]: row[5] for row in PARAMETERS}
        self.changed = False  # set by each change, and cleared by whoever stores them
        self._recorder = recorder

    def ms(self, address: int) -> int:
        unit_ms = 60_000 if self.rows[address][2] == HOUR_MIN else 1000
        return sixtieths(self.values[address]) * unit_ms

    def set_point(self) -> int:
        return self.values[SPAT + self.values[SPAT]]

    def available(self, address: int) -> bool:
        return self.values[PR2] == 1 or address not in NEED_PR2

    def shown(self, tenths: int) -> int:
        """A temperature as the wire and the display have it."""
        return tenths if self.values[DP] else rounded(tenths, 10)

    def read(self, address: int) -> int:
        value = self.values[address]
        return self.shown(value) if self.rows[address][2] == DEGREES else value

    def write(self, address: int, value: int) -> bool:
        """Take a value from the wire. False if it is out of range."""
        values = self.values
        _, _, kind, lowest, highest, _ = self.rows[address]
        if address == SP1 or address == SP2 or address == SPHL:
            lowest = values[SPLL]
        if SP1 <= address <= SPLL:
            highest = values[SPHL]
        if kind == DEGREES and not values[DP]:
            if not self.shown(lowest) <= value <= self.shown(highest):
                return False
            value = max(lowest, min(10 * value, highest))
        if not allows(kind, lowest, highest, value):
            return False
        self.put(address, value)
        for point in range(SP1, SPLL):
            self.put(point, max(values[SPLL], min(values[point], values[SPHL])))
        return True

    def put(self, address: int, value: int) -> None:
        if value != self.values[address]:
            self.values[address] = value
            self.changed = True
            self._recorder.record(SETTING, address - SPAT)
