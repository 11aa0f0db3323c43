"""The handling's keys, and the choice of what takes the place of the counter and the idle screen.

That is the overview when it is chosen and during a test, and the list when it is chosen and has an
alarm. Failing those, it is the overview while anything is shelved.
"""

from tocsin import unload
from tocsin.alarms.events import NOW
from tocsin.alarms.schedule import SHOWS_LIST
from tocsin.core.viper import const
from tocsin.io.keys import AUX, LEFT, RESET, RIGHT, Keys
from tocsin.panels.visual.annunciator import ACKNOWLEDGE_ALL, RESET_ALL, RESET_FIRST_OUT, TEST
from tocsin.panels.visual.viewer import NONE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual import overview
    from tocsin.panels.visual.handling import Handling
    from tocsin.panels.visual.listing import Listing
    from tocsin.panels.visual.panel import VisualPanel

# What can be chosen, in the order in which `>` leads through them.
_COUNTER = const(0)
_LIST = const(1)
_OVERVIEW = const(2)

_ALL_MS = const(1000)  # for which `<` is held to acknowledge all


class Front:
    def __init__(self, handling: "Handling", panel: "VisualPanel") -> None:
        self._handling = handling
        self._panel = panel
        self._viewer = panel.viewer
        self._overview: overview.Overview | None = None  # while it is wanted
        self._list: Listing | None = None  # while it is on show
        self._shows_overview = False
        self._enabled = False  # with factory settings the keys do nothing
        self._preferred = self._chosen = _COUNTER
        self._aimed_at = NONE  # the alarm that was on show when a key went down
        self._holding = False  # `<` has yet to be held for long
        self._no_keys = Keys()

    def configure(self, enabled: bool, prefers_overview: bool) -> None:
        preferred = _LIST if self._handling.schedule.shared(SHOWS_LIST) else _COUNTER
        preferred = _OVERVIEW if prefers_overview and enabled else preferred
        if preferred != self._preferred or not enabled:
            self._chosen = self._preferred = preferred
        self._enabled = enabled
        if self._overview:
            self._overview.configure()
        self._viewer.stale = True

    def tick(self, now_ms: int, keys: "Keys") -> bool:
        """In place of the viewer's. True while one of the handling's views has the screen.

        Whatever changes the picture makes the viewer stale.
        """
        viewer = self._viewer
        viewer.tick(now_ms, self._no_keys if self._list else keys)
        if (keys.down or keys.tapped) and self._enabled:
            self._take_keys(keys)
        stale = viewer.stale
        if stale:
            self._choose()
        if not (self._list or self._shows_overview):
            return False
        viewer.stale = False
        if self._list:
            self._list.tick(now_ms, keys, stale)
        elif self._overview:
            self._overview.tick(now_ms, keys, stale)
        return True

    def _choose(self) -> None:
        handling, viewer = self._handling, self._viewer
        viewer.parked = self._chosen != _COUNTER or handling.testing
        free = viewer.on_show() == NONE
        self._list = None
        if handling.scheduled and self._chosen == _LIST and free and not handling.testing:
            self._list = handling.scheduled.listing if self._panel.engine.order.count else None
        wanted = self._chosen == _OVERVIEW or handling.testing or handling.conditioner.shelf.running
        self._shows_overview = bool(wanted and free and not self._list)
        if self._shows_overview and not self._overview:
            from tocsin.panels.visual.overview import Overview

            unload("tocsin.panels.visual.overview")
            self._overview = Overview(handling, self._panel)
        elif self._overview and not wanted:
            self._overview.close()
            self._overview = None

    def _take_keys(self, keys: "Keys") -> None:
        """A key acts on the alarm that the operator saw as it went down."""
        panel = self._panel
        scheduled = self._handling.schedule.in_force
        chord = keys.down if keys.pressed else 0
        if keys.pressed:
            self._aimed_at = self._list.selected if self._list else self._viewer.on_show()
            self._holding = chord == LEFT
        number = self._aimed_at
        if keys.tapped == LEFT and scheduled and number >= 0:
            if not panel.device.covered:
                panel.engine.acknowledge(False, NOW, number)
        elif keys.tapped == LEFT or (self._holding and scheduled and keys.held_ms >= _ALL_MS):
            self._holding = False
            panel.act(ACKNOWLEDGE_ALL)
        elif keys.tapped == RIGHT:
            self._choose_next(scheduled)
        elif keys.tapped == RESET and self._list:
            if number >= 0 and not panel.device.covered:
                panel.annunciator.reset(number)
        elif keys.tapped == RESET and self._shows_overview:
            panel.act(RESET_ALL)
        elif chord == AUX | LEFT:
            panel.act(RESET_FIRST_OUT)
        elif chord == AUX | RIGHT:
            panel.act(TEST)
        elif chord == LEFT | RIGHT:
            self._shelve(number)

    def _choose_next(self, has_list: bool) -> None:
        """From a message, the key leads back to the view that is chosen."""
        if self._chosen == _COUNTER or self._viewer.on_show() == NONE:
            self._chosen = (self._chosen + 1) % 3
        if self._chosen == _LIST and not has_list:
            self._chosen = _OVERVIEW
        self._viewer.restart(False)

    def _shelve(self, number: int) -> None:
        conditioner = self._handling.conditioner
        if number >= 0 and self._handling.may_shelve(number):
            conditioner.shelve(number)
            self._viewer.restart(False)
        elif self._shows_overview:
            for shelved in list(conditioner.shelf.running):
                conditioner.unshelve(shelved)
