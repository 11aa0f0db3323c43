"""Shows stored messages by itself: the scrolling first row, and the nine presentations."""

from tocsin.core.buffers import copy, matching
from tocsin.core.ticks import WRAP, elapsed
from tocsin.core.viper import const
from tocsin.panels.qtp03.data import MESSAGE, PRESENTATION
from tocsin.ui.screen import HIDDEN

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Clock
    from tocsin.panels.qtp03.data import Data
    from tocsin.panels.qtp03.scanner import Terminal

POWER_ON = const(8)  # the presentation that follows the eight combinations

_STEP_MS = const(500)
_STABLE_US = const(499_000)  # within the manual's precision, so that 500 ms always count
_LONGEST_SCROLL = const(200)
_NONE = const(0xFF)
_SCROLLING = const(0xFF)


class Presenter:
    def __init__(self, terminal: "Terminal", data: "Data", ticks_ms: "Clock") -> None:
        self.greeting = True  # the host's first byte is still to come, and will erase the page
        self._greeted = False  # the power-on presentation has been drawn
        self._terminal = terminal
        self._data = data
        self._ticks_ms = ticks_ms
        self._due = POWER_ON  # a presentation that waits for its messages
        self._shown = self._combination = _NONE
        self._stable_since = 0  # in µs, or when the combination was last checked
        self._first = self._length = self._offset = 0  # of the scrolling text
        self._step_in_ms = self._stepped_at = 0

    def fits(self, first: int, count: int) -> bool:
        """Whether a run of messages exists and fits the display."""
        length = count * MESSAGE
        return 0 < length <= self._terminal.screen.cells and self._data.holds(first, length)

    def can_scroll(self, first: int, length: int) -> bool:
        columns = self._terminal.screen.columns
        return columns <= length <= _LONGEST_SCROLL and self._data.holds(first, length)

    def valid(self, record: bytearray, at: int) -> bool:
        first = record[at]
        length = record[at + 1]
        screen = self._terminal.screen
        if record[at + 2] == _SCROLLING:
            return self.can_scroll(first, length) if length else self._data.holds(first, MESSAGE)
        placed = record[at + 3] < screen.rows and record[at + 4] < screen.columns
        return record[at + 2] == 0 and placed and self.fits(first, length)

    def define(self, number: int, record: bytearray, at: int) -> None:
        if number <= POWER_ON and (record[at] == _NONE or self.valid(record, at)):
            self._data.put(self._data.presentations, number, record, at)
            if number == self._shown:
                self.forget()

    def forget(self) -> None:
        """Count the present combination as new, so that its presentation is shown again."""
        self._shown = self._combination = _NONE

    def scroll(self, first: int, length: int) -> None:
        """The messages must have been fetched. A length of 0 stops it where it is."""
        self._first = first
        self._length = length
        self._offset = 0
        self._step_in_ms = _STEP_MS
        self._stepped_at = self._ticks_ms()
        if length:
            self._draw_row()

    def end_greeting(self) -> None:
        self.greeting = False
        if self._due == POWER_ON:
            self._due = _NONE
        self._length = 0
        self._terminal.start_afresh()

    def follow(self, combination: int, until_us: int, since_us: int) -> None:
        """Note the combination on the lines. One that has stood for 500 ms is due to be shown.

        The last one stood until `until_us`. If this one differs, it stands since `since_us`.
        """
        lasted_us = until_us - self._stable_since & WRAP
        if self._combination != _NONE and _STABLE_US <= lasted_us < WRAP >> 1:
            self._stable_since = until_us
            if self._combination != self._shown or self._overwritten(self._shown):
                self._due = self._shown = self._combination
        if combination != self._combination:
            self._combination = combination
            self._stable_since = since_us

    def tick(self, now_ms: int) -> None:
        if self._length:
            self._step_in_ms -= elapsed(now_ms, self._stepped_at)
            self._stepped_at = now_ms
            if self._step_in_ms <= 0:
                self._step_in_ms = self._step_in_ms % _STEP_MS or _STEP_MS
                self._offset = (self._offset + 1) % self._length
                self._draw_row()
        if self._due != _NONE and self._present(self._due):
            self._due = _NONE

    def _overwritten(self, number: int) -> bool:
        """Whether the display lacks any part of that presentation."""
        record = self._data.presentations.data
        at = number * PRESENTATION
        if not self.valid(record, at):
            return False
        first = record[at]
        length = record[at + 1]
        if record[at + 2]:
            return length != 0 and (first != self._first or length != self._length)
        image = self._terminal.image
        screen = self._terminal.screen
        text = self._data.messages.data
        cell = record[at + 3] * screen.columns + record[at + 4]
        start = first * MESSAGE
        length *= MESSAGE
        count = min(length, screen.cells - cell)  # the rest wraps to the first cell
        intact = matching(image, cell, text, start, count)
        return intact + matching(image, 0, text, start + count, length - count) < length

    def _present(self, number: int) -> bool:
        """False if it has to wait for the EEPROM."""
        data = self._data
        record = data.presentations.data
        at = number * PRESENTATION
        if not self.valid(record, at):  # none, or made for another display
            return number != POWER_ON or data.presentations.fetch(number)
        first = record[at]
        length = record[at + 1] * (1 if record[at + 2] else MESSAGE)
        if not data.has_read(first, length):
            return False
        terminal = self._terminal
        self._greeted = self._greeted or number == POWER_ON
        self.greeting = self.greeting and self._greeted
        if record[at + 2]:
            terminal.hide_cursor()
            self.scroll(first, length)
        else:
            self._length = 0
            terminal.place_cursor(record[at + 3] * terminal.screen.columns + record[at + 4], HIDDEN)
            terminal.draw(data.messages.data, first * MESSAGE, length)
        terminal.publish()
        return True

    def _draw_row(self) -> None:
        terminal = self._terminal
        text = self._data.messages.data
        start = self._first * MESSAGE
        columns = terminal.screen.columns
        count = min(columns, self._length - self._offset)
        copy(terminal.image, 0, text, start + self._offset, count)
        copy(terminal.image, count, text, start, columns - count)
        terminal.publish()
