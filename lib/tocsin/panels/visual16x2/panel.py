"""The VISUAL16X2, and its code inputs."""

from tocsin.panels.visual import actions
from tocsin.panels.visual.base import VisualPanel
from tocsin.panels.visual.parameters import BINARY, MODE
from tocsin.panels.visual.viewer import NONE
from tocsin.panels.visual16x2.capacity import numbers_for
from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.keys import Keys
    from tocsin.interfaces import Config, Link, Panel, Port
    from tocsin.kit import Kit

_MENU_HOLD_MS = const(5000)

# The inputs in a code mode.
_CODE = const(0x01FF)
_WITH_RELAY = const(0x0200)
_STORING = const(0x0400)  # open: the code's message is only shown
_STORE = const(0x0800)
_DELETE = const(0x1000)
_MUTE = const(0x2000)
_NEXT = const(0x4000)
_PREVIOUS = const(0x8000)


class Visual16x2(VisualPanel):
    NAME = b"VISUAL16X2"
    START_MS = 2000

    def __init__(self, kit: "Kit") -> None:
        super().__init__(kit, numbers_for(kit.store.memory.size))
        self._pulses = 0  # of store and delete, waiting for the code to come to rest
        self._pulse_us = 0

    def link(self, port: "Port", settings: "Config") -> "Link":
        from tocsin.panels.visual16x2.link import CommandLink

        return CommandLink(self, port, settings["address"])

    def opens_menu(self, keys: "Keys") -> bool:
        return keys.held_ms >= _MENU_HOLD_MS

    def take_code_input(self, changed: int, restless: int, at_us: int) -> None:
        closed = self.closed
        rising = changed & closed
        if rising & _MUTE:
            self.annunciator.act(actions.MUTE, at_us)
        if rising & (_NEXT | _PREVIOUS):
            self.viewer.step(1 if rising & _NEXT else -1)
        if rising & (_STORE | _DELETE):
            self._pulses |= rising & (_STORE | _DELETE)
            self._pulse_us = at_us
        at_rest = not restless & (_CODE | _WITH_RELAY | _STORING)
        if not (at_rest or self._pulses & ~closed):  # a pulse that is over can wait no longer
            return
        number = self._number()
        if not closed & _STORING:
            if number != NONE:
                self.viewer.show_code(number)
        else:
            self.viewer.show_code(NONE)
            if number != NONE and self._pulses & _STORE:  # of both at once, the store wins
                self.annunciator.raise_by_pulse(number, closed & _WITH_RELAY != 0, self._pulse_us)
            elif number != NONE and self._pulses and at_rest:  # a doubtful code deletes nothing
                self.annunciator.reset_by_pulse(number, self._pulse_us)
        self._pulses = 0

    def _number(self) -> int:
        code = self.closed & _CODE
        if self.annunciator.parameters[MODE] == BINARY:
            return code
        units = code & 0xF
        tens = code >> 4 & 0xF
        return NONE if units > 9 or tens > 9 else (code >> 8) * 100 + tens * 10 + units


def create(kit: "Kit") -> "Panel":
    return Visual16x2(kit)
