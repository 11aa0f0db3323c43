"""Makes an HD44780 show a screen, a few cells at a time.

Noise can put the display out of step or change its memory, and nothing tells us. So it is healed
all the time: the start-up sequence, which works from any state and clears nothing, and then a slow
sweep that rewrites every cell and glyph. On a sound display neither changes a dot.
"""

from tocsin.core.buffers import copy, matching
from tocsin.core.ticks import elapsed
from tocsin.drivers.lcd_wires import RUN
from tocsin.viper import const, micropython, ptr8

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.screen import Screen
    from tocsin.interfaces import Clock, LcdWires

_HOME = const(0x02)  # also undoes a shift of the display
_ENTRY_MODE = const(0x06)
_DISPLAY_ON = const(0x0C)
_FUNCTION_SET = const(0x28)
_GLYPH_ADDRESS = const(0x40)
_CELL_ADDRESS = const(0x80)

# Each step is an instruction, or half of one, and the pause after it in µs. Whether or not the
# display is in step, three 3s leave it in 8-bit mode, and the 2 in 4-bit mode and in step.
_HALF = const(0x100)
_START_UP = (
    (_HALF | 3, 4200),
    (_HALF | 3, 0),
    (_HALF | 3, 0),
    (_HALF | 2, 0),
    (_FUNCTION_SET, 0),
    (_ENTRY_MODE, 0),
    (_HOME, 2200),
)

_POWER_ON_US = const(50_000)
_RETRY_US = const(250_000)
_HEAL_IDLE_US = const(40_000)  # between two steps of the sweep
_HEAL_BUSY_US = const(65_000)  # the same, while there is drawing to do: two sweeps in 5 s
_UNKNOWN = const(-1)


@micropython.viper
def _changed_run(shown: ptr8, image: ptr8, at: int, count: int) -> int:
    """How many of `count` bytes to send so that the last changed one is among them."""
    while count > 1 and shown[at + count - 1] == image[at + count - 1]:
        count -= 1
    return count


class Hd44780:
    def __init__(
        self, wires: "LcdWires", screen: "Screen", ticks_us: "Clock", dimmable: bool = False
    ) -> None:
        self.screen = screen
        self.failed = False
        self._wires = wires
        self._ticks_us = ticks_us
        self._dimmable = dimmable
        self._shown = bytearray(len(screen.image))
        self._next = 0  # where the search for changes goes on, so that no cell waits for ever
        self._address = self._style = self._dimming = _UNKNOWN  # as the display has them
        self._level = bytearray(1)
        self._start_up = 0  # the next step of it
        self._sweep = 0
        self._fresh = True  # the first sweep runs at full speed
        self._pause_us = _POWER_ON_US
        self._paused_at = self._healed_at = ticks_us()

    def show(self, screen: "Screen") -> None:
        """Change to another screen of the same size."""
        self.screen = screen
        screen.changed = True

    def step(self) -> bool:
        """True if it took bus time."""
        now = self._ticks_us()
        if self._pause_us:
            if elapsed(now, self._paused_at) < self._pause_us:
                return False
            self._pause_us = 0
        drawing = self.screen.changed
        try:
            if self._start_up < len(_START_UP):
                self._start()
            elif self._fresh or elapsed(now, self._healed_at) >= (
                _HEAL_BUSY_US if drawing else _HEAL_IDLE_US
            ):
                self._healed_at = now
                self._heal()
            else:
                return drawing and self._draw()
        except OSError:
            self.failed = self._fresh = True
            self._start_up = self._sweep = 0
            self._pause(_RETRY_US)
        return True

    def _start(self) -> None:
        self._address = self._style = self._dimming = _UNKNOWN
        pause_us = 0
        while not pause_us:
            instruction, pause_us = _START_UP[self._start_up]
            self._start_up += 1
            if instruction & _HALF:
                self._wires.nibble(instruction & 0xF)
            else:
                self._instruct(instruction)
                break
        self._pause(pause_us)
        self.screen.changed = True

    def _heal(self) -> None:
        if self._sweep == len(self._shown):
            self._start_up = self._sweep = 0
            self._start()
            return
        count = self._room(self._sweep)
        self._send(self._sweep, count)
        self._sweep += count
        self.screen.changed = True  # the cursor has to go back
        if self._sweep == len(self._shown):
            self.failed = self._fresh = False

    def _draw(self) -> bool:
        screen = self.screen
        if screen.style != self._style:
            self._instruct(_DISPLAY_ON | screen.style)
            self._style = screen.style
            return True
        if self._dimmable and screen.dimming != self._dimming:
            # A fluorescent display takes the byte after a function set as its brightness.
            self._level[0] = self._dimming = screen.dimming
            self._wires.send(_FUNCTION_SET, self._level, 0, 1)
            self._address = _UNKNOWN
            return True
        at = self._first_change()
        if at >= 0:
            count = _changed_run(self._shown, screen.image, at, self._room(at))
            self._send(at, count)
            self._next = at + count
            return True
        screen.changed = False
        address = self._address_of(screen.cursor)
        if not screen.style or address == self._address:
            return False
        self._instruct(address)
        self._address = address
        return True

    def _first_change(self) -> int:
        shown = self._shown
        image = self.screen.image
        start = self._next
        at = start + matching(shown, start, image, start, len(shown) - start)
        if at < len(shown):
            return at
        self._next = 0
        at = matching(shown, 0, image, 0, start)
        return at if at < start else -1

    def _room(self, at: int) -> int:
        """A run stays inside one row, or inside the glyphs."""
        screen = self.screen
        if at < screen.cells:
            return min(RUN, screen.columns - at % screen.columns)
        return min(RUN, len(self._shown) - at)

    def _address_of(self, at: int) -> int:
        """Rows 3 and 4 continue rows 1 and 2 in the display's memory."""
        screen = self.screen
        if at >= screen.cells:
            return _GLYPH_ADDRESS | at - screen.cells
        row = at // screen.columns
        return _CELL_ADDRESS | (row & 1) * 0x40 + (row >> 1) * screen.columns + at % screen.columns

    def _send(self, at: int, count: int) -> None:
        address = self._address_of(at)
        copy(self._shown, at, self.screen.image, at, count)
        self._wires.send(-1 if address == self._address else address, self._shown, at, count)
        # Past the last glyph the counter wraps, and does not go on to the first cell.
        self._address = _UNKNOWN if at + count == len(self._shown) else address + count

    def _instruct(self, instruction: int) -> None:
        self._wires.send(instruction, b"", 0, 0)

    def _pause(self, us: int) -> None:
        self._paused_at = self._ticks_us()
        self._pause_us = us
