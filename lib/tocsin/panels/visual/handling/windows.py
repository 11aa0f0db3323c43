"""Takes each input through its sequence. Its alarm is in the list while its window is not OFF."""

from tocsin.alarms.engine import FIRST_OUT, HELD
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.panels.visual.handling import sequences
from tocsin.panels.visual.handling.sequences import LOOKS, OFF, Transitions

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual.annunciator import Annunciator

_GROUPS = const(8)
_SOUNDS = const(0x28)  # HORN and RINGING


class Windows:
    """Masks have a bit for each input."""

    def __init__(self, annunciator: "Annunciator") -> None:
        self.states = bytearray(INPUTS)
        self.firsts = 0
        self.horns = 0  # these two lack the inputs that option 1 has silenced
        self.ringing = 0
        self._annunciator = annunciator
        self._alarms = annunciator.alarms
        self._kinds = bytearray(INPUTS)  # twice the sequence, and 1 for option 4
        self._transitions = Transitions()
        self._groups = bytearray(INPUTS)
        self._members = [0] * _GROUPS  # that have a first-out sequence

    def assign(self, index: int, sequence: int, option_4: bool, group: int) -> None:
        """An alarm that stands starts a new sequence unacknowledged."""
        bit = 1 << index
        self._members[self._groups[index]] &= ~bit
        self._groups[index] = group
        if sequence >= sequences.FIRST_OUT_FROM:
            self._members[group] |= bit
        kind = sequence and 2 * sequence + option_4
        if kind != self._kinds[index]:
            self._kinds[index] = kind
            self._transitions.prepare(sequence)
            self.forget(index)
            self._adopt(index)

    def restore(self) -> None:
        """Start every window again from the list, which has just got its stored alarms back."""
        for index in range(INPUTS):
            self.forget(index)
        for position in range(self._alarms.order.count):
            number = self._alarms.number(position)
            if 1 <= number <= INPUTS:
                self._adopt(number - 1)

    def forget(self, index: int) -> None:
        """Go to OFF, and leave the list as it is."""
        self._enter(index, OFF)

    def follow(self, index: int, abnormal: bool, overtakers: int) -> None:
        """`overtakers` are the inputs that have just raised their alarms, yet changed later."""
        if not abnormal:
            self.step(index, sequences.NORMAL)
        elif self.states[index] != OFF:
            if (
                self.step(index, sequences.ABNORMAL)
                and LOOKS[self.states[index]][1] & sequences.HORN
            ):
                self.horns |= 1 << index  # also if option 1 has silenced it
        else:
            if overtakers:
                self.tell(sequences.OVERTAKEN, self._first_outs(index) & overtakers)
            self.step(index, self._arrival(index), overtakers)

    def tell(self, event: int, inputs: int) -> bool:
        """True if it moved any of them."""
        moved = False
        index = 0
        while inputs >> index:
            if inputs >> index & 1 and self.states[index] != OFF:
                moved |= self.step(index, event)
            index += 1
        return moved

    def silence(self, inputs: int) -> bool:
        sounding = (self.horns | self.ringing) & inputs
        self.horns &= ~inputs
        self.ringing &= ~inputs
        return sounding != 0

    def step(self, index: int, event: int, overtakers: int = 0) -> bool:
        kind = self._kinds[index]
        state = self._transitions.following(kind >> 1, kind & 1, self.states[index], event)
        if state == self.states[index]:
            return False
        self._enter(index, state)
        alarms = self._alarms
        mark = FIRST_OUT if self.firsts >> index & 1 else 0
        position = alarms.order.position(index + 1)
        if state == OFF:
            alarms.remove(index + 1)
        elif position < 0:
            self._annunciator.stand(index, mark, overtakers)
        else:
            alarms.set_flags(position, alarms.flags(position) & HELD | mark)
        alarms.touched = True
        return True

    def _enter(self, index: int, state: int) -> None:
        bit = 1 << index
        meaning = LOOKS[state][1]
        if (meaning ^ LOOKS[self.states[index]][1]) & _SOUNDS:
            self.horns = self.horns | bit if meaning & sequences.HORN else self.horns & ~bit
            self.ringing = (
                self.ringing | bit if meaning & sequences.RINGING else self.ringing & ~bit
            )
        self.firsts = self.firsts | bit if meaning & sequences.FIRST_OUT else self.firsts & ~bit
        self.states[index] = state

    def _first_outs(self, index: int) -> int:
        """Of the input's group. Only a change of the settings can make it more than one."""
        members = self._members[self._groups[index]]
        return self.firsts & members if members >> index & 1 else 0

    def _arrival(self, index: int) -> int:
        first = self._first_outs(index)
        if not first:
            return sequences.ABNORMAL
        other = 0
        while first >> other > 1:
            other += 1
        muted = LOOKS[self.states[other]][1] & sequences.HORN and not self.horns & first
        return sequences.FOLLOWS_MUTED if muted else sequences.FOLLOWS

    def _adopt(self, index: int) -> None:
        position = self._alarms.order.position(index + 1)
        if position < 0 or not self._kinds[index]:
            return
        if self._first_outs(index):
            self.step(index, sequences.FOLLOWS)
        elif self._alarms.flags(position) & FIRST_OUT:
            self.step(index, sequences.ABNORMAL)
        else:
            self.step(index, sequences.RESTORED)
