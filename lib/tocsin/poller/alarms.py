"""The instruments' alarms in the panel's list.

An alarm whose condition stands must outlast every reset, input and change of mode. All of those end
in `remove`, `clear` or `restore` of the list, so this module stands in for these three. A panel
that does not poll then pays nothing for it.
"""

from tocsin.alarms import events
from tocsin.alarms.engine import HELD, RELAY
from tocsin.core.keylist import KEY
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.panels.visual.parameters import MODE, ON_OFF

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.keylist import KeyList
    from tocsin.panels.visual.annunciator import Annunciator

# The states of a condition.
_UNKNOWN = const(0)
_NORMAL = const(1)
_PRESUMED = const(2)  # its alarm has come back after a power cut, and there is no answer yet
_ABNORMAL = const(3)

_NOW = const(-1)


class WatchedAlarms:
    def __init__(self, annunciator: "Annunciator", numbers: list[int]) -> None:
        self._annunciator = annunciator
        self._list = alarms = annunciator.alarms
        self._states = dict.fromkeys(numbers, _UNKNOWN)
        self._plain_remove = alarms.remove
        self._plain_clear = alarms.clear
        self._plain_restore = alarms.restore
        alarms.remove = self._remove  # type: ignore[method-assign]
        alarms.clear = self._clear  # type: ignore[method-assign]
        alarms.restore = self._restore  # type: ignore[method-assign]
        modes = list(annunciator.numbers)
        for number in numbers:
            if number >= modes[-1].stop:
                raise ValueError("the EEPROM is too small")
            modes[ON_OFF] = range(1, max(modes[ON_OFF].stop, number + 1))
            annunciator.watched |= 1 << (number - 1 if 1 <= number <= INPUTS else INPUTS)
        annunciator.numbers = modes

    def stands(self, number: int) -> bool:
        return self._states.get(number, _UNKNOWN) >= _PRESUMED

    def judge(self, number: int, abnormal: bool, relay: bool) -> None:
        """Call with each answer, changed or not: the memory may have been switched off."""
        annunciator = self._annunciator
        alarms = self._list
        before = self._states[number]
        self._states[number] = _ABNORMAL if abnormal else _NORMAL
        if before == _PRESUMED:
            annunciator.episodes.decide(number, abnormal)
        elif abnormal and before < _PRESUMED:
            annunciator.log(events.ALARM_ON, number, _NOW)
            alarms.sound_again(number)
        elif not abnormal and before == _ABNORMAL:
            annunciator.log(events.ALARM_OFF, number, _NOW)
        if abnormal == alarms.order.has(number):
            return
        if annunciator.parameters[MODE] == ON_OFF and 1 <= number <= INPUTS:
            contact = annunciator.active >> (number - 1) & 1
            annunciator.follow(number - 1, abnormal or contact != 0, 0)
        elif abnormal:
            annunciator.damper.input_raises(number)
            alarms.add(number, RELAY if relay else 0)
        elif not (annunciator.latching() or alarms.flags(alarms.order.position(number)) & HELD):
            alarms.remove(number)

    def _remove(self, number: int) -> None:
        alarms = self._list
        position = alarms.order.position(number)
        if position >= 0 and self.stands(number):
            alarms.set_flags(position, alarms.flags(position) & RELAY)
        else:
            self._plain_remove(number)

    def _clear(self) -> None:
        for number in self._states:
            if self._states[number] >= _PRESUMED:
                break
        else:
            self._plain_clear()
            return
        for position in range(self._list.order.count - 1, -1, -1):
            self._remove(self._list.number(position))
        self._list.arrived = True  # or what idle inputs spell in a new code mode would cover them

    def _restore(self, saved: "KeyList", dropped: bytearray) -> None:
        """The list is stored even without memory, for the sake of these alarms alone."""
        annunciator = self._annunciator
        latching = annunciator.latching()
        for position in range(saved.count):
            number = saved.item(position) & KEY
            if self._states.get(number) == _UNKNOWN:
                self._states[number] = _PRESUMED
                annunciator.episodes.keep(number)
            if self.stands(number):
                dropped[number] = 0
            elif not (latching or annunciator.sequenced << 1 >> number & 1):
                dropped[number] = 1
        self._plain_restore(saved, dropped)
