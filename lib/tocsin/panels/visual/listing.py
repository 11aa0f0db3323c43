"""The list of the standing alarms, in the order that the schedule asks for.

An alarm takes two rows. The first has its tag or number, its marks and its time, and the second its
text, a piece at a time. A display of four rows shows two alarms, with an arrow at the selected one,
and gives the last of the list all the rows that are left.
"""

from array import array

from tocsin.alarms import schedule as lines
from tocsin.alarms.engine import INAUDIBLE
from tocsin.alarms.sequences import FIRST_OUT, GONE, UNACKNOWLEDGED
from tocsin.core.buffers import fill
from tocsin.core.keylist import KeyList
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.io.keys import MINUS, PLUS, RESET
from tocsin.panels.visual.texts import LINES, WIDTH, line_of
from tocsin.panels.visual.viewer import NONE
from tocsin.ui.screen import SPACE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.io.keys import Keys
    from tocsin.panels.visual.handling import Handling
    from tocsin.panels.visual.panel import VisualPanel
    from tocsin.panels.visual.scheduled import Scheduled

_NEWEST = const(1)  # the order
_RANKS = b"\x01\x00\x02\x03"  # of each priority: medium, high, low, status
# Each alarm that is drawn takes five reads of the EEPROM, so in a burst most are not.
_CALM_MS = const(30)
_BURST_MS = const(700)
_STEP_MS = const(2000)
_BROWSING_MS = const(10_000)  # after a key, for which a new alarm leaves the selection alone
_DAY_S = const(86_400)
_UNKNOWN = const(-1)
# The units of an age: its letter, its seconds, and the count at which the next takes over.
_AGES = ((b"s", 1, 60), (b"m", 60, 120), (b"h", 3600, 48), (b"d", _DAY_S, 0))


