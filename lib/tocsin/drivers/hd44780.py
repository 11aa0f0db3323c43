"""Makes an HD44780 show a screen, a few cells at a time.

Noise can put the display out of step or change its memory, and nothing tells us. So it is healed
all the time: the start-up sequence, which works from any state and clears nothing, and then a slow
sweep that rewrites every cell and glyph. On a sound display neither changes a dot.

An HD44780 in 4-bit mode behind a PCF8574. RS always settles before E rises.
"""

from tocsin.core.buffers import copy
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const, micropython, ptr8

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes, Clock, LcdWires, Transfers
    from tocsin.ui.screen import Screen

_HOME = const(0x02)  # also undoes a shift of the display
_ENTRY_MODE = const(0x06)
_DISPLAY_ON = const(0x0C)
_FUNCTION_SET = const(0x28)
_GLYPH_ADDRESS = const(0x40)
_CELL_ADDRESS = const(0x80)

# The steps of a round of healing. From _SWEEP on, the step counts the bytes that are rewritten.
_UNSETTLE = const(0)
_RESYNCHRONISE = const(1)
_GO_HOME = const(2)
_SWEEP = const(3)
_SWEEP_RUN = const(7)
_BRIEF_RUN = const(4)

_POWER_ON_US = const(50_000)
_WAKE_US = const(4200)  # after the first function set since power-on
_HOME_US = const(2200)
_RETRY_US = const(250_000)
_HEAL_IDLE_US = const(40_000)  # between two steps
_HEAL_BUSY_US = const(95_000)  # the same, while there is drawing to do: two rounds in 5 s
_UNKNOWN = const(-1)


@micropython.viper
def _next_change(shown: ptr8, image: ptr8, at: int, size: int) -> int:
    """The first from `at` on, and round again from the start. -1 if there is none."""
    for _ in range(size):
        if at == size:
            at = 0
        if shown[at] != image[at]:
            return at
        at += 1
    return -1


def _changed_run(shown: bytearray, image: bytearray, at: int, count: int) -> int:
    """How many of `count` bytes to send so that the last changed one is among them."""
    while count > 1 and shown[at + count - 1] == image[at + count - 1]:
        count -= 1
    return count


def _address_of(at: int, columns: int, cells: int) -> int:
    """Rows 3 and 4 continue rows 1 and 2 in the display's memory."""
    if at >= cells:
        return _GLYPH_ADDRESS | at - cells
    row = at // columns
    return _CELL_ADDRESS | (row & 1) * 0x40 + (row >> 1) * columns + at % columns


