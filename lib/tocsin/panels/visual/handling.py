"""Alarm handling beyond the originals': it gives the points their options, and works the buttons.

It is imported only when a setting or a master asks for it. The code that sets it up, in `options`
and `keeper`, takes room in the heap only until it has not been used for a few seconds.
"""

from tocsin import unload
from tocsin.alarms import events
from tocsin.alarms import schedule as lines
from tocsin.alarms.conditioner import Conditioner
from tocsin.alarms.engine import CONTACT, INAUDIBLE, NO_LOCK_IN, SCHEDULED, SEQUENCE
from tocsin.alarms.events import ALL, NOW
from tocsin.alarms.schedule import SWITCHES, Schedule
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.panels.visual.front import Front

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual import keeper, options, scheduled
    from tocsin.panels.visual.panel import VisualPanel

_TEST_MS = const(3000)
_SETTING_UP_MS = const(3000)
_BEEP = const(0x700)  # ringback sounds while these bits of the time in ms are 0
_ENGINE_OPTIONS = const(0x3F)  # among the switches
_STATUS = const(3)  # the priority


class Handling:
    def __init__(self, panel: "VisualPanel") -> None:
        device = panel.device
        self.schedule = Schedule(panel.engine.order.capacity)
        self.conditioner = Conditioner(
            panel.engine, self.schedule, device.wiring.ticks_us, device.ticks_ms
        )
        self.front = Front(self, panel)
        self.scheduled: scheduled.Scheduled | None = None  # once there has been a schedule
        self.testing = self.beeping = self.ringback_on_relay = False
        self.buttons: list[int] = []  # the input, or 0, for each action
        self._panel = panel
        self._engine = panel.engine
        self.released: set[int] = set()  # buttons, since one that is stuck must not act
        self._options: options.Options | None = None
        self._keeper: keeper.Keeper | None = None
        self._tested_at = self._set_up_at = 0

    def options(self) -> "options.Options":
        if not self._options:
            self._keeper = None  # the heap may not have room for both
            from tocsin.panels.visual.options import Options

            unload("tocsin.panels.visual.options")
            self._options = Options(self, self._panel)
        self._set_up_at = self._panel.device.ticks_ms()
        return self._options

    def keeper(self) -> "keeper.Keeper":
        if not self.scheduled:
            from tocsin.panels.visual.scheduled import Scheduled

            self.scheduled = Scheduled(self, self._panel)
        if not self._keeper:
            self._options = None
            from tocsin.panels.visual.keeper import Keeper

            unload("tocsin.panels.visual.keeper")
            self._keeper = Keeper(self.scheduled, self, self._panel)
        self._set_up_at = self._panel.device.ticks_ms()
        return self._keeper

    def put_away(self) -> None:
        self._options = self._keeper = None

    def options_of(self, number: int) -> tuple[int, int]:
        """A point's options as the engine takes them, and its first-out group."""
        switches = self.switches(number)
        chosen = switches & _ENGINE_OPTIONS if switches & SEQUENCE else 0
        is_status = switches >> lines.PRIORITY_SHIFT & 3 == _STATUS
        if is_status and not chosen:
            chosen = NO_LOCK_IN  # it only shows a state, so the memory is not for it
        has_type = number <= INPUTS and self._panel.annunciator.has_contact(number)
        if is_status or (switches & lines.SILENT and not has_type):
            chosen |= INAUDIBLE
        return chosen | SCHEDULED * self.schedule.in_force, switches >> lines.GROUP_SHIFT & 7

    def may_shelve(self, number: int) -> bool:
        return self.switches(number) & lines.MAY_SHELVE != 0

    def is_normally_closed(self, number: int) -> bool:
        return self.switches(number) & lines.NORMALLY_CLOSED != 0

    def inhibitor_of(self, number: int) -> int:
        """-1 if it has none."""
        return self.schedule.option(number, lines.INHIBITOR) - 1

    def take(self, number: int, source: int, abnormal: bool) -> bool:
        """What a host or an instrument says. False if it is to go to the engine as it is."""
        if self.schedule.in_force:
            now_us = self._panel.device.wiring.ticks_us()
            self.conditioner.report(number, source, abnormal, now_us, now_us)
        return self.schedule.in_force

    def take_contact(self, number: int, abnormal: bool, at_us: int) -> None:
        is_button = number in self.buttons
        since_us = self._panel.device.wiring.inputs.last_edge(number - 1)
        self.conditioner.report(number, CONTACT, abnormal and not is_button, at_us, since_us)
        if is_button and not abnormal:
            self.released.add(number)
        elif is_button and number in self.released:
            self.released.remove(number)
            for action, button in enumerate(self.buttons):
                if button == number and at_us != NOW:  # a new setting is no press
                    self._panel.act(action, at_us)
        if self.scheduled:
            self.scheduled.update_outputs(self._panel.device.ticks_ms())

    def test(self, at_us: int) -> None:
        if not self.testing:
            self.testing = True
            self._tested_at = self._panel.device.ticks_ms()
            self._panel.viewer.restart(False)
            self._engine.tell(events.TEST, ALL, at_us)

    def tick(self, now_ms: int) -> None:
        if self.conditioner.tick():
            self._panel.viewer.stale = True
        self.beeping = self._engine.ringing > 0 and not now_ms & _BEEP
        if self.testing and elapsed(now_ms, self._tested_at) >= _TEST_MS:
            self.testing = False
            self._panel.viewer.stale = True
        if (self._options or self._keeper) and elapsed(now_ms, self._set_up_at) >= _SETTING_UP_MS:
            self.put_away()
        if self.scheduled:
            self.scheduled.tick(now_ms)

    def rings_back_on_horns(self) -> bool:
        return self.beeping and self.ringback_on_relay

    def switches(self, number: int) -> int:
        return self.schedule.option(number, SWITCHES)
