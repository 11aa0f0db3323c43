"""Decides when an input with options counts as in alarm: after its delay, and unless shelved."""

from tocsin.alarms import events
from tocsin.alarms.engine import HELD
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.panels.visual.annunciator import NOW
from tocsin.panels.visual.handling.settings import OFF_DELAY, ON_DELAY
from tocsin.panels.visual.handling.timers import NOT_YET, Chatter, Timers

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels import Device
    from tocsin.panels.visual.annunciator import Annunciator
    from tocsin.panels.visual.handling.settings import Settings
    from tocsin.panels.visual.handling.windows import Windows


class Conditions:
    """Masks have a bit for each input."""

    def __init__(
        self, device: "Device", annunciator: "Annunciator", settings: "Settings", windows: "Windows"
    ) -> None:
        self.delayed = 0  # these four come from the settings
        self.watched = 0  # for chatter
        self.self_shelving = 0
        self.shelving_ms = 0
        self.delays = Timers()  # in µs
        self.shelf = Timers()  # in ms
        self.chatter = Chatter()
        self._device = device
        self._ticks_us = device.wiring.ticks_us
        self._annunciator = annunciator
        self._alarms = annunciator.alarms
        self._settings = settings
        self._windows = windows
        self._edges = [0] * INPUTS  # the stamp of the change that is being delayed

    def take(self, index: int, in_alarm: bool, overtakers: int, at_us: int) -> None:
        """Take a contact's state, which need not be new."""
        bit = 1 << index
        if self.delays.running:
            self._end_delays()
        if self.delayed & bit and self._delays(index, in_alarm, at_us):
            self.apply(index, 0)
            return
        if self.delays.running & bit:
            self.delays.stop(index, self._ticks_us())
        self._change(index, in_alarm, at_us)
        self.apply(index, overtakers)

    def apply(self, index: int, overtakers: int) -> None:
        annunciator = self._annunciator
        abnormal = (annunciator.active & ~annunciator.shelved) >> index & 1 == 1
        if annunciator.sequenced >> index & 1:
            self._windows.follow(index, abnormal or self.is_held(index), overtakers)
        else:
            annunciator.follow(index, abnormal, overtakers)

    def is_held(self, index: int) -> bool:
        """Whether a command has raised the alarm, and none has reset it."""
        position = self._alarms.order.position(index + 1)
        return position >= 0 and self._alarms.flags(position) & HELD != 0

    def shelve(self, index: int) -> None:
        """Shelving again does not add to the time."""
        annunciator = self._annunciator
        if annunciator.shelved >> index & 1:
            return
        self.shelf.start(index, self._device.ticks_ms(), self.shelving_ms)
        annunciator.shelved |= 1 << index
        self._alarms.touched = True
        annunciator.log(events.SHELVE, index + 1, NOW)
        if not self.is_held(index):
            self._windows.forget(index)
            self._alarms.remove(index + 1)

    def unshelve(self, index: int) -> None:
        annunciator = self._annunciator
        if annunciator.shelved >> index & 1:
            self.shelf.stop(index, self._device.ticks_ms())
            self.chatter.forget(index, self._device.ticks_ms())  # or it would be shelved unheard
            annunciator.shelved ^= 1 << index
            self._alarms.touched = True
            annunciator.log(events.UNSHELVE, index + 1, NOW)
            if annunciator.active >> index & 1:
                self._device.recorder.alarmed = True  # a new alarm, though its ALARM_ON is old
            self.apply(index, 0)

    def drop_timers(self, shelvable: int) -> None:
        """End whatever the settings no longer allow."""
        running = self.shelf.running | self.delays.running | self.chatter.periods.running
        for index in range(INPUTS if running else 0):
            if not self.delayed >> index & 1:
                self.delays.stop(index, self._ticks_us())
            if not self.watched >> index & 1:
                self.chatter.forget(index, self._device.ticks_ms())
            if not (shelvable | self.self_shelving) >> index & 1:
                self.unshelve(index)

    def tick(self, now_ms: int) -> None:
        if self.delays.running:
            self._end_delays()
        if self.shelf.running:
            index = self.shelf.take_ended(now_ms)
            if index != NOT_YET:
                self.unshelve(index)
        if self.chatter.periods.running:
            index = self.chatter.periods.take_ended(now_ms)
            if index != NOT_YET:
                self.chatter.end_period(index, now_ms)
                self._alarms.touched = True

    def _delays(self, index: int, in_alarm: bool, at_us: int) -> bool:
        """True if this is a change that must wait."""
        annunciator = self._annunciator
        bit = 1 << index
        if in_alarm == (annunciator.active & bit != 0):
            return False
        if not annunciator.judged & bit and self._alarms.order.has(index + 1):
            return False  # it waited before the power cut
        delay_ms = self._settings.option(index, ON_DELAY if in_alarm else OFF_DELAY)
        if delay_ms:
            now_us = self._ticks_us()
            if not self.delays.running & bit:
                self._edges[index] = now_us if at_us == NOW else at_us
            self.delays.start(index, now_us, 1000 * delay_ms)
        return delay_ms != 0

    def _end_delays(self) -> None:
        index = self.delays.take_ended(self._ticks_us())
        while index != NOT_YET:
            self._change(index, not self._annunciator.active >> index & 1, self._edges[index])
            self.apply(index, 0)
            index = self.delays.take_ended(self._ticks_us())

    def _change(self, index: int, in_alarm: bool, at_us: int) -> None:
        bit = 1 << index
        if not self._annunciator.judge(index, in_alarm, at_us):
            return
        self._alarms.touched = True
        chatter = self.chatter
        if in_alarm and self.watched & bit and chatter.count(index, self._device.ticks_ms()):
            if not chatter.chattering & bit:
                chatter.chattering |= bit
                self._annunciator.log(events.CHATTER, index + 1, NOW)
            if self.self_shelving & bit:
                self.shelve(index)