class Hd44780:
    def __init__(
        self, wires: "LcdWires", screen: "Screen", ticks_us: "Clock", dimmable: bool = False
    ) -> None:
        self.screen = screen
        self.failed = False
        self._brief = False
        self._wires = wires
        self._ticks_us = ticks_us
        self._dimmable = dimmable
        self._shown = bytearray(len(screen.image))
        self._next = 0  # where the search for changes goes on, so that no cell waits for ever
        self._address = self._style = self._dimming = _UNKNOWN  # as the display has them
        self._level = bytearray(1)
        self._healing = _UNSETTLE  # the next step
        self._fresh = True  # the first round runs at full speed
        self._sending = False
        self._pause_us = _POWER_ON_US  # after the last transfer
        self._sent_at = self._healed_at = ticks_us()

    def show(self, screen: "Screen") -> None:
        """Change to another screen of the same size."""
        self.screen = screen
        screen.changed = True

    def step(self, brief: int = False) -> bool:
        """True if it took bus time. `brief` steps heal twice as often."""
        if not (self._sending or self._compose(brief != 0)):
            return False
        try:
            self._sending = not self._wires.flush()
        except OSError:
            self._sending = False
            self.failed = self._fresh = True
            self._healing = _UNSETTLE
            self._pause_us = _RETRY_US
        self._sent_at = self._ticks_us()
        return True

    def _compose(self, brief: bool) -> bool:
        """False if there is nothing to send now."""
        self._brief = brief
        now = self._ticks_us()
        if self._pause_us:
            if elapsed(now, self._sent_at) < self._pause_us:
                return False
            self._pause_us = 0
        drawing = self.screen.changed
        pause_us = _HEAL_BUSY_US if drawing else _HEAL_IDLE_US
        due = elapsed(now, self._healed_at) >= pause_us >> brief
        if not (due or self._fresh or self._healing == _RESYNCHRONISE):
            return drawing and self._draw()
        self._healed_at = now
        self._heal()
        return True

    def _heal(self) -> None:
        """In step or not, three 3s leave the display in 8-bit mode, and a 2 in step in 4-bit."""
        step = self._healing
        self._healing += 1
        if step == _UNSETTLE:
            self._wires.nibble(3)  # out of step, this may complete a Home
            self._pause_us = _WAKE_US if self._fresh else _HOME_US
        elif step == _RESYNCHRONISE:
            for nibble in (3, 3, 2):
                self._wires.nibble(nibble)
            self._instruct(_FUNCTION_SET)
            self._address = self._style = self._dimming = _UNKNOWN
        elif step == _GO_HOME:
            self._instruct(_ENTRY_MODE)
            self._instruct(_HOME)
            self._address = _UNKNOWN
            self._pause_us = _HOME_US
        else:
            self._healing = _SWEEP + self._send(step - _SWEEP, True)
            if self._healing == _SWEEP + len(self._shown):
                self._healing = _UNSETTLE
                self.failed = self._fresh = False
            self._place_cursor()
        if step < _SWEEP:
            self.screen.changed = True  # the cursor and its style have to be set again

    def _draw(self) -> bool:
        screen = self.screen
        if screen.style != self._style:
            self._style = screen.style
            self._instruct(_DISPLAY_ON | screen.style)
            return True
        if self._dimmable and screen.dimming != self._dimming:
            # A fluorescent display takes the byte after a function set as its brightness.
            self._level[0] = self._dimming = screen.dimming
            self._wires.send(_FUNCTION_SET, self._level, 0, 1)
            self._address = _UNKNOWN
            return True
        at = _next_change(self._shown, screen.image, self._next, len(screen.image))
        if at >= 0:
            self._next = self._send(at, False)
            return True
        screen.changed = False
        self._next = 0
        return self._place_cursor()

    def _place_cursor(self) -> bool:
        screen = self.screen
        address = _address_of(screen.cursor, screen.columns, screen.cells)
        if not screen.style or address == self._address:
            return False
        self._instruct(address)
        self._address = address
        return True

    def _send(self, at: int, unchanged_too: bool) -> int:
        """Send a run, which stays inside one row or inside the glyphs. Returns where it ends."""
        screen = self.screen
        shown = self._shown
        address = _address_of(at, screen.columns, screen.cells)
        room = screen.columns - at % screen.columns if at < screen.cells else len(shown) - at
        if self._brief:
            room = min(room, _BRIEF_RUN)
        if unchanged_too:
            longest = self._wires.run - 2  # the cursor's place may follow
            count = min(room, longest if self._fresh else _SWEEP_RUN)
        else:
            count = _changed_run(shown, screen.image, at, min(room, self._wires.run))
        end = copy(shown, at, screen.image, at, count)
        self._wires.send(-1 if address == self._address else address, shown, at, count)
        # Past the last glyph the counter wraps, and does not go on to the first cell.
        self._address = _UNKNOWN if end == len(shown) else address + count
        return end

    def _instruct(self, instruction: int) -> None:
        self._wires.send(instruction, b"", 0, 0)


_RS = const(0x01)
_E = const(0x04)
_BACKLIGHT = const(0x08)


@micropython.viper
def _strobes(frame: ptr8, at: int, data: ptr8, start: int, count: int, control: int) -> int:
    """One byte that lets RS settle, and then four for each byte of the data."""
    frame[at] = control
    at += 1
    while count > 0:
        high = (data[start] & 0xF0) | control
        low = ((data[start] << 4) & 0xF0) | control
        frame[at] = high | _E
        frame[at + 1] = high
        frame[at + 2] = low | _E
        frame[at + 3] = low
        at += 4
        start += 1
        count -= 1
    return at


class Backpack:
    """The bus is slow enough that no instruction but Home needs a pause."""

    def __init__(self, bus: "Transfers", address: int) -> None:
        self.run = (bus.longest - 6) // 4
        self._bus = bus
        self._address = address
        self._frame = bytearray(bus.longest)
        self._length = 0  # of what has been gathered there
        self._instruction = bytearray(1)

    def nibble(self, value: int) -> None:
        at = self._length
        self._frame[at] = 0xFF ^ _E  # a PCF8574 wakes with every pin high: let E fall alone
        self._instruction[0] = value << 4
        self._add(at + 1, self._instruction, 0, 1, _BACKLIGHT)
        self._length = at + 4

    def send(self, instruction: int, data: "Bytes", start: int, count: int) -> None:
        if instruction >= 0:
            self._instruction[0] = instruction
            self._add(self._length, self._instruction, 0, 1, _BACKLIGHT)
        if count:
            self._add(self._length, data, start, count, _BACKLIGHT | _RS)

    def flush(self) -> bool:
        length = self._length
        self._length = 0  # first, in case it fails
        if length and not self._bus.write(self._address, self._frame, length):
            self._length = length
            return False
        return True

    def _add(self, at: int, data: "Bytes", start: int, count: int, control: int) -> None:
        if at + 1 + 4 * count > len(self._frame):
            raise ValueError("run too long")
        self._length = _strobes(self._frame, at, data, start, count, control)
