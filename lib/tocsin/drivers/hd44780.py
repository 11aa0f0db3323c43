"""Makes an HD44780 show a screen, a few cells at a time.

Noise can put the display out of step or change its memory, and nothing tells us. So it is healed
all the time: the start-up sequence, which works from any state and clears nothing, and then a slow
sweep that rewrites every cell and glyph. On a sound display neither changes a dot.
"""

from tocsin.core.buffers import copy, matching
from tocsin.core.ticks import elapsed, pause, slow_turn
from tocsin.core.viper import const, micropython, ptr8

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin.core.interfaces import Bytes, Clock, I2c, LcdWires
    from tocsin.ui.screen import Screen

_HOME = const(0x02)  # also undoes a shift of the display
_ENTRY_MODE = const(0x06)
_DISPLAY_ON = const(0x0C)
_FUNCTION_SET = const(0x28)
_GLYPH_ADDRESS = const(0x40)
_CELL_ADDRESS = const(0x80)

# The bytes in one transfer. Each holds the other tasks up for 0.4 ms.
_HEAL_RUN = const(5)
_RUN = const(8)
_LONG_RUN = const(10)

_POWER_ON_MS = const(51)
_WAKE_MS = const(6)  # after the first function set
_HOME_MS = const(4)
_RETRY_MS = const(250)
_IDLE_MS = const(4)
_PATIENCE = const(8)  # idle pauses for which a redraw, or a run of the sweep, gives way
_HEAL_MS = const(40)  # between two runs of the sweep, which must come round twice in 5 s

_UNKNOWN = const(-1)


def find(shown: bytearray, image: bytearray, at: int) -> int:
    """The first from `at` on, and round again from the start. The size if there is none."""
    size = len(image)
    at += matching(shown, at, image, at, size - at)
    return at if at < size else matching(shown, 0, image, 0, size)


def _address_of(at: int, columns: int, cells: int) -> int:
    """Rows 3 and 4 continue rows 1 and 2 in the display's memory."""
    if at >= cells:
        return _GLYPH_ADDRESS | at - cells
    row = at // columns
    return _CELL_ADDRESS | (row & 1) * 0x40 + (row >> 1) * columns + at % columns


