"""The screen with a window for each input, and the handling's keys.

The overview takes the place of the counter and of the idle screen: when it is chosen, during a
test, and while anything is shelved.
"""

from tocsin.core.debounce import INPUTS
from tocsin.core.keys import AUX, LEFT, RESET, RIGHT
from tocsin.panels.visual import actions
from tocsin.panels.visual.annunciator import NOW
from tocsin.panels.visual.handling.sequences import FIRST_OUT, LOOKS, OFF
from tocsin.panels.visual.viewer import NONE
from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.keys import Keys
    from tocsin.panels.visual.base import VisualPanel
    from tocsin.panels.visual.handling.handler import Handling

_RULER = b"1234567890123456"

# Windows.
_LIT = const(0xFF)  # the ROM's full block
_DARK = const(0x2E)  # .
_BUTTON = const(0x20)
_SHELVED_IN_ALARM = const(0x21)  # !

# Marks, in place of the input's digit.
_FIRST = const(0x46)  # F
_SHELVED = const(0x53)  # S
_CHATTERING = const(0x43)  # C


class Overview:
    def __init__(self, handling: "Handling", panel: "VisualPanel") -> None:
        self._handling = handling
        self._annunciator = panel.annunciator
        self._viewer = panel.viewer
        self._screen = panel.kit.screen
        self._enabled = False  # with factory settings the keys do nothing
        self._preferred = False  # by the setting
        self._chosen = False
        self._on_show = False
        self._beat = 0

    def configure(self, enabled: bool, preferred: bool) -> None:
        preferred = preferred and enabled
        if preferred != self._preferred or not enabled:
            self._chosen = self._preferred = preferred
        self._enabled = enabled

    def show(self) -> None:
        self._viewer.restart(False)

    def tick(self, now_ms: int, keys: "Keys") -> bool:
        """Call after the viewer's. True while the overview has the screen."""
        viewer = self._viewer
        if self._enabled and (keys.pressed or keys.tapped):
            self._take_keys(keys)
        viewer.parked = self._chosen or self._handling.testing
        wanted = viewer.parked or self._annunciator.shelved != 0
        on_show = wanted and viewer.on_show() == NONE
        if on_show != self._on_show:
            self._on_show = on_show
            viewer.stale = True
        if on_show:
            self._refresh(now_ms >> 8 & 7)
        return on_show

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

    def _refresh(self, beat: int) -> None:
        viewer = self._viewer
        if viewer.stale or beat != self._beat:
            viewer.stale = False
            self._beat = beat
            self._draw()

    def _draw(self) -> None:
        handling = self._handling
        annunciator = self._annunciator
        screen = self._screen
        screen.clear()
        screen.write(1, 0, _RULER)
        image = screen.image
        marks = screen.columns
        chattering = handling.conditions.chatter.chattering
        for index in range(INPUTS):
            state = handling.windows.states[index]
            lamp, meaning = LOOKS[state]
            lit = (
                annunciator.alarms.order.has(index + 1) if state == OFF else lamp >> self._beat & 1
            )
            if lit or handling.testing:
                image[index] = _LIT
            elif (annunciator.shelved & annunciator.active) >> index & 1:
                image[index] = _SHELVED_IN_ALARM
            else:
                image[index] = _BUTTON if handling.buttons >> index & 1 else _DARK
            if annunciator.shelved >> index & 1:
                image[marks + index] = _SHELVED
            elif meaning & FIRST_OUT:
                image[marks + index] = _FIRST
            elif chattering >> index & 1:
                image[marks + index] = _CHATTERING
