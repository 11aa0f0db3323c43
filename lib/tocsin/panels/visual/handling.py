"""Alarm handling beyond the originals': it gives the points their options, and works the buttons.

It is imported only when a setting or a master asks for it.
"""

from tocsin.alarms import events
from tocsin.alarms import schedule as lines
from tocsin.alarms.conditioner import Conditioner
from tocsin.alarms.engine import CONTACT, INAUDIBLE, NO_LOCK_IN, SCHEDULED, SEQUENCE
from tocsin.alarms.events import ALL, NOW
from tocsin.alarms.schedule import SWITCHES, Schedule
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.panels.visual import options
from tocsin.panels.visual.annunciator import ACTIONS
from tocsin.panels.visual.front import Front
from tocsin.panels.visual.options import Options

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual import scheduled
    from tocsin.panels.visual.panel import VisualPanel

_TEST_MS = const(3000)
_BEEP = const(0x700)  # ringback sounds while these bits of the time in ms are 0
_ENGINE_OPTIONS = const(0x3F)  # among the switches
_STATUS = const(3)  # the priority

# What a register that is 0 stands for.
_SHELVING_MINUTES = const(60)
_CHATTER_COUNT = const(5)
_CHATTER_SECONDS = const(60)


class Handling:
    def __init__(self, panel: "VisualPanel") -> None:
        device = panel.device
        self.options = Options(panel.handling_records, device)
        self.schedule = Schedule(panel.engine.order.capacity, bytearray())
        self.conditioner = Conditioner(
            panel.engine, self.schedule, device.wiring.ticks_us, device.ticks_ms
        )
        self.front = Front(self, panel)
        self.scheduled: scheduled.Scheduled | None = None  # once there has been a schedule
        self.testing = self.beeping = False
        self.buttons: list[int] = []  # the input, or 0, for each action
        self._panel = panel
        self._engine = panel.engine
        self._annunciator = panel.annunciator
        self._released: set[int] = set()  # buttons, since one that is stuck must not act
        self._tested_at = 0

    def load_scheduled(self) -> "scheduled.Scheduled":
        if not self.scheduled:
            from tocsin.panels.visual.scheduled import Scheduled

            self.scheduled = Scheduled(self, self._panel)
        return self.scheduled

    def review(self) -> None:
        """The options, the schedule or the parameters have changed."""
        value, has_contact = self.options.value, self._annunciator.has_contact
        conditioner = self.conditioner
        self.options.check()
        buttons = [value(options.BUTTONS + action) for action in range(ACTIONS)]
        self.buttons = [number if has_contact(number) else 0 for number in buttons]
        self._released &= set(self.buttons)
        conditioner.shelving_ms = 60_000 * (value(options.SHELVING_MINUTES) or _SHELVING_MINUTES)
        conditioner.chatter_period_ms = 1000 * (value(options.CHATTER_SECONDS) or _CHATTER_SECONDS)
        conditioner.chatter_limit = value(options.CHATTER_COUNT) or _CHATTER_COUNT
        spare = self.scheduled and self.scheduled.is_spare  # it is whole, unlike the records
        for index in range(INPUTS):
            if spare or not has_contact(index + 1):
                self.schedule.end_override(index)
            elif index + 1 in self.buttons:
                self.schedule.override(index, 0, 0, 0)
            else:
                self.schedule.override(index, *self.options.of_input(index))
        if not has_contact(1):
            conditioner.call_off(CONTACT, range(1 + INPUTS))
        conditioner.configure(self.schedule)
        for number in list(conditioner.shelf.running):
            if not self._switches(number) & (lines.MAY_SHELVE | lines.SHELVE_CHATTER):
                conditioner.unshelve(number)
        enabled = self.schedule.in_force or (has_contact(1) and not self.options.are_factory())
        self.front.configure(enabled, value(options.OVERVIEW) == 1)

    def options_of(self, number: int) -> tuple[int, int]:
        """A point's options as the engine takes them, and its first-out group."""
        switches = self._switches(number)
        chosen = switches & _ENGINE_OPTIONS if switches & SEQUENCE else 0
        is_status = switches >> lines.PRIORITY_SHIFT & 3 == _STATUS
        if is_status and not chosen:
            chosen = NO_LOCK_IN  # it only shows a state, so the memory is not for it
        if is_status or (switches & lines.SILENT and number > INPUTS):
            chosen |= INAUDIBLE
        return chosen | SCHEDULED * self.schedule.in_force, switches >> lines.GROUP_SHIFT & 7

    def may_shelve(self, number: int) -> bool:
        return self._switches(number) & lines.MAY_SHELVE != 0

    def is_normally_closed(self, number: int) -> bool:
        return self._switches(number) & lines.NORMALLY_CLOSED != 0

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
            self._released.add(number)
        elif is_button and number in self._released:
            self._released.remove(number)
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
        if self.scheduled:
            self.scheduled.tick(now_ms)

    def rings_back_on_horns(self) -> bool:
        return self.beeping and self.options.value(options.RINGBACK_ON_RELAY) == 1

    def _switches(self, number: int) -> int:
        return self.schedule.option(number, SWITCHES)