class Listing:
    def __init__(self, handling: "Handling", panel: "VisualPanel", scheduled: "Scheduled") -> None:
        engine = self._engine = panel.engine
        self.selected = NONE
        self._handling = handling
        self._panel = panel
        self._scheduled = scheduled
        self._screen = panel.device.screen
        self._timebase = panel.device.recorder.timebase
        self._tripped_at: dict[int, array[int]] = {}  # in seconds since boot, for 32 points each
        self._newest = NONE  # that has tripped since the last tick
        self._position = self._step = self._stepped_at = 0
        self._changed_at = self._drawn_at = 0
        self._stale = False
        self._waiting = False  # for a text or a tag
        self._line = bytearray(WIDTH)
        self._text = bytearray(LINES * (WIDTH + 1))
        engine.on_change.append(self._on_alarm)

    def configure(self) -> None:
        """The messages follow the same order as the list."""
        engine, viewer = self._engine, self._panel.viewer
        ranked = self._handling.schedule.shared(lines.ORDER)
        order = viewer.order if ranked else engine.order
        if ranked and order is engine.order:
            order = KeyList(engine.order.capacity)
        elif ranked:
            order.clear()
        viewer.reorder(order)
        for position in range(engine.order.count):
            self._rank(engine.number(position))

    def tick(self, now_ms: int, keys: "Keys", stale: bool) -> None:
        order = self._panel.viewer.order
        step = 0 if keys.down & RESET else (keys.typed & PLUS != 0) - (keys.typed & MINUS != 0)
        if stale:
            self._stale = True
            self._changed_at = now_ms
        since_ms = elapsed(now_ms, self._drawn_at)
        calm = since_ms >= _BURST_MS or elapsed(now_ms, self._changed_at) >= _CALM_MS
        due = step or (self._stale and calm)
        if due:
            self._stale = False
            self._select(order, step, keys.idle_ms < _BROWSING_MS)
        if self._stale:
            return
        if elapsed(now_ms, self._stepped_at) >= _STEP_MS:
            self._stepped_at = now_ms
            self._step = (self._step + 1) % 420  # which any number of pieces divides
        elif not (due or (self._waiting and since_ms >= _CALM_MS)):
            return
        self._drawn_at = now_ms
        screen = self._screen
        screen.clear()
        self._waiting = False
        shown = screen.rows // 2
        top = self._position - self._position % shown
        for position in range(top, min(top + shown, order.count)):
            row, number = 2 * (position - top), self._panel.viewer.number(position)
            self._draw_heading(row, number, order.count - shown)
            rows = screen.rows - row - 1 if position == order.count - 1 else 1
            self._draw_text(row + 1, rows, number)
        self._panel.accent()

    def _select(self, order: KeyList, step: int, browsing: bool) -> None:
        """A new alarm is shown, unless the one that is selected still waits for the operator."""
        before = self.selected
        stands = before != NONE and order.has(before)
        is_alarm = stands and not self._engine.options[before] & INAUDIBLE
        waits = is_alarm and self._engine.meaning(before) & UNACKNOWLEDGED
        newest, self._newest = self._newest, NONE
        if before == NONE:
            self._position = 0
        elif newest != NONE and order.has(newest) and not (stands and browsing):
            ahead = waits and order.position(before) < order.position(newest)
            self._position = order.position(before if ahead else newest)
        elif stands:
            self._position = order.position(before)
        self._position = (min(self._position, order.count - 1) + step) % order.count
        self.selected = self._panel.viewer.number(self._position)
        if self.selected != before:
            self._step = 0
            self._stepped_at = self._panel.device.ticks_ms()

    def _draw_heading(self, row: int, number: int, unseen: int) -> None:
        screen, line = self._screen, self._line
        column, marks = int(screen.rows > 2), screen.columns - 8
        if column and number == self.selected:
            screen.write(row, 0, b">")
        self._waiting |= not self._scheduled.read_tag(number, line)
        if line[0] == lines.TAG and line[1] != SPACE:
            screen.write(row, column, line, 1, marks - column)
        else:
            screen.write_number(row, column, 3, number)
        meaning = self._engine.meaning(number)
        if meaning & UNACKNOWLEDGED:
            screen.write(row, marks, b"*")
        if meaning & FIRST_OUT:
            screen.write(row, marks + 1, b"F")
        if self._engine.state(number) & GONE:
            screen.write(row, marks + 2, b"R")
        if unseen > 0 and self._step % 3 == 2 and number == self.selected:
            screen.write(row, screen.columns - 1 - self._draw_count(row, 0, unseen), b"+")
        else:
            piece = self._tripped_at.get(number >> 5)
            self._draw_time(row, piece[number & 31] if piece else _UNKNOWN)

    def _draw_time(self, row: int, seconds: int) -> None:
        """The time of day if the clock is set and that is less than a day ago, or else the age."""
        screen, timebase = self._screen, self._timebase
        column = screen.columns - 5
        age = max(timebase.seconds - seconds, 0)
        if seconds == _UNKNOWN or (timebase.boot_day and age < _DAY_S):
            screen.write(row, column, b"--:--")
            if seconds != _UNKNOWN:
                minute = (timebase.boot_ms // 1000 + seconds) % _DAY_S // 60
                screen.write_number(row, column, 2, minute // 60)
                screen.write_number(row, column + 3, 2, minute % 60)
            return
        for unit, length, limit in _AGES:
            if age // length < limit or not limit:
                screen.write(row, column + 4, unit)
                self._draw_count(row, 1, min(age // length, 999))
                return

    def _draw_count(self, row: int, margin: int, count: int) -> int:
        """Flush right, but for the margin. Returns the number of digits."""
        digits = 1 + (count > 9) + (count > 99)
        self._screen.write_number(row, self._screen.columns - margin - digits, digits, count)
        return digits

    def _draw_text(self, row: int, rows: int, number: int) -> None:
        """Join the message's lines, and break that at spaces into pieces as wide as the display."""
        panel, text, line = self._panel, self._text, self._line
        if not (panel.texts.fetch(line_of(number, 0), LINES) or panel.device.store.down()):
            self._waiting = True
            return
        end = 0
        for index in range(LINES):
            panel.viewer.read_line(line_of(number, index), line, 0)
            for code in line:
                if code != SPACE or (end and text[end - 1] != SPACE):
                    text[end] = code
                    end += 1
            if end and text[end - 1] != SPACE:
                end = fill(text, end, SPACE, 1)
        pieces = start = 0
        while start < end:
            start = self._next_piece(start, end)
            pieces += 1
        start = 0
        skipped = self._step % max(pieces - rows + 1, 1)
        for piece in range(min(skipped + rows, pieces)):
            following = self._next_piece(start, end)
            if piece >= skipped:
                self._screen.write(row + piece - skipped, 0, text, start, following - start)
            start = following

    def _next_piece(self, start: int, end: int) -> int:
        return self._text.rfind(b" ", start, min(start + self._screen.columns + 1, end)) + 1

    def _on_alarm(self, number: int, trips: bool) -> None:
        if trips:
            timebase = self._timebase
            carry = (timebase.advance() + timebase.boot_ms % 1000) // 1000  # as the clock has it
            known = not self._panel.annunciator.memory.restoring()  # or it is from before a cut
            if number >> 5 not in self._tripped_at:
                self._tripped_at[number >> 5] = array("i", [_UNKNOWN] * 32)
            self._tripped_at[number >> 5][number & 31] = (
                timebase.seconds + carry if known else _UNKNOWN
            )
            self._newest = number
        if not self._engine.order.count:
            self.selected = NONE
        self._rank(number)

    def _rank(self, number: int) -> None:
        """Keep the viewer's list in step, unless it is the engine's. An item has its rank too."""
        order, schedule = self._panel.viewer.order, self._handling.schedule
        if order is self._engine.order or order.has(number) == self._engine.order.has(number):
            return
        if order.has(number):
            order.remove(number)
            return
        rank = _RANKS[schedule.option(number, lines.SWITCHES) >> lines.PRIORITY_SHIFT & 3]
        low, high = 0, 0 if schedule.shared(lines.ORDER) == _NEWEST else order.count
        while low < high:
            middle = low + high >> 1
            low, high = (low, middle) if order.item(middle) >> 9 > rank else (middle + 1, high)
        order.append(rank << 9 | number)
        order.move_last(low)
