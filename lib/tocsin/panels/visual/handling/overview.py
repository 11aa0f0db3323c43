"""The screen with a window for each input, and the handling's keys.

The overview takes the place of the counter and of the idle screen: when it is chosen, during a
test, and while anything is shelved. An instrument's alarm can have a number that has no window, and
such numbers take turns with the ruler.
"""

from tocsin.core.buffers import copy, fill, write_decimal
from tocsin.core.keylist import KEY
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.io.keys import AUX, LEFT, RESET, RIGHT
from tocsin.panels.visual import actions
from tocsin.panels.visual.annunciator import NOW
from tocsin.panels.visual.handling.sequences import LOOKS, OFF, STEADY
from tocsin.panels.visual.viewer import NONE
from tocsin.ui.screen import SPACE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.io.keys import Keys
    from tocsin.panels.visual.base import VisualPanel
    from tocsin.panels.visual.handling.handler import Handling

_RULER = b"1234567890123456"
_MORE = b".."
_LAST_NUMBER_AT = const(10)  # a column
_OTHERS_FROM = const(4)  # a beat

# Windows.
_LIT = const(0xFF)  # the ROM's full block
_DARK = const(0x2E)  # .
_BUTTON = const(0x20)
_SHELVED_IN_ALARM = const(0x21)  # !

# Marks, in place of the input's digit.
_FIRST = const(0x46)  # F
_SHELVED = const(0x53)  # S
_CHATTERING = const(0x43)  # C

_OTHERS = const(0x2B)  # +, the key that leads to their messages


class Overview:
    def __init__(self, handling: "Handling", panel: "VisualPanel") -> None:
        self._handling = handling
        self._annunciator = panel.annunciator
        self._viewer = panel.viewer
        self._screen = panel.device.screen
        self._enabled = False  # with factory settings the keys do nothing
        self._preferred = False  # by the setting
        self._chosen = False
        self._on_show = False
        self._flashing = 0  # a bit for each input
        self._ruler = bytearray(INPUTS)  # with its marks
        self._others = bytearray(INPUTS)  # the row of alarms without a window
        self._others_end = 0  # its length, or 0 if there are none
        self._beat = 0  # which of a lamp's bits is on show

    def configure(self, enabled: bool, preferred: bool) -> None:
        preferred = preferred and enabled
        if preferred != self._preferred or not enabled:
            self._chosen = self._preferred = preferred
        self._enabled = enabled

    def show(self) -> None:
        self._viewer.restart(False)

    def tick(self, now_ms: int, keys: "Keys") -> bool:
        """Call after the viewer's. True while the overview has the screen.

        Whatever changes the picture touches the alarm list, which makes the viewer stale.
        """
        viewer = self._viewer
        if (keys.pressed or keys.tapped) and self._enabled:
            self._take_keys(keys)
        if viewer.stale:
            viewer.parked = self._chosen or self._handling.testing
            wanted = viewer.parked or self._annunciator.shelved != 0
            self._on_show = wanted and viewer.on_show() == NONE
            if self._on_show:
                viewer.stale = False
                self._draw()
                self._flash(now_ms >> 8 & 7)
        elif self._on_show and now_ms >> 8 & 7 != self._beat:
            self._flash(now_ms >> 8 & 7)
        return self._on_show

    def _take_keys(self, keys: "Keys") -> None:
        handling = self._handling
        chord = keys.down if keys.pressed else 0
        if keys.tapped == LEFT:
            handling.act(actions.ACKNOWLEDGE, NOW)
        elif keys.tapped == RIGHT:
            self._chosen = not (self._chosen and self._on_show)
            self.show()
        elif keys.tapped == RESET and self._on_show:
            handling.act(actions.RESET, NOW)
        elif chord == AUX | LEFT:
            handling.act(actions.FIRST_OUT_RESET, NOW)
        elif chord == AUX | RIGHT:
            handling.act(actions.TEST, NOW)
        elif chord == LEFT | RIGHT:
            number = self._viewer.on_show()
            if number > 0 and handling.shelvable >> (number - 1) & 1:
                handling.conditions.shelve(number - 1)
                self.show()
            elif self._on_show:
                for index in range(INPUTS):
                    handling.conditions.unshelve(index)

    def _draw(self) -> None:
        handling = self._handling
        annunciator = self._annunciator
        screen = self._screen
        screen.clear()
        screen.write(1, 0, _RULER)
        image = screen.image
        fill(image, 0, _LIT if handling.testing else _DARK, INPUTS)
        self._flashing = self._others_end = 0
        if handling.testing:
            return
        self._paint(handling.buttons, 0, _BUTTON)
        self._paint(annunciator.shelved & annunciator.active, 0, _SHELVED_IN_ALARM)
        self._paint(handling.conditions.chatter.chattering, screen.columns, _CHATTERING)
        self._paint(handling.windows.firsts, screen.columns, _FIRST)
        self._paint(annunciator.shelved, screen.columns, _SHELVED)
        copy(self._ruler, 0, image, screen.columns, INPUTS)
        order = annunciator.alarms.order
        states = handling.windows.states
        for position in range(order.count - 1, -1, -1):
            index = (order.item(position) & KEY) - 1
            if 0 <= index < INPUTS:
                image[index] = _LIT
                if states[index] != OFF and LOOKS[states[index]][0] != STEADY:
                    self._flashing |= 1 << index
            elif self._others_end < INPUTS:
                self._add_other(index + 1)

    def _add_other(self, number: int) -> None:
        row = self._others
        if not self._others_end:
            fill(row, 0, SPACE, INPUTS)
            row[0] = _OTHERS
            self._others_end = 1
        at = self._others_end + 1
        if at > _LAST_NUMBER_AT:
            self._others_end = copy(row, at, _MORE, 0, len(_MORE))
        else:
            write_decimal(row, at, 3, number)
            self._others_end = at + 3

    def _paint(self, inputs: int, at: int, code: int) -> None:
        while inputs:
            if inputs & 1:
                self._screen.image[at] = code
            inputs >>= 1
            at += 1

    def _flash(self, beat: int) -> None:
        self._beat = beat
        screen = self._screen
        if self._others_end:
            screen.write(1, 0, self._others if beat >= _OTHERS_FROM else self._ruler)
        states = self._handling.windows.states
        flashing = self._flashing
        index = 0
        while flashing >> index:
            if flashing >> index & 1:
                screen.image[index] = _LIT if LOOKS[states[index]][0] >> beat & 1 else _DARK
                screen.changed = True
            index += 1