class Hd44780:
    def __init__(
        self, wires: "LcdWires", screen: "Screen", ticks_ms: "Clock", dimmable: bool = False
    ) -> None:
        self.screen = screen
        self.failed = False
        # While this is true, a screen that is not urgent leaves the bus to others.
        self.waits: Callable[[], bool] = bool
        self.wires = wires
        self.ticks_ms = ticks_ms
        self.dimmable = dimmable
        self.shown = bytearray(len(screen.image))
        self.position = 0  # where the search for changes goes on, so that no cell waits for ever
        self._address = self.style = self.dimming = _UNKNOWN  # as the display has them
        self.levels = bytearray(1)

    def show(self, screen: "Screen") -> None:
        """Change to another screen of the same size."""
        self.screen = screen
        screen.changed = True

    async def run(self) -> None:
        await pause(_POWER_ON_MS)
        while True:
            try:
                await self.serve()
            except OSError:
                self.failed = True
            await pause(_RETRY_MS)

    async def serve(self) -> None:
        wires = self.wires
        heal_ms = 0  # the first sweep fills a blank display, and so goes at full speed
        while True:
            # In step or not, three 3s leave the display in 8-bit mode, and a 2 in step in 4-bit.
            wires.nibble(3)
            await pause(_WAKE_MS)  # out of step, that may also have completed a Home
            await slow_turn()
            for nibble in (3, 3, 2):
                wires.nibble(nibble)
            await slow_turn()
            for instruction in (_FUNCTION_SET, _ENTRY_MODE, _HOME):
                self.command(instruction)
            self._address = self.style = self.dimming = _UNKNOWN
            self.screen.changed = True  # the cursor and its style have to be set again
            await pause(_HOME_MS)

            healed_at = self.ticks_ms()
            at = waited = 0
            while at < len(self.shown):
                screen = self.screen
                healing = elapsed(self.ticks_ms(), healed_at) >= heal_ms
                if not (healing or screen.changed):
                    waited = 0
                    await pause(_IDLE_MS)
                elif waited < _PATIENCE and not screen.urgent and self.waits():
                    waited += 1
                    await pause(_IDLE_MS)
                elif healing:
                    await slow_turn()
                    at = self.send(at, True)
                    self._place_cursor()
                    healed_at = self.ticks_ms()
                else:
                    await slow_turn()
                    self.draw()
            heal_ms = _HEAL_MS
            self.failed = False

    def draw(self) -> None:
        screen = self.screen
        if screen.style != self.style:
            self.style = screen.style
            self.command(_DISPLAY_ON | screen.style)
        elif self.dimmable and screen.dimming != self.dimming:
            # A fluorescent display takes the byte after a function set as its brightness.
            self.levels[0] = self.dimming = screen.dimming
            self.wires.send(_FUNCTION_SET, self.levels, 0, 1)
            self._address = _UNKNOWN
        elif (at := find(self.shown, screen.image, self.position)) < len(screen.image):
            self.position = self.send(at, False)
        else:
            screen.changed = False
            self.position = 0
            self._place_cursor()

    def _place_cursor(self) -> None:
        screen = self.screen
        if screen.style:
            address = _address_of(screen.cursor, screen.columns, screen.cells)
            if address != self._address:
                self.command(address)
                self._address = address

    def send(self, at: int, unchanged_too: bool) -> int:
        """Send a run, which stays inside one row or inside the glyphs. Returns where it ends."""
        screen = self.screen
        shown = self.shown
        address = _address_of(at, screen.columns, screen.cells)
        room = screen.columns - at % screen.columns if at < screen.cells else len(shown) - at
        if unchanged_too:
            count = min(room, _HEAL_RUN)
        else:
            count = min(room, _LONG_RUN if screen.urgent else _RUN)
            while count > 1 and shown[at + count - 1] == screen.image[at + count - 1]:
                count -= 1
        end = copy(shown, at, screen.image, at, count)
        self.wires.send(-1 if address == self._address else address, shown, at, count)
        # Past the last glyph the counter wraps, and does not go on to the first cell.
        self._address = _UNKNOWN if end == len(shown) else address + count
        return end

    def command(self, instruction: int) -> None:
        self.wires.send(instruction, b"", 0, 0)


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
    """The display behind a PCF8574. The bus is so slow that only Home needs a pause after it."""

    def __init__(self, bus: "I2c", address: int) -> None:
        self.bus = bus
        self._address = address
        self._frame = bytearray(7 + 4 * _LONG_RUN)
        view = memoryview(self._frame)
        # Slicing allocates, so there is a view for a nibble and one for each number of bytes.
        self._views = [view[: 2 + 4 * count if count else 4] for count in range(_LONG_RUN + 2)]
        self.instruction = bytearray(1)

    def nibble(self, value: int) -> None:
        # E is high in a PCF8574 that has just woken, or whose transfer was cut. Let it fall alone.
        self.bus.readfrom_into(self._address, self.instruction)
        self._frame[0] = self.instruction[0] & ~_E | _BACKLIGHT
        self.instruction[0] = value << 4
        _strobes(self._frame, 1, self.instruction, 0, 1, _BACKLIGHT)
        self.bus.writeto(self._address, self._views[0])

    def send(self, instruction: int, data: "Bytes", start: int, count: int) -> None:
        if count > _LONG_RUN:
            raise ValueError("run too long")
        length = 0
        if instruction >= 0:
            self.instruction[0] = instruction
            length = _strobes(self._frame, 0, self.instruction, 0, 1, _BACKLIGHT)
        if count:
            length = _strobes(self._frame, length, data, start, count, _BACKLIGHT | _RS)
        self._frame[length] = self._frame[length - 1]  # a view may be one byte longer
        self.bus.writeto(self._address, self._views[length >> 2])
