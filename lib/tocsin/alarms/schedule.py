"""The alarm schedule: what each point and each output is to do. docs/storage.md has the bytes.

A schedule is a row of lines of 16 bytes, which the host tools make from a project. Each line stands
by itself, and its first byte says what it is. Words have their high byte first.
"""

from array import array

from tocsin.core.viper import const

LINE = const(16)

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
    """Raises ValueError for lines that make no sense. Without lines, every option is 0."""

    def __init__(self, count: int, lines: bytearray) -> None:
        self.in_force = len(lines) > 0
        self.lines = lines
        self._blank = len(lines)  # where the line of zeros is, and after it one for each input
        lines += bytes(LINE * (1 + _INPUTS))
        self._shared = self._blank
        self._starts = array("H", [self._blank] * count)  # of each point's line
        for at in range(0, self._blank, LINE):
            if lines[at] == SHARED:
                self._shared = at
        for at in self._points_lines():
            if self._word(at, SWITCHES) & 0xF > 9 or self._word(at, INHIBITOR) > count:
                raise ValueError
            for number in self._points_of(at):
                self._starts[number] = at
        self._scheduled = self._starts[1 : 1 + _INPUTS]  # the inputs' lines, before any override

    def option(self, number: int, word: int) -> int:
        at = self._starts[number] + 2 * word
        return self.lines[at] << 8 | self.lines[at + 1]

    def delay_ms(self, number: int, on: bool) -> int:
        high = self.lines[self._starts[number] + LINE - 1 - on]
        return high << 16 | self.option(number, ON_DELAY if on else OFF_DELAY)

    def shared(self, word: int) -> int:
        return self._word(self._shared, word)

    def named(self) -> list[int]:
        """The points that have more than the defaults."""
        named = [at for at in self._points_lines() if self.lines[at + 1] != _DEFAULTS]
        return [number for at in named for number in self._points_of(at)]

    def tag_place(self, number: int) -> int:
        """0 if the point has no tag."""
        place = self.option(number, TAGS)
        return place and place + number - self.option(number, _FIRST)

    def inhibitions(self) -> dict[int, list[int]]:
        """For each point that inhibits others, those others."""
        found: dict[int, list[int]] = {}
        for at in self._points_lines():
            for number in self._points_of(at) if self._word(at, INHIBITOR) else ():
                by = self.option(number, INHIBITOR) - 1
                if by >= 0 and by != number:
                    found.setdefault(by, []).append(number)
        return found

    def override(self, index: int, switches: int, on_ms: int, off_ms: int) -> None:
        """Give one of inputs 1 to 16 the options that the handling's records have for it.

        A delay of 65535 there stands for any longer one here.
        """
        lines, at = self.lines, self._blank + LINE * (1 + index)
        start = self._scheduled[index]
        lines[at : at + LINE] = lines[start : start + LINE]
        self._starts[1 + index] = at
        self._put(at, SWITCHES, self._word(at, SWITCHES) & ~_INPUT_SWITCHES | switches)
        for word, ms, high in ((ON_DELAY, on_ms, at + 14), (OFF_DELAY, off_ms, at + 15)):
            if ms < 0xFFFF or not lines[high]:
                self._put(at, word, ms)
                lines[high] = 0

    def end_override(self, index: int) -> None:
        self._starts[1 + index] = self._scheduled[index]

    def _points_lines(self) -> list[int]:
        return [at for at in range(0, self._blank, LINE) if self.lines[at] == POINTS]

    def _points_of(self, at: int) -> range:
        first = self._word(at, _FIRST)
        return range(first, min(first + self.lines[at + 1] + 1, len(self._starts)))

    def _word(self, at: int, word: int) -> int:
        return self.lines[at + 2 * word] << 8 | self.lines[at + 2 * word + 1]

    def _put(self, at: int, word: int, value: int) -> None:
        self.lines[at + 2 * word] = value >> 8
        self.lines[at + 2 * word + 1] = value & 0xFF
