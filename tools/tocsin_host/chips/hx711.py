"""An HX711 bridge converter. Times are in µs.

DOUT falls when a conversion is ready. Each rising clock then puts out a bit, the highest first, and
the 25th sends DOUT high. A 26th and a 27th choose another input or gain. A clock that stays high
powers the chip down, and its fall resets it.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_LONGEST_PULSE_US = 50
_POWER_DOWN_US = 60
_SETTLING_PERIODS = 4
_GAINS = {25: 128, 26: 0, 27: 64}  # by the count of pulses; nothing is wired to channel B


class Hx711:
    """`bridge` is the input, in V/V. Call `convert` when the time `due` has come."""

    def __init__(self, complain: "Callable[[str], None]", rate: int = 10) -> None:
        self.bridge = 0.0
        self._complain = complain
        self._period = 1_000_000 // rate
        self._high_since: int | None = None
        self.reset(0)

    def reset(self, now: int) -> None:
        self.output = 1
        self.due = now + _SETTLING_PERIODS * self._period
        self._gain = 128
        self._word: int | None = None
        self._pulses = 0

    def convert(self, now: int) -> None:
        self.due += self._period
        if self._high_since is not None and now - self._high_since > _POWER_DOWN_US:
            return
        if 0 < self._pulses < 25:
            self._complain("HX711: fewer than 25 pulses in a conversion period")
        gain = _GAINS.get(self._pulses, self._gain)
        self._pulses = 0
        if gain != self._gain:
            self._gain = gain
            self.due += (_SETTLING_PERIODS - 2) * self._period
            return
        counts = round(self.bridge * gain * (1 << 24))
        self._word = max(-0x800000, min(counts, 0x7FFFFF)) & 0xFFFFFF
        self.output = 0

    def set_clock(self, now: int, level: int) -> None:
        if level and self._high_since is None:
            self._high_since = now
            self._pulses += 1
            if self._word is not None:
                self.output = self._word >> 24 - self._pulses & 1 if self._pulses < 25 else 1
        elif not level and self._high_since is not None:
            width = now - self._high_since
            self._high_since = None
            self._end_pulse(now, width)

    def _end_pulse(self, now: int, width: int) -> None:
        if width > _POWER_DOWN_US:
            if 1 < self._pulses <= 25:
                self._complain("HX711: powered down in the middle of a reading")
            self.reset(now)
        elif width > _LONGEST_PULSE_US:
            self._complain("HX711: the clock was high for more than 50 us")
        elif self._word is None:
            self._complain("HX711: clocked before a conversion was ready")
        elif self._pulses > 27:
            self._complain("HX711: more than 27 pulses in a conversion period")
