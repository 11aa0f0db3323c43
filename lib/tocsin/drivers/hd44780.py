"""Makes an HD44780 show a screen, a few cells at a time.

Noise can put the display out of step or change its memory, and nothing tells us. So it is healed
all the time: the start-up sequence, which works from any state and clears nothing, and then a slow
sweep that rewrites every cell and glyph. On a sound display neither changes a dot.
"""

from tocsin.core.buffers import copy
from tocsin.core.ticks import elapsed, pause, slow_turn
from tocsin.core.viper import const, micropython, ptr8

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes, Clock, I2c, LcdWires
    from tocsin.ui.screen import Screen

_HOME = const(0x02)  # also undoes a shift of the display
_ENTRY_MODE = const(0x06)
_DISPLAY_ON = const(0x0C)
_FUNCTION_SET = const(0x28)
_GLYPH_ADDRESS = const(0x40)
_CELL_ADDRESS = const(0x80)

_RUN = const(5)  # bytes in one transfer, which then holds the other tasks up for 2 ms
_LONG_RUN = const(10)

_POWER_ON_MS = const(51)
_WAKE_MS = const(6)  # after the first function set
_HOME_MS = const(4)
_RETRY_MS = const(250)
_IDLE_MS = const(4)
_HEAL_MS = const(40)  # between two runs of the sweep, which must come round twice in 5 s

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
        self, wires: "LcdWires", screen: "Screen", ticks_ms: "Clock", dimmable: bool = False
    ) -> None:
        self.screen = screen
        self.failed = False
        self._wires = wires
        self._ticks_ms = ticks_ms
        self._dimmable = dimmable
        self._shown = bytearray(len(screen.image))
        self._next = 0  # where the search for changes goes on, so that no cell waits for ever
        self._address = self._style = self._dimming = _UNKNOWN  # as the display has them
        self._level = bytearray(1)

    def show(self, screen: "Screen") -> None:
        """Change to another screen of the same size."""
        self.screen = screen
        screen.changed = True

    async def run(self) -> None:
        await pause(_POWER_ON_MS)
        while True:
            try:
                await self._keep_up()
            except OSError:
                self.failed = True
            await pause(_RETRY_MS)

    async def _keep_up(self) -> None:
        wires = self._wires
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
                self._instruct(instruction)
            self._address = self._style = self._dimming = _UNKNOWN
            self.screen.changed = True  # the cursor and its style have to be set again
            await pause(_HOME_MS)

            healed_at = self._ticks_ms()
            at = 0
            while at < len(self._shown):
                if elapsed(self._ticks_ms(), healed_at) >= heal_ms:
                    await slow_turn()
                    at = self._send(at, True)
                    self._place_cursor()
                    healed_at = self._ticks_ms()
                elif self.screen.changed:
                    await slow_turn()
                    self._draw()
                else:
                    await pause(_IDLE_MS)
            heal_ms = _HEAL_MS
            self.failed = False

    def _draw(self) -> None:
        screen = self.screen
        if screen.style != self._style:
            self._style = screen.style
            self._instruct(_DISPLAY_ON | screen.style)
        elif self._dimmable and screen.dimming != self._dimming:
            # A fluorescent display takes the byte after a function set as its brightness.
            self._level[0] = self._dimming = screen.dimming
            self._wires.send(_FUNCTION_SET, self._level, 0, 1)
            self._address = _UNKNOWN
        elif (at := _next_change(self._shown, screen.image, self._next, len(screen.image))) >= 0:
            self._next = self._send(at, False)
        else:
            screen.changed = False
            self._next = 0
            self._place_cursor()

    def _place_cursor(self) -> None:
        screen = self.screen
        if screen.style:
            address = _address_of(screen.cursor, screen.columns, screen.cells)
            if address != self._address:
                self._instruct(address)
                self._address = address

    def _send(self, at: int, unchanged_too: bool) -> int:
        """Send a run, which stays inside one row or inside the glyphs. Returns where it ends."""
        screen = self.screen
        shown = self._shown
        address = _address_of(at, screen.columns, screen.cells)
        room = screen.columns - at % screen.columns if at < screen.cells else len(shown) - at
        if unchanged_too:
            count = min(room, _RUN)
        else:
            count = min(room, _LONG_RUN if screen.urgent else _RUN)
            count = _changed_run(shown, screen.image, at, count)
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
    """The display behind a PCF8574. The bus is so slow that only Home needs a pause after it."""

    def __init__(self, bus: "I2c", address: int) -> None:
        self._bus = bus
        self._address = address
        self._frame = bytearray(7 + 4 * _LONG_RUN)
        view = memoryview(self._frame)
        # Slicing allocates, so there is a view for a nibble and one for each number of bytes.
        self._views = [view[: 2 + 4 * count if count else 4] for count in range(_LONG_RUN + 2)]
        self._instruction = bytearray(1)

    def nibble(self, value: int) -> None:
        self._frame[0] = 0xFF ^ _E  # a PCF8574 wakes with every pin high: let E fall alone
        self._instruction[0] = value << 4
        _strobes(self._frame, 1, self._instruction, 0, 1, _BACKLIGHT)
        self._bus.writeto(self._address, self._views[0])

    def send(self, instruction: int, data: "Bytes", start: int, count: int) -> None:
        if count > _LONG_RUN:
            raise ValueError("run too long")
        length = 0
        if instruction >= 0:
            self._instruction[0] = instruction
            length = _strobes(self._frame, 0, self._instruction, 0, 1, _BACKLIGHT)
        if count:
            length = _strobes(self._frame, length, data, start, count, _BACKLIGHT | _RS)
        self._frame[length] = self._frame[length - 1]  # a view may be one byte longer
        self._bus.writeto(self._address, self._views[length >> 2])
