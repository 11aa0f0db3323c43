"""Sees to it that an alarm which begins in the log also ends there, whatever a power cut does.

At each start the log is read backwards, to find the alarms that it has left open. Each gets its
"off" now, unless its source says that it has lasted through the cut.
"""

from tocsin.alarms.events import ALARM_OFF, ALARM_ON, ALL, COMMANDED, RESET, TRIPPED
from tocsin.core.viper import const, micropython, ptr8

_ALARMS = const(512)

# What the log says of an alarm from before this start.
_OPEN = const(0x01)
_CLOSED = const(0x02)
_WAS_RESET = const(0x04)  # after the event that the search has come to
# What its source says.
_LASTS = const(0x08)
_UNDECIDED = const(0x10)

_BEGUN = const(0x20)  # in the log, since this start


@micropython.viper
def _next_at_odds(states: ptr8) -> int:
    for number in range(_ALARMS):
        state = states[number] & (_OPEN | _CLOSED | _LASTS | _UNDECIDED)
        if state == _OPEN or state == _CLOSED | _LASTS:
            return number
    return -1


class Episodes:
    def __init__(self) -> None:
        self.unsettled = True  # the log may be owed events
        self._states = bytearray(_ALARMS)
        self._all_were_reset = False

    def recall(self, kind: int, number: int) -> bool:
        """Take the stored events, newest first. False if the older ones are of no interest."""
        states = self._states
        if kind == RESET and number == ALL:
            self._all_were_reset = True
        elif number >= _ALARMS or states[number] & (_OPEN | _CLOSED):
            pass
        elif kind == RESET:
            states[number] |= _WAS_RESET
        elif kind == COMMANDED:
            ended = self._all_were_reset or states[number] & _WAS_RESET
            states[number] |= _CLOSED if ended else _OPEN
        elif kind == TRIPPED or kind == ALARM_OFF:
            states[number] |= _OPEN if kind == TRIPPED else _CLOSED
        return kind != ALARM_ON  # release 0.1 stored this kind, and did not say what ends it

    def keep(self, number: int) -> None:
        """Leave the alarm as the log has it, until `decide` is called."""
        self._states[number] |= _UNDECIDED

    def decide(self, number: int, lasts: bool) -> None:
        """Say whether an alarm from before the power cut is still abnormal."""
        self._states[number] = self._states[number] & ~_UNDECIDED | (_LASTS if lasts else 0)
        self.unsettled = True

    def note(self, kind: int, number: int) -> None:
        """Take each event of this start that the log accepts."""
        if kind == TRIPPED:
            self._states[number] |= _BEGUN
        elif kind == ALARM_OFF:
            self._states[number] &= ~_BEGUN

    def awaits_end(self, number: int) -> bool:
        return self._states[number] & _BEGUN != 0

    def owed(self) -> int:
        """The first word of the next event that the log lacks, or 0."""
        number = _next_at_odds(self._states)
        if number < 0:
            self.unsettled = False
            return 0
        state = self._states[number]
        self._states[number] = state & _BEGUN
        return (ALARM_OFF if state & _OPEN else TRIPPED) << 10 | number
