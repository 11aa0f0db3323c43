"""The inputs in BCD and binary mode: a code, and seven that say what to do with it."""

from tocsin.core.viper import const
from tocsin.panels.visual.parameters import BINARY, MODE
from tocsin.panels.visual.strobe import Strobe
from tocsin.panels.visual.viewer import NONE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.io.inputs import Inputs
    from tocsin.panels.visual.annunciator import Annunciator
    from tocsin.panels.visual.viewer import Viewer

_CODE = const(0x01FF)
_WITH_RELAY = const(0x0200)
_STORING = const(0x0400)  # open: the code's message is only shown
_STORE = const(0x0800)
_DELETE = const(0x1000)
_MUTE = const(0x2000)
_NEXT = const(0x4000)
_PREVIOUS = const(0x8000)
_STORE_LINE = const(11)
_DELETE_LINE = const(12)


class CodeInputs:
    def __init__(self, annunciator: "Annunciator", viewer: "Viewer") -> None:
        self._annunciator = annunciator
        self._viewer = viewer
        self._strobe = Strobe()
        self._pulses = 0  # of store and delete, waiting for the code to come to rest
        self._pulse_us = 0

    def take(self, rising: int, inputs: "Inputs", at_us: int) -> None:
        if rising & _MUTE:
            self._annunciator.engine.acknowledge(True, at_us)
        if rising & (_NEXT | _PREVIOUS):
            self._viewer.step(1 if rising & _NEXT else -1)
        line = -1
        if rising & (_STORE | _DELETE):
            self._pulses |= rising
            self._pulse_us = at_us
        elif self._pulses:
            line = _STORE_LINE if self._pulses & _STORE else _DELETE_LINE
        strobe = self._strobe
        strobe.follow(inputs, line)
        at_rest = not strobe.restless & (_CODE | _WITH_RELAY | _STORING)
        if at_rest or self._pulses & ~inputs.levels():  # a pulse that is over can wait no longer
            self.show(strobe.levels)
            if self._pulses:
                self._act(strobe.levels, at_rest)

    def show(self, levels: int) -> None:
        if levels & _STORING:
            self._viewer.show_code(NONE)
        elif self._number(levels) != NONE:
            self._viewer.show_code(self._number(levels), not levels & (_CODE | _WITH_RELAY))

    def _act(self, levels: int, at_rest: bool) -> None:
        number = self._number(levels)
        if levels & _STORING and number != NONE:
            if self._pulses & _STORE:  # of both at once, the store wins
                self._annunciator.raise_by_pulse(number, levels & _WITH_RELAY != 0, self._pulse_us)
            elif at_rest:  # a doubtful code deletes nothing
                self._annunciator.reset_by_pulse(number, self._pulse_us)
        self._pulses = 0

    def _number(self, levels: int) -> int:
        code = levels & _CODE
        if self._annunciator.parameters[MODE] == BINARY:
            return code
        units = code & 0xF
        tens = code >> 4 & 0xF
        return NONE if units > 9 or tens > 9 else (code >> 8) * 100 + tens * 10 + units
