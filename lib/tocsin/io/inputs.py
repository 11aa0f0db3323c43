"""Debounces the contacts from time-stamped samples, so that no result depends on when it is asked.

The contacts come in rows of up to 16. `note` queues a row's sample, and may be called from a hard
interrupt. `settle` works through the queue and reports each input as it comes to rest: it has then
kept one level for the hold time. A burst of edges is dated by its first, so a bouncing contact
keeps its place among the others.
"""

from array import array

from tocsin.core.ticks import WRAP, elapsed, hold_slow_tasks, pause
from tocsin.core.viper import const, micropython, ptr32

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin.core.interfaces import Clock, Pin

INPUTS = const(16)  # in a row, and on the original panels

_NONE = const(-1)
_FAR_US = const(13_000)  # the watcher may sleep while no input comes to rest sooner
_NEAR_US = const(7000)  # a slow task's turn could make the relay late from then on
_SPIN_US = const(3000)  # and so could a round of the quick ones
_REPORTS_PER_TURN = const(3)
_REPORTS_AT_FIRST = const(16)

# A row's state is one array, which viper reads at full speed. Masks have a bit for each input, and
# a set level means closed. `note` alone writes NEWEST and _HEAD.
NEWEST = const(0)  # the levels of the last sample queued
_HEAD = const(1)
_TAIL = const(2)
_HOLD = const(3)
_RAW = const(4)  # the levels of the last sample taken from the queue
LEVELS = const(5)
RESTLESS = const(6)
_QUEUE_MASK = const(7)
_FIRST_EDGE = const(8)  # one for each input, like the next
_LAST_EDGE = const(24)
_QUEUE = const(40)  # a sample is its time and its levels

_TICKS = const(0x3FFFFFFF)
_FUTURE = const(0x20000000)  # an age from here up is negative
_LONGEST_BURST_US = const(1_000_000)


@micropython.viper
def note(state: ptr32, mask: int, closed: int, now_us: int) -> int:
    """Queue new levels for the inputs in `mask`. In a full queue they replace the last sample."""
    levels = (state[NEWEST] & (mask ^ -1)) | closed
    if levels == state[NEWEST]:
        return 0
    state[NEWEST] = levels
    at = state[_HEAD]
    head = (at + 2) & state[_QUEUE_MASK]
    if head == state[_TAIL]:
        head = at
        at = (at - 2) & state[_QUEUE_MASK]
    state[_QUEUE + at] = now_us
    state[_QUEUE + 1 + at] = levels
    state[_HEAD] = head
    return 1


@micropython.viper
def _settle(state: ptr32, now_us: int) -> int:
    """The index of the next input that has come to rest, or else minus the µs until one may."""
    head = state[_HEAD]  # samples that come meanwhile wait, so that chatter cannot keep us here
    while True:
        tail = state[_TAIL]
        moment = now_us
        if tail != head:
            moment = state[_QUEUE + tail]

        # Of the inputs at rest by that moment, report the one that has been so the longest.
        restless = state[RESTLESS]
        found = _NONE
        longest = state[_HOLD] - _FAR_US
        index = 0
        while restless >> index:
            if (restless >> index) & 1:
                age = (moment - state[_LAST_EDGE + index]) & _TICKS
                if age > longest and age < _FUTURE:
                    found = index
                    longest = age
            index += 1
        if longest >= state[_HOLD]:
            bit = 1 << found
            state[RESTLESS] = restless ^ bit
            change = (state[LEVELS] ^ state[_RAW]) & bit
            state[LEVELS] = state[LEVELS] ^ change
            return found
        if tail == head:
            return longest - state[_HOLD]

        edges = state[_RAW] ^ state[_QUEUE + 1 + tail]
        state[_RAW] = state[_RAW] ^ edges
        state[RESTLESS] = restless | edges
        index = 0
        while edges >> index:
            if (edges >> index) & 1:
                age = (moment - state[_FIRST_EDGE + index]) & _TICKS
                if ((restless >> index) & 1) == 0 or age > _LONGEST_BURST_US:
                    state[_FIRST_EDGE + index] = moment
                state[_LAST_EDGE + index] = moment
            index += 1
        state[_TAIL] = (tail + 2) & state[_QUEUE_MASK]


class Row:
    """Up to 16 contacts. As it is, it serves those whose samples an interrupt brings."""

    failed = False
    pause_ms = 5  # for which it may be left alone

    def __init__(self, count: int, hold_us: int, samples: int, ticks_us: "Clock") -> None:
        """`samples` is the length of its queue, a power of two."""
        self.first = 0  # the board's index of its first contact
        self.count = count
        self.rested = _NONE  # the input that has come to rest, and is yet to be reported
        self.state = array("i", bytes(4 * (_QUEUE + 2 * samples)))
        self.state[_HOLD] = hold_us
        self.state[_QUEUE_MASK] = 2 * samples - 1
        self.ticks_us = ticks_us

    def begin(self, closed: int, now_us: int) -> None:
        """Take the first sample. Every input is reported once it has been seen at rest."""
        state = self.state
        state[NEWEST] = state[_RAW] = state[LEVELS] = closed
        state[RESTLESS] = (1 << self.count) - 1
        for index in range(INPUTS):
            state[_FIRST_EDGE + index] = state[_LAST_EDGE + index] = now_us

    def poll(self) -> int:
        """The time up to which the row has been told of every edge."""
        now_us: int = self.ticks_us()
        return now_us


