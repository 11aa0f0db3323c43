"""Debounces 16 contacts from time-stamped samples, so that no result depends on when it is asked.

`note` queues a sample, and may be called from a hard interrupt. `settle` works through
the queue and reports each input as it comes to rest: it has then kept one level for the hold time.
A burst of edges is dated by its first, so a bouncing contact keeps its place among the others.
"""

from array import array

from tocsin.core.ticks import hold_slow_tasks, pause
from tocsin.core.viper import const, micropython, ptr32

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from tocsin.core.interfaces import Clock, Contacts, Inputs, Pin

INPUTS = const(16)

NONE = const(-1)
_FAR_US = const(11_000)  # the watcher may sleep while no input comes to rest sooner
_NEAR_US = const(4500)  # a slow task's turn could make the relay late from then on

# The state is one array, which viper reads at full speed. `note` alone writes _NEWEST and _HEAD.
_NEWEST = const(0)  # the levels of the last sample queued
_HEAD = const(1)
_TAIL = const(2)
_HOLD = const(3)
_RAW = const(4)  # the levels of the last sample taken from the queue
_LEVELS = const(5)
_RESTLESS = const(6)
_FIRST_EDGE = const(8)  # one for each input, like the next
_LAST_EDGE = const(24)
_QUEUE_TIME = const(40)
_QUEUE_LEVELS = const(168)
_QUEUE = const(128)

_TICKS = const(0x3FFFFFFF)
_FUTURE = const(0x20000000)  # an age from here up is negative
_LONGEST_BURST_US = const(1_000_000)


@micropython.viper
def note(state: ptr32, mask: int, closed: int, now_us: int) -> int:
    """Queue new levels for the inputs in `mask`. In a full queue they replace the last sample."""
    levels = (state[_NEWEST] & (mask ^ -1)) | closed
    if levels == state[_NEWEST]:
        return 0
    state[_NEWEST] = levels
    at = state[_HEAD]
    head = (at + 1) & (_QUEUE - 1)
    if head == state[_TAIL]:
        head = at
        at = (at - 1) & (_QUEUE - 1)
    state[_QUEUE_TIME + at] = now_us
    state[_QUEUE_LEVELS + at] = levels
    state[_HEAD] = head
    return 1


@micropython.viper
def settle(state: ptr32, now_us: int) -> int:
    """The index of the next input that has come to rest, or else minus the µs until one may."""
    head = state[_HEAD]  # samples that come meanwhile wait, so that chatter cannot keep us here
    while True:
        tail = state[_TAIL]
        moment = now_us
        if tail != head:
            moment = state[_QUEUE_TIME + tail]

        # Of the inputs at rest by that moment, report the one that has been so the longest.
        restless = state[_RESTLESS]
        found = NONE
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
            restless ^= bit
            state[_RESTLESS] = restless
            change = (state[_LEVELS] ^ state[_RAW]) & bit
            state[_LEVELS] = state[_LEVELS] ^ change
            return found
        if tail == head:
            return longest - state[_HOLD]

        edges = state[_RAW] ^ state[_QUEUE_LEVELS + tail]
        state[_RAW] = state[_RAW] ^ edges
        state[_RESTLESS] = restless | edges
        index = 0
        while edges >> index:
            if (edges >> index) & 1:
                age = (moment - state[_FIRST_EDGE + index]) & _TICKS
                if ((restless >> index) & 1) == 0 or age > _LONGEST_BURST_US:
                    state[_FIRST_EDGE + index] = moment
                state[_LAST_EDGE + index] = moment
            index += 1
        state[_TAIL] = (tail + 1) & (_QUEUE - 1)


class Debouncer:
    """Masks have one bit for each input, and a set level means closed."""

    def __init__(self, hold_us: int) -> None:
        self.state = array("i", bytes(4 * (_QUEUE_LEVELS + _QUEUE)))
        self.state[_HOLD] = hold_us

    def begin(self, closed: int, now_us: int) -> None:
        """Take the first sample. Every input is reported once it has been seen at rest."""
        state = self.state
        state[_NEWEST] = state[_RAW] = state[_LEVELS] = closed
        state[_RESTLESS] = 0xFFFF
        for index in range(INPUTS):
            state[_FIRST_EDGE + index] = state[_LAST_EDGE + index] = now_us

    def levels(self) -> int:
        return self.state[_LEVELS]

    def newest(self) -> int:
        """The levels of the last sample, not debounced."""
        return self.state[_NEWEST]

    def restless(self) -> int:
        """The inputs that were not at rest when the one just reported came to rest."""
        return self.state[_RESTLESS]

    def first_edge(self, index: int) -> int:
        """When the input just reported began to change, in µs."""
        return self.state[_FIRST_EDGE + index]

    def last_edge(self, index: int) -> int:
        """When it ceased to."""
        return self.state[_LAST_EDGE + index]


_STAMPED_HOLD_US = const(18_500)  # a pulse of 20 ms must be taken, whatever the stamps' error


class InputWatcher:
    """Tells `on_input` of each input that has come to rest, at a new level or at its old one."""

    def __init__(self, inputs: "Inputs", on_input: "Callable[[int, Debouncer], None]") -> None:
        self._inputs = inputs
        self._on_input = on_input
        self._unreported = NONE  # the input at which `on_input` has raised

    async def run(self) -> None:
        inputs, debouncer = self._inputs, self._inputs.debouncer
        index, self._unreported = self._unreported, NONE
        if index >= 0:
            self._on_input(index, debouncer)
        while True:
            index = settle(debouncer.state, inputs.poll())
            if index >= 0:
                self._unreported = index
                self._on_input(index, debouncer)
                self._unreported = NONE
                continue
            if index > -_NEAR_US:
                hold_slow_tasks()
            await pause(0 if index > -_FAR_US else inputs.pause_ms)


class StampedInputs:
    """Give each pin its `handler` as a hard interrupt on both edges."""

    failed = False
    pause_ms = 5

    def __init__(self, contacts: "Contacts", ticks_us: "Clock") -> None:
        self.debouncer = Debouncer(_STAMPED_HOLD_US)
        self.debouncer.begin(contacts.read(), ticks_us())
        self.poll = ticks_us  # the debouncer is always up to date

    def handler(self, index: int, active: int) -> "Callable[[Pin], None]":
        return _Edge(self.debouncer.state, 1 << index, active, self.poll).take


class _Edge:
    def __init__(self, state: "array[int]", bit: int, active: int, ticks_us: "Clock") -> None:
        self._state = state
        self._bit = bit
        self._idle = active ^ 1
        self._ticks_us = ticks_us

    def take(self, pin: "Pin") -> None:
        # No branches: MicroPython delivers Ctrl-C at a jump, and unhooks a handler that raises.
        note(self._state, self._bit, (pin.value() ^ self._idle) * self._bit, self._ticks_us())
