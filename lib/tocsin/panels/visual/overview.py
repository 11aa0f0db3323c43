"""The screen with a window for each input, and the handling's keys.

The overview takes the place of the counter and of the idle screen: when it is chosen, during a
test, and while anything is shelved. An instrument's alarm can have a number that has no window, and
such numbers take turns with the ruler.
"""

from tocsin.alarms.engine import CONDITION, SEQUENCE, SHELVED
from tocsin.alarms.sequences import FIRST_OUT, LOOKS, STEADY
from tocsin.core.buffers import copy, fill, write_decimal
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.io.keys import AUX, LEFT, RESET, RIGHT
from tocsin.panels.visual.annunciator import ACKNOWLEDGE_ALL, RESET_ALL, RESET_FIRST_OUT, TEST
from tocsin.panels.visual.viewer import NONE
from tocsin.ui.screen import SPACE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.io.keys import Keys
    from tocsin.panels.visual.handling import Handling
    from tocsin.panels.visual.panel import VisualPanel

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
        self._panel = panel
        self._engine = panel.engine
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

        Whatever changes the picture makes the viewer stale.
        """
        viewer = self._viewer
        if (keys.pressed or keys.tapped) and self._enabled:
            self._take_keys(keys)
        if viewer.stale:
            viewer.parked = self._chosen or self._handling.testing
            wanted = viewer.parked or len(self._handling.conditioner.shelf.running) > 0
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
            self._panel.act(ACKNOWLEDGE_ALL)
        elif keys.tapped == RIGHT:
            self._chosen = not (self._chosen and self._on_show)
            self.show()
        elif keys.tapped == RESET and self._on_show:
            self._panel.act(RESET_ALL)
        elif chord == AUX | LEFT:
            self._panel.act(RESET_FIRST_OUT)
        elif chord == AUX | RIGHT:
            self._panel.act(TEST)
        elif chord == LEFT | RIGHT:
            number = self._viewer.on_show()
            if number > 0 and handling.may_shelve(number):
                handling.conditioner.shelve(number)
                self.show()
            elif self._on_show:
                for index in range(INPUTS):
                    handling.conditioner.unshelve(index + 1)

    def _draw(self) -> None:
        handling = self._handling
        screen = self._screen
        screen.clear()
        screen.write(1, 0, _RULER)
        image = screen.image
        fill(image, 0, _LIT if handling.testing else _DARK, INPUTS)
        self._flashing = self._others_end = 0
        if handling.testing:
            return
        for number in range(1, INPUTS + 1):
            image[number - 1] = self._window(number)
            image[screen.columns + number - 1] = self._mark(number) or _RULER[number - 1]
            if self._engine.order.has(number) and self._lamp(number) != STEADY:
                self._flashing |= 1 << number - 1
        copy(self._ruler, 0, image, screen.columns, INPUTS)
        position = self._engine.order.count
        while position and self._others_end < INPUTS:
            position -= 1
            if not 1 <= self._engine.number(position) <= INPUTS:
                self._add_other(self._engine.number(position))

    def _window(self, number: int) -> int:
        causes = self._engine.causes[number]
        if self._engine.order.has(number):
            return _LIT
        if causes & SHELVED and causes & CONDITION:
            return _SHELVED_IN_ALARM
        return _BUTTON if number in self._handling.buttons else _DARK

    def _mark(self, number: int) -> int:
        if self._engine.causes[number] & SHELVED:
            return _SHELVED
        if self._engine.meaning(number) & FIRST_OUT:
            return _FIRST
        return _CHATTERING if number in self._handling.conditioner.chattering else 0

    def _lamp(self, number: int) -> int:
        """An alarm without a sequence is lit steadily."""
        if not self._engine.options[number] & SEQUENCE:
            return STEADY
        return LOOKS[self._engine.state(number)][0]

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

    def _flash(self, beat: int) -> None:
        self._beat = beat
        screen = self._screen
        if self._others_end:
            screen.write(1, 0, self._others if beat >= _OTHERS_FROM else self._ruler)
        flashing = self._flashing
        index = 0
        while flashing >> index:
            if flashing >> index & 1:
                screen.image[index] = _LIT if self._lamp(index + 1) >> beat & 1 else _DARK
                screen.changed = True
            index += 1
