"""The alarm handling as the panel sees it: it takes over the inputs that have options."""

import gc

from tocsin.alarms import events
from tocsin.alarms.engine import HELD
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.modbus.frames import BAD_VALUE, DONE, bit
from tocsin.panels.visual import actions, subjects
from tocsin.panels.visual.annunciator import NOW
from tocsin.panels.visual.handling import sequences
from tocsin.panels.visual.handling import settings as registers
from tocsin.panels.visual.handling.conditions import Conditions
from tocsin.panels.visual.handling.overview import Overview
from tocsin.panels.visual.handling.settings import Settings
from tocsin.panels.visual.handling.windows import Windows
from tocsin.panels.visual.parameters import MODE, ON_OFF, SILENT, TYPES

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.keylist import KeyList
    from tocsin.panels.visual.base import VisualPanel

_TEST_MS = const(3000)
_BEEP = const(0x700)  # ringback sounds while these bits of the time in ms are 0

# What a register that is 0 stands for.
_SHELVING_MINUTES = const(60)
_CHATTER_COUNT = const(5)
_CHATTER_SECONDS = const(60)

# In the Modbus block `windows`.
_SHELVED = const(0x40)
_CHATTERING = const(0x80)
_DELAYING = const(0x100)


class Handling:
    """Masks have a bit for each input."""

    def __init__(self, panel: "VisualPanel") -> None:
        self.annunciator = annunciator = panel.annunciator
        self.settings = Settings(panel.handling_records, annunciator.log)
        self.windows = Windows(annunciator)
        self.conditions = Conditions(panel.device, annunciator, self.settings, self.windows)
        self.overview = Overview(self, panel)
        self.testing = False
        self.shelvable = 0
        self.buttons = 0
        self._ticks_ms = panel.device.ticks_ms
        self._alarms = annunciator.alarms
        self._option_1 = 0
        self._audible = 0
        self._released = 0  # buttons, since one that is stuck must not act
        self._ringback_on_relay = False
        self._beeping = False
        self._tested_at = 0
        # MicroPython takes a large call frame from the heap, and the import has filled its early
        # gaps. Until they are free again, each such call would search for 200 µs.
        gc.collect()

    def review(self) -> None:
        """The settings or the parameters have changed."""
        annunciator = self.annunciator
        settings = self.settings
        conditions = self.conditions
        settings.check()
        on_off = annunciator.parameters[MODE] == ON_OFF
        self.buttons = 0
        for action in range(actions.COUNT if on_off else 0):
            self.buttons |= 1 << settings.value(registers.BUTTONS + action) >> 1
        self._released &= self.buttons
        minutes = settings.value(registers.SHELVING_MINUTES) or _SHELVING_MINUTES
        seconds = settings.value(registers.CHATTER_SECONDS) or _CHATTER_SECONDS
        conditions.shelving_ms = 60_000 * minutes
        conditions.chatter.period_ms = 1000 * seconds
        conditions.chatter.limit = settings.value(registers.CHATTER_COUNT) or _CHATTER_COUNT
        self._ringback_on_relay = settings.value(registers.RINGBACK_ON_RELAY) == 1
        self.overview.configure(
            on_off and not settings.are_factory(), settings.value(registers.OVERVIEW) == 1
        )

        annunciator.handled = self.buttons
        annunciator.sequenced = self.shelvable = self._option_1 = self._audible = 0
        conditions.delayed = conditions.watched = conditions.self_shelving = 0
        plain = self.buttons | annunciator.watched
        for index in range(INPUTS):
            if on_off and settings.has_options(index) and not plain >> index & 1:
                self._take_options(index)
            else:
                self.windows.assign(index, 0, False, 0)
        conditions.drop_timers(self.shelvable)
        annunciator.review()

    def restore(self, saved: "KeyList", dropped: bytearray) -> None:
        """As `AlarmList.restore`. Alarms in a sequence come back also with memory off."""
        annunciator = self.annunciator
        for index in range(0 if annunciator.latching() else INPUTS):
            dropped[index + 1] = not annunciator.sequenced >> index & 1
        self._alarms.restore(saved, dropped)
        self.windows.restore()
        if annunciator.handled:
            annunciator.review()

    def take_contact(self, index: int, in_alarm: bool, overtakers: int, at_us: int) -> None:
        mask = 1 << index
        if not self.buttons & mask:
            self.conditions.take(index, in_alarm, overtakers, at_us)
            return
        self.conditions.take(index, False, 0, at_us)
        pressed = in_alarm and self._released & mask and at_us != NOW
        self._released = self._released & ~mask if in_alarm else self._released | mask
        for action in range(actions.COUNT if pressed else 0):
            if self.settings.value(registers.BUTTONS + action) == index + 1:
                self.act(action, at_us)

    def tick(self, now_ms: int) -> None:
        self.conditions.tick(now_ms)
        self._beeping = self.windows.ringing & self._audible != 0 and not now_ms & _BEEP
        if self.testing and elapsed(now_ms, self._tested_at) >= _TEST_MS:
            self.testing = False
            self._alarms.touched = True

    def relay(self) -> bool:
        if self.windows.horns & self._audible or self._alarms.sounding or self.testing:
            return True
        return self._beeping and self._ringback_on_relay

    def buzzer(self) -> bool:
        return self._beeping or self.relay()

    def act(self, action: int, at_us: int) -> None:
        annunciator = self.annunciator
        if action == actions.TEST:
            if not self.testing:
                self.testing = True
                self._tested_at = self._ticks_ms()
                self.overview.show()
                annunciator.log(events.TEST, events.ALL, at_us)
        elif action != actions.FIRST_OUT_RESET:
            annunciator.act(action, at_us)
        elif self.windows.tell(sequences.FIRST_RESET, annunciator.sequenced):
            annunciator.log(events.RESET, subjects.FIRST_OUT, at_us)

    def quieten(self, kind: int, at_us: int) -> bool:
        """Acknowledge or mute, by the kind of event. True if that is news for the log."""
        windows = self.windows
        sequenced = self.annunciator.sequenced
        if kind == events.ACKNOWLEDGE:
            return windows.tell(sequences.ACKNOWLEDGE, sequenced)
        if windows.tell(sequences.ACKNOWLEDGE, sequenced & ~self._option_1):
            self.annunciator.log(events.ACKNOWLEDGE, events.ALL, at_us)
        return windows.silence(self._option_1)

    def raise_alarm(self, index: int) -> None:
        """For an input in a sequence. A command is like a second contact, which a reset opens."""
        annunciator = self.annunciator
        alarms = self._alarms
        position = alarms.order.position(index + 1)
        if self.windows.states[index] & 1:  # it stands, but has returned to normal
            alarms.set_flags(position, alarms.flags(position) | HELD)
            annunciator.log(events.COMMANDED, index + 1, NOW)
        self.windows.follow(index, True, 0)

    def reset(self, index: int) -> bool:
        """For an input in a sequence, whose alarm stands. True if that changed anything."""
        alarms = self._alarms
        held = self.conditions.is_held(index)
        if held:
            position = alarms.order.position(index + 1)
            alarms.set_flags(position, alarms.flags(position) ^ HELD)
            self.conditions.apply(index, 0)
        return self.windows.step(index, sequences.RESET) or held

    def status(self, index: int) -> int:
        """The input's register in the block `windows`, short of its two lowest bits."""
        conditions = self.conditions
        status = sequences.LOOKS[self.windows.states[index]][1]
        if not (self.windows.horns & self._audible) >> index & 1:
            status &= ~sequences.HORN
        return (
            status
            | (self.annunciator.shelved >> index & 1) * _SHELVED
            | (conditions.chatter.chattering >> index & 1) * _CHATTERING
            | (conditions.delays.running >> index & 1) * _DELAYING
        )

    def write_shelved(self, data: bytearray, at: int, offset: int, count: int) -> int:
        allowed = self.shelvable | self.annunciator.shelved
        for place in range(count):
            if bit(data, at, place) and not allowed >> (offset + place) & 1:
                return BAD_VALUE
        for place in range(count):
            if bit(data, at, place):
                self.conditions.shelve(offset + place)
            else:
                self.conditions.unshelve(offset + place)
        return DONE

    def _take_options(self, index: int) -> None:
        annunciator = self.annunciator
        conditions = self.conditions
        settings = self.settings
        mask = 1 << index
        annunciator.handled |= mask
        sequence = settings.option(index, registers.SEQUENCE)
        if sequence:
            annunciator.sequenced |= mask
        if not annunciator.parameters[TYPES + index] & SILENT:
            self._audible |= mask
        self._option_1 |= settings.option(index, registers.OPTION_1) << index
        self.shelvable |= settings.option(index, registers.SHELVABLE) << index
        if settings.option(index, registers.ON_DELAY) | settings.option(index, registers.OFF_DELAY):
            conditions.delayed |= mask
        chatter = settings.option(index, registers.CHATTER)
        if chatter:
            conditions.watched |= mask
        if chatter == registers.WATCH_AND_SHELVE:
            conditions.self_shelving |= mask
        option_4 = settings.option(index, registers.OPTION_4) == 1
        self.windows.assign(index, sequence, option_4, settings.option(index, registers.GROUP))
