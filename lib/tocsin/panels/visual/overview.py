"""The screen with a window for each point.

A band is a row of windows over a ruler, and a page is as many bands as the display has room for.
Bands without a point are left out. Where there are more points than the 16 inputs, each ruler takes
turns with the numbers that it covers. Without a schedule or more contacts there is one band, and
its ruler takes turns with the alarms that have no window.
"""

from tocsin.alarms.engine import CONDITION, HELD, INHIBITED, SHELVED
from tocsin.alarms.sequences import FIRST_OUT
from tocsin.core.buffers import copy, fill
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.io.keys import AUX
from tocsin.ui.screen import SPACE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.io.keys import Keys
    from tocsin.panels.visual.handling import Handling
    from tocsin.panels.visual.panel import VisualPanel

_PAGE_MS = const(4096)
_HELD_PAGE_MS = const(16_384)  # for a page that was turned to by the key, or by a new alarm
_RANGE_FROM = const(6)  # a beat
_OTHERS_FROM = const(4)
_LAST_NUMBER_AT = const(10)  # a column

# Windows.
_LIT = const(0xFF)  # the ROM's full block
_DARK = const(0x2E)  # .
_SUPPRESSED = const(0x21)  # !, abnormal but shelved or inhibited

# Marks, in place of the point's last digit.
_FIRST = const(0x46)  # F
_SHELVED = const(0x53)  # S
_INHIBITED = const(0x49)  # I
_CHATTERING = const(0x43)  # C


class Overview:
    def __init__(self, handling: "Handling", panel: "VisualPanel") -> None:
        self._handling = handling
        self._panel = panel
        self._engine = panel.engine
        self._screen = screen = panel.device.screen
        self._paged = False
        self._width = INPUTS
        self._used = bytearray(33)  # a 1 for each band that has a point
        self._band = 0  # the first on the page
        self._shown = [0] * (screen.rows // 2)  # the band in each pair of rows
        self._steady = bytearray(screen.cells)  # the page with every standing window lit
        self._beat = 0  # which of a lamp's bits is on show
        self._turned_at = panel.device.ticks_ms()
        self._page_ms = _PAGE_MS
        panel.engine.on_change.append(self._on_alarm)
        self.configure()
        if panel.engine.order.count:
            self._on_alarm(panel.engine.number(panel.engine.order.count - 1), True)

    def close(self) -> None:
        self._engine.on_change.remove(self._on_alarm)

    def configure(self) -> None:
        schedule, annunciator = self._handling.schedule, self._panel.annunciator
        capacity = self._engine.order.capacity
        self._paged = capacity > 1 + INPUTS and (
            schedule.in_force or annunciator.has_contact(1 + INPUTS)
        )
        self._width = self._screen.columns if self._paged else INPUTS
        used = self._used
        fill(used, 0, 0, len(used))
        used[0] = 1
        if self._paged:
            contacts = range(1, 1 + self._panel.device.wiring.inputs.count, 4)
            for numbers in (contacts, schedule.named(), annunciator.memory.watched):
                for number in numbers:
                    used[self._band_of(number)] = 1
            used[self._band_of(contacts.stop - 1)] = 1
            for number in self._engine.standing():
                used[self._band_of(number)] = 1
        self._band *= used[self._band]

    def tick(self, now_ms: int, keys: "Keys", stale: bool) -> None:
        if self._paged and (
            keys.tapped == AUX or elapsed(now_ms, self._turned_at) >= self._page_ms
        ):
            self._turn_to(self._after(self._shown[-1]), keys.tapped == AUX)
            stale = True
        if stale:
            self._draw()
        if stale or now_ms >> 8 & 7 != self._beat:
            self._flash(now_ms >> 8 & 7)

    def _on_alarm(self, number: int, trips: bool) -> None:
        if trips and self._paged:
            band = self._band_of(number)
            self._used[band] = 1
            self._turn_to(self._band if band in self._shown else band, True)

    def _turn_to(self, band: int, held: bool) -> None:
        self._band = band
        self._turned_at = self._panel.device.ticks_ms()
        self._page_ms = _HELD_PAGE_MS if held else _PAGE_MS

    def _band_of(self, number: int) -> int:
        return max(number - 1, 0) // self._width

    def _after(self, band: int) -> int:
        return max(self._used.find(b"\x01", band + 1), 0)

    def _draw(self) -> None:
        image, columns = self._steady, self._screen.columns
        fill(image, 0, SPACE, len(image))
        band = self._band
        for pair in range(len(self._shown)):
            self._shown[pair] = band
            if pair and band == self._shown[pair - 1]:
                break
            at = 2 * pair * columns
            for number in range(1 + band * self._width, 1 + (band + 1) * self._width):
                if number < self._engine.order.capacity:
                    image[at] = self._window(number)
                    image[at + columns] = self._mark(number)
                at += 1
            band = self._after(band) or band

    def _window(self, number: int) -> int:
        causes = self._engine.causes[number]
        if self._handling.testing or self._engine.state(number):
            return _LIT
        if causes & (SHELVED | INHIBITED) and causes & (CONDITION | HELD):
            return _SUPPRESSED
        return SPACE if number in self._handling.buttons else _DARK

    def _mark(self, number: int) -> int:
        engine, digit = self._engine, 0x30 + number % 10
        if self._handling.testing:
            return digit
        if engine.causes[number] & SHELVED:
            return _SHELVED
        if engine.state(number) and engine.meaning(number) & FIRST_OUT:
            return _FIRST
        if engine.causes[number] & INHIBITED:
            return _INHIBITED
        return _CHATTERING if number in self._handling.conditioner.chattering else digit

    def _flash(self, beat: int) -> None:
        self._beat = beat
        screen, width = self._screen, self._width
        screen.clear()
        image = screen.image
        copy(image, 0, self._steady, 0, screen.cells)
        for pair in range(0 if self._handling.testing else len(self._shown)):
            at, first = 2 * pair * screen.columns, 1 + self._shown[pair] * width
            if image[at + screen.columns] == SPACE:
                break
            for column in range(width):
                if image[at + column] == _LIT and not self._engine.lamp(first + column) >> beat & 1:
                    image[at + column] = _DARK
            if self._paged and beat >= _RANGE_FROM:
                fill(image, at + screen.columns, SPACE, width)
                screen.write(2 * pair + 1, 3, b"-")
                screen.write_number(2 * pair + 1, 0, 3, first)
                screen.write_number(2 * pair + 1, 4, 3, first + width - 1)
            elif not self._paged and beat >= _OTHERS_FROM:
                self._draw_others()

    def _draw_others(self) -> None:
        """A `+`, the key that leads to their messages, and their numbers, newest first."""
        engine, screen = self._engine, self._screen
        column = 2
        for position in range(engine.order.count - 1, -1, -1):
            if 1 <= engine.number(position) <= INPUTS:
                continue
            if column == 2:
                screen.write(1, 0, b"+               ")
            if column > _LAST_NUMBER_AT:
                screen.write(1, column, b"..")
                return
            screen.write_number(1, column, 3, engine.number(position))
            column += 4
