"""Alarm handling beyond the originals': it gives the inputs their options, and works the buttons.

It is imported only when a setting or a master asks for it.
"""

from tocsin.alarms import events
from tocsin.alarms.conditioner import Conditioner
from tocsin.alarms.engine import CONTACT, MUTE_HORN_ONLY, NO_LOCK_IN
from tocsin.alarms.events import ALL, NOW
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.panels.visual import options
from tocsin.panels.visual.annunciator import ACTIONS
from tocsin.panels.visual.options import Options
from tocsin.panels.visual.overview import Overview
from tocsin.panels.visual.parameters import MODE, ON_OFF

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual.panel import VisualPanel

_TEST_MS = const(3000)
_BEEP = const(0x700)  # ringback sounds while these bits of the time in ms are 0

# What a register that is 0 stands for.
_SHELVING_MINUTES = const(60)
_CHATTER_COUNT = const(5)
_CHATTER_SECONDS = const(60)


class Handling:
    def __init__(self, panel: "VisualPanel") -> None:
        device = panel.device
        self.options = Options(panel.handling_records, device.recorder)
        self.conditioner = Conditioner(panel.engine, device.wiring.ticks_us, device.ticks_ms)
        self.overview = Overview(self, panel)
        self.testing = False
        self.buttons: list[int] = []  # the input, or 0, for each action
        self._panel = panel
        self._engine = panel.engine
        self._annunciator = panel.annunciator
        self._released: set[int] = set()  # buttons, since one that is stuck must not act
        self._beeping = False
        self._tested_at = 0

    def review(self) -> None:
        """The options or the parameters have changed."""
        value = self.options.value
        conditioner = self.conditioner
        self.options.check()
        on_off = self._annunciator.parameters[MODE] == ON_OFF
        self.buttons = [value(options.BUTTONS + action) for action in range(ACTIONS) if on_off]
        self._released &= set(self.buttons)
        conditioner.shelving_ms = 60_000 * (value(options.SHELVING_MINUTES) or _SHELVING_MINUTES)
        conditioner.chatter_period_ms = 1000 * (value(options.CHATTER_SECONDS) or _CHATTER_SECONDS)
        conditioner.chatter_limit = value(options.CHATTER_COUNT) or _CHATTER_COUNT
        enabled = on_off and not self.options.are_factory()
        self.overview.configure(enabled, value(options.OVERVIEW) == 1)
        for index in range(INPUTS):
            chatter = self._option(index, options.CHATTER)
            shelves = chatter == options.WATCH_AND_SHELVE
            delays = self._option(index, options.OFF_DELAY), self._option(index, options.ON_DELAY)
            conditioner.configure(index + 1, delays[0], delays[1], chatter > 0, shelves)
            if not on_off:
                conditioner.delays.stop(index + 1)
            if not (shelves or self.may_shelve(index + 1)):
                conditioner.unshelve(index + 1)
        self._panel.viewer.stale = True

    def options_of(self, index: int) -> tuple[int, int]:
        """An input's options as the engine takes them, and its first-out group."""
        sequence = self._option(index, options.SEQUENCE)
        if sequence:
            sequence |= MUTE_HORN_ONLY * self._option(index, options.OPTION_1)
            sequence |= NO_LOCK_IN * self._option(index, options.OPTION_4)
        return sequence, self._option(index, options.GROUP)

    def may_shelve(self, number: int) -> bool:
        return self._option(number - 1, options.SHELVABLE) == 1

    def take_contact(self, number: int, abnormal: bool, at_us: int) -> None:
        is_button = number in self.buttons
        since_us = self._panel.device.wiring.inputs.debouncer.last_edge(number - 1)
        self.conditioner.report(number, CONTACT, abnormal and not is_button, at_us, since_us)
        if is_button and not abnormal:
            self._released.add(number)
        elif is_button and number in self._released:
            self._released.remove(number)
            for action, button in enumerate(self.buttons):
                if button == number and at_us != NOW:  # a new setting is no press
                    self._panel.act(action, at_us)

    def test(self, at_us: int) -> None:
        if not self.testing:
            self.testing = True
            self._tested_at = self._panel.device.ticks_ms()
            self.overview.show()
            self._engine.tell(events.TEST, ALL, at_us)

    def tick(self, now_ms: int) -> None:
        if self.conditioner.tick():
            self._panel.viewer.stale = True
        self._beeping = self._engine.ringing > 0 and not now_ms & _BEEP
        if self.testing and elapsed(now_ms, self._tested_at) >= _TEST_MS:
            self.testing = False
            self._panel.viewer.stale = True

    def works_relay(self) -> bool:
        return self.testing or (
            self._beeping and self.options.value(options.RINGBACK_ON_RELAY) == 1
        )

    def works_buzzer(self) -> bool:
        return self.testing or self._beeping

    def _option(self, index: int, option: int) -> int:
        """A button has none, nor has an input that shares its number with an instrument."""
        number = index + 1
        plain = number in self.buttons or number in self._annunciator.memory.watched
        if plain or not self._annunciator.is_input(number):
            return 0
        return self.options.option(index, option)
