"""Chooses what the operator sees outside the menus, and draws it.

First comes a host's text, then the start screen, then the message of a code on the inputs, then
the alarms: the counter, and after it each message in its order, round and round.
"""

from tocsin import VERSION
from tocsin.core.buffers import fill
from tocsin.core.keylist import KEY
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.io.keys import AUX, MINUS, PLUS, RESET, STUCK_MS
from tocsin.panels.visual.parameters import SEQUENCE, VIEW
from tocsin.panels.visual.texts import COUNTER, IDLE, LINES, WIDTH, line_of, pad
from tocsin.ui.screen import SPACE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes
    from tocsin.core.keylist import KeyList
    from tocsin.io.keys import Keys
    from tocsin.panels import Device
    from tocsin.panels.visual.annunciator import Annunciator
    from tocsin.panels.visual.texts import Texts
    from tocsin.poller.fields import Field

NONE = const(-1)
_COVERED = const(-2)

_STEP_MS = const(2000)
_COUNTER_COLUMN = const(6)
_PAUSING = AUX | MINUS | PLUS | RESET  # not MUTE, which people wedge down
_PRODUCT = b"Tocsin " + VERSION.encode()


class Viewer:
    def __init__(
        self,
        device: "Device",
        annunciator: "Annunciator",
        texts: "Texts",
        name: bytes,
        start_ms: int,
    ) -> None:
        self.stale = True  # what `draw` would draw has changed
        self.parked = False  # the sequence display does not step
        self.fields: dict[int, list[Field]] = {}  # instruments' values, by the line that shows them
        self.order = annunciator.engine.order  # in which the messages come
        self._device = device
        self._annunciator = annunciator
        self._engine = annunciator.engine
        self._changed = False  # the alarms have, since `_follow_list`
        self._tripped = False  # a new alarm has yet to bring the counter back
        annunciator.engine.on_change.append(self._on_alarm)
        self._texts = texts
        self._name = name
        self._start_ms = start_ms
        self._host_text = bytearray(2 * WIDTH)
        self._hosted = False
        self._starting = True
        self._code = NONE  # on the inputs, to be shown without being stored
        self._open_inputs = False
        self._code_on_top = False  # it is newer than the alarms and the last step
        self._position = NONE  # in the alarm list; NONE is the counter
        self._number = NONE  # of the alarm at that position
        self._aimed_at = NONE  # what `on_show` gave when RESET went down
        self._idle = True  # the list was empty when last seen
        self._auxiliary = False
        self._dwelling = True  # the screen is less than a step old
        self._since = device.ticks_ms()

    def restart(self, with_start_screen: bool) -> None:
        self._go_to(NONE)
        self._starting = with_start_screen

    def reorder(self, order: "KeyList") -> None:
        self.order = order
        self._go_to(NONE)

    def number(self, position: int) -> int:
        return self.order.item(position) & KEY

    def read_line(self, line: int, target: bytearray, at: int) -> None:
        """A line of text, with the instruments' values in it."""
        self._texts.read(line, target, at)
        for field in self.fields.get(line, ()):
            field.draw(target, at)

    def on_show(self) -> int:
        """The number of the alarm whose message is on the display.

        It is NONE for the counter and the idle screen, and below that for any other screen.
        """
        return _COVERED if self._hosted or self._starting else self._number

    def show_host_text(self, row: int, source: "Bytes", start: int, count: int) -> None:
        if not self._hosted:
            fill(self._host_text, 0, SPACE, 2 * WIDTH)
        pad(self._host_text, row * WIDTH, source, start, count)
        self._hosted = self.stale = True
        self._starting = False

    def resume(self) -> None:
        if self._hosted:
            self._hosted = False
            self._go_to(NONE)

    def show_code(self, number: int, open_inputs: bool = False) -> None:
        if number != self._code or open_inputs != self._open_inputs:
            self._code = number
            self._open_inputs = open_inputs
            self._code_on_top = number != NONE
            self._starting = self._starting and number <= 0  # 0 is what idle inputs spell
            self.stale = True

    def step(self, direction: int) -> None:
        self._follow_list()
        self._code_on_top = False
        self._go_to((self._position + 1 + direction) % (self._engine.order.count + 1) - 1)

    def tick(self, now_ms: int, keys: "Keys") -> None:
        if keys.pressed & RESET:
            self._aimed_at = _COVERED if self._device.covered else self.on_show()
        self._follow_list()
        if self._starting:
            if self._engine.order.count or elapsed(now_ms, self._since) >= self._start_ms:
                self._starting = False
                self._go_to(NONE)
        elif not self._hosted:
            if keys.down or keys.tapped or self._auxiliary:
                self._take_keys(keys)
            if not keys.down & _PAUSING or keys.held_ms >= STUCK_MS:
                self._move_on(now_ms)

    def draw(self) -> bool:
        """False, with nothing drawn, while a text is still on its way from the EEPROM."""
        screen = self._device.screen
        number = self._code if self._showing_code() else self._number
        if self._hosted:
            screen.clear()
            screen.write(0, 0, self._host_text, 0, WIDTH)
            screen.write(1, 0, self._host_text, WIDTH, WIDTH)
        elif self._starting:
            screen.clear()
            screen.write(0, 0, _PRODUCT)
            screen.write(1, 0, self._name)
        elif number != NONE:
            first = 2 if self._auxiliary and screen.rows == 2 else 0
            return self._draw_lines(line_of(number, first), screen.rows)
        elif not self._engine.order.count:
            return self._draw_lines(IDLE, 2)
        elif self._draw_lines(COUNTER, 1):
            count = self._engine.order.count
            digits = 2 if count < 100 else 3
            screen.write(1, _COUNTER_COLUMN, b">00<" if digits == 2 else b">000<")
            screen.write_number(1, _COUNTER_COLUMN + 1, digits, count)
        else:
            return False
        return True

    def _on_alarm(self, number: int, trips: bool) -> None:
        self._changed = True
        self._tripped |= trips

    def _draw_lines(self, line: int, count: int) -> bool:
        if not (self._texts.fetch(line, count) or self._device.store.down()):
            return False
        screen = self._device.screen
        screen.clear()
        for row in range(count):
            self.read_line(line + row, screen.image, row * screen.columns)
        return True

    def _showing_code(self) -> bool:
        """Open inputs spell 0, which is shown only if that message has a text."""
        texts = self._texts
        if self._open_inputs and not (texts.fetch(line_of(0, 0), LINES) and texts.programmed(0)):
            return False
        return self._code != NONE and (self._code_on_top or not self._engine.order.count)

    def _take_keys(self, keys: "Keys") -> None:
        auxiliary = keys.down & AUX != 0
        if auxiliary != self._auxiliary:
            self._auxiliary = auxiliary
            self._go_to(self._position)
        if keys.down & RESET:
            return  # perhaps on the way to a menu
        if keys.typed & PLUS:
            self.step(1)
        elif keys.typed & MINUS:
            self.step(-1)
        elif (
            keys.tapped == RESET
            and NONE != self._number == self._aimed_at
            and not self._showing_code()
        ):
            self._annunciator.reset(self._number)
            self._follow_list()

    def _move_on(self, now_ms: int) -> None:
        """A new alarm brings the counter back, but not before a message could be read."""
        engine = self._engine
        self._dwelling = self._dwelling and elapsed(now_ms, self._since) < _STEP_MS
        in_sequence = self._annunciator.parameters[VIEW] == SEQUENCE and not self.parked
        if self._tripped and (in_sequence or self._position == NONE or not self._dwelling):
            self._tripped = False
            if self._code_on_top or not in_sequence:
                self._code_on_top = False
                self._go_to(NONE)
        if in_sequence and engine.order.count and not (self._dwelling or self._showing_code()):
            # Notices also change every 2 s, so to step under one would hide every other message.
            self.step(0 if self._device.covered else 1)

    def _follow_list(self) -> None:
        """Stay with the alarm on show. If that has gone, the next one takes its place."""
        engine = self._engine
        if not self._changed:
            return
        self._changed = False
        self.stale = True
        was_idle = self._idle
        self._idle = not engine.order.count
        if was_idle and not self._idle:
            self._go_to(NONE)
        elif self._number != NONE:
            position = self.order.position(self._number)
            if position != NONE:
                self._position = position
            else:
                self._go_to(self._position if self._position < engine.order.count else NONE)

    def _go_to(self, position: int) -> None:
        self._position = position
        self._number = NONE if position == NONE else self.number(position)
        self._since = self._device.ticks_ms()
        self._dwelling = self.stale = True