class Edge:
    """Give a pin `take` as its hard interrupt on both edges."""

    def __init__(self, row: Row, index: int, active: int) -> None:
        self._state = row.state
        self._bit = 1 << index
        self._idle = active ^ 1
        self._ticks_us = row.ticks_us

    def take(self, pin: "Pin") -> None:
        # No branches: MicroPython delivers Ctrl-C at a jump, and unhooks a handler that raises.
        note(self._state, self._bit, (pin.value() ^ self._idle) * self._bit, self._ticks_us())


class Inputs:
    """All the contacts of a board, by their indexes from 0.

    As a task, it tells `on_input` of each that has come to rest, at a new level or at its old one.
    """

    on_input: "Callable[[int, Inputs], None]"

    def __init__(self, rows: list[Row]) -> None:
        self.count = 0
        self._rows = rows
        self._row = rows[0]  # that of the input being reported
        self._tried = _NONE
        self._pause_ms = min(row.pause_ms for row in rows)
        for row in rows:
            row.first = self.count
            self.count += row.count

    def levels(self, first: int = 0) -> int:
        """A bit for each of 16 inputs from `first` on, set if it is closed."""
        return self._word(LEVELS, first)

    def newest(self) -> int:
        """The levels of the first 16 in their last sample, not debounced."""
        return self._word(NEWEST, 0)

    def restless(self) -> int:
        """Those of the first 16 that were not at rest when the one just reported came to rest."""
        return self._word(RESTLESS, 0)

    def is_closed(self, index: int) -> bool:
        row = self._row_of(index)
        return row.state[LEVELS] >> index - row.first & 1 == 1

    def first_edge(self, index: int) -> int:
        """When the input began to change, in µs."""
        row = self._row_of(index)
        return row.state[_FIRST_EDGE + index - row.first]

    def last_edge(self, index: int) -> int:
        """When it ceased to."""
        row = self._row_of(index)
        return row.state[_LAST_EDGE + index - row.first]

    def failed(self) -> bool:
        for row in self._rows:
            if row.failed:
                return True
        return False

    def poll(self) -> None:
        """Call often until the task runs."""
        for row in self._rows:
            row.poll()

    async def run(self) -> None:
        # The first turn is longer, or a reset pulse from the start could undo a later command.
        reports = _REPORTS_PER_TURN - _REPORTS_AT_FIRST
        while True:
            due_us = self._find_rested()
            if due_us <= 0 and reports < _REPORTS_PER_TURN:
                reports += 1
                row = self._row
                index = row.first + row.rested
                if index == self._tried:  # after an exception it is told once more, and no oftener
                    row.rested = _NONE
                self._tried = index
                self.on_input(index, self)
                row.rested = self._tried = _NONE
                continue
            if not reports and due_us < _SPIN_US:
                reports = 1  # so that it spins only once in a turn
                self._spin(due_us)
                continue
            reports = 0
            if 0 < due_us < _NEAR_US:  # not in a burst, which would hold them for long
                hold_slow_tasks()
            await pause(0 if due_us < _FAR_US else self._pause_ms)

    def _spin(self, us: int) -> None:
        ticks_us = self._row.ticks_us
        began = ticks_us()
        while elapsed(ticks_us(), began) < us:
            if not self._pause_ms:  # a row has to be polled
                self.poll()

    def _find_rested(self) -> int:
        """Choose the row whose input came to rest first, and return 0; or the µs until one may."""
        due_us = _FAR_US
        chosen_at = 0
        for row in self._rows:
            if row.rested < 0:
                row.rested = _settle(row.state, row.poll())
            if row.rested < 0:
                due_us = min(due_us, -row.rested)
                continue
            at = row.state[_LAST_EDGE + row.rested]
            if due_us or at - chosen_at & WRAP >= _FUTURE:
                self._row, chosen_at, due_us = row, at, 0
        return due_us

    def _row_of(self, index: int) -> Row:
        """The last row also answers for those of the first 16 that the board lacks."""
        row = self._row
        if not 0 <= index - row.first < row.count:
            for row in self._rows:
                if index - row.first < row.count:
                    break
        return row

    def _word(self, mask_at: int, first: int) -> int:
        word = 0
        for row in self._rows:
            shift = row.first - first
            if -INPUTS < shift < INPUTS:
                mask = row.state[mask_at]
                word |= mask >> -shift if shift < 0 else (mask & 0xFFFF >> shift) << shift
        return word
