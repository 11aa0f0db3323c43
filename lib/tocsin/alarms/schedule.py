"""The alarm schedule: what each point and each output is to do. docs/storage.md has the bytes.

A schedule is a row of lines of 16 bytes, which the host tools make from a project. Each line stands
by itself, and its first byte says what it is. Words have their high byte first.

In RAM the lines lie in small pages, since a heap in service may have no large piece free.
"""

import struct
from array import array

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

LINE = const(16)
PAGE = const(256)  # bytes

# The kinds of line. No text begins with one of these bytes.
POINTS = const(1)  # the options of some points in a row; a later line overrides an earlier one
OUTPUT = const(2)  # see `tocsin.alarms.outputs`
SHARED = const(3)
TAG = const(4)  # these come last, and stay in the EEPROM

# The words of a POINTS line. Its second byte is the number of points less one.
_FIRST = const(1)
SWITCHES = const(2)
INHIBITOR = const(3)  # that point's number plus one, or 0
TAGS = const(4)  # the place in the schedule of the first point's tag, or 0
ON_DELAY = const(5)  # in ms; each delay has a third byte in the last word
OFF_DELAY = const(6)
_HIGH_BYTES = const(7)
_DEFAULTS = const(0xFF)  # as the second byte: the line is for points that the project does not name

# The switches. The lowest six bits are the engine's options.
GROUP_SHIFT = const(6)
MAY_SHELVE = const(0x0200)
REPORT_CHATTER = const(0x0400)
SHELVE_CHATTER = const(0x0800)
PRIORITY_SHIFT = const(12)  # 0 medium, 1 high, 2 low, 3 status
NORMALLY_CLOSED = const(0x4000)
SILENT = const(0x8000)
_INPUT_SWITCHES = const(0x0FFF)  # those that inputs 1 to 16 have in the alarm handling's records

# The words of the SHARED line.
AUTO_SILENCE_S = const(1)
RESOUND_MINUTES = const(2)
ORDER = const(3)  # 0 oldest first, 1 newest first, 2 by priority
SHOWS_LIST = const(4)

_INPUTS = const(16)


class Schedule:
    """Without lines, every option is 0."""

    def __init__(self, count: int) -> None:
        self._starts = array("H", range(count))  # of each point's line
        self.load([])

    def load(self, pages: list[bytearray]) -> bool:
        """False if a line makes no sense. That one is left out."""
        self.pages = pages
        self.in_force = whole = len(pages) > 0
        self._end = sum(map(len, pages))
        self._inputs_at = len(pages) * PAGE  # a page with a line for each input, and one of zeros
        self._shared = blank = self._inputs_at + PAGE
        self._pages = pages + [bytearray(PAGE), bytearray(LINE)]
        starts = self._starts
        for number in range(len(starts)):
            starts[number] = blank
        for at in self._lines_of(SHARED):
            self._shared = at
        for at in self._lines_of(POINTS):
            if self._word(at, SWITCHES) & 0xF > 9 or self._word(at, INHIBITOR) > len(starts):
                self._pages[at >> 8][at & 0xFF] = 0
                whole = False
                continue
            for number in self._points_of(at):
                starts[number] = at
        self._scheduled = starts[1 : 1 + _INPUTS]  # the inputs' lines, before any override
        return whole or not pages

    def option(self, number: int, word: int) -> int:
        at = self._starts[number] + 2 * word
        page = self._pages[at >> 8]
        return page[at & 0xFF] << 8 | page[at + 1 & 0xFF]

    def delay_ms(self, number: int, on: bool) -> int:
        high = self.option(number, _HIGH_BYTES) >> 8 * on & 0xFF
        return high << 16 | self.option(number, ON_DELAY if on else OFF_DELAY)

    def shared(self, word: int) -> int:
        return self._word(self._shared, word)

    def named(self) -> "Iterator[int]":
        """The points that have more than the defaults."""
        for at in self._lines_of(POINTS):
            if self._word(at, 0) & 0xFF != _DEFAULTS:
                yield from self._points_of(at)

    def tag_place(self, number: int) -> int:
        """0 if the point has no tag."""
        place = self.option(number, TAGS)
        return place and place + number - self.option(number, _FIRST)

    def inhibitions(self) -> dict[int, list[int]]:
        """For each point that inhibits others, those others."""
        found: dict[int, list[int]] = {}
        for at in self._lines_of(POINTS):
            for number in self._points_of(at) if self._word(at, INHIBITOR) else ():
                by = self.option(number, INHIBITOR) - 1
                if by >= 0 and by != number:
                    found.setdefault(by, []).append(number)
        return found

    def override(self, index: int, switches: int, on_ms: int, off_ms: int) -> None:
        """Give one of inputs 1 to 16 the options that the handling's records have for it.

        A delay of 65535 there stands for any longer one here.
        """
        words = [self._word(self._scheduled[index], word) for word in range(LINE // 2)]
        words[SWITCHES] = words[SWITCHES] & ~_INPUT_SWITCHES | switches
        for word, ms, high in ((ON_DELAY, on_ms, 0xFF00), (OFF_DELAY, off_ms, 0x00FF)):
            if ms < 0xFFFF or not words[_HIGH_BYTES] & high:
                words[word] = ms
                words[_HIGH_BYTES] &= ~high
        struct.pack_into(">8H", self._pages[-2], LINE * index, *words)
        self._starts[1 + index] = self._inputs_at + LINE * index

    def end_override(self, index: int) -> None:
        self._starts[1 + index] = self._scheduled[index]

    def _lines_of(self, kind: int) -> "Iterator[int]":
        return (at for at in range(0, self._end, LINE) if self._pages[at >> 8][at & 0xFF] == kind)

    def _points_of(self, at: int) -> range:
        first = self._word(at, _FIRST)
        return range(first, min(first + (self._word(at, 0) & 0xFF) + 1, len(self._starts)))

    def _word(self, at: int, word: int) -> int:
        page, at = self._pages[at >> 8], (at & 0xFF) + 2 * word
        return page[at] << 8 | page[at + 1]
