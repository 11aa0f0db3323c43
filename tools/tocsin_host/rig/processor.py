"""The virtual processor, from one reset to the next.

Firmware takes no time, except where it waits: for a task's turn, for the bus, in a sleep. The
clock's events happen during those waits. If one of them stops the processor, `Halted` unwinds the
firmware, and every later touch of the hardware raises it again, so a `finally` changes nothing.

A stand-in does its work inside `with processor:`, which makes that check and lifts the heap lock.
Methods that firmware calls outside such a block must not allocate.
"""

import sys
from heapq import heappop, heappush

from tocsin_host.rig.clock import NEVER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Coroutine
    from typing import Any

    from tocsin_host.rig.circuit import Circuit
    from tocsin_host.rig.line import Line

    Main = Coroutine[Any, Any, Any]

_micropython = __import__("micropython") if sys.implementation.name == "micropython" else None

PWRON_RESET = 1
HARD_RESET = 2
WDT_RESET = 3

# Firmware that polls this often without waiting is spinning, and time has to pass for it to end.
_SPIN_POLLS = 200
_SPIN_US = 5


class Halted(BaseException):
    """Not an Exception: firmware can no more catch a reset or a power cut than a chip can."""


class Processor:
    current: "Processor"  # the one that the stand-in modules act on

    def __init__(
        self, circuit: "Circuit", lines: "list[Line]", start_us: int, reset: "Callable[[int], None]"
    ) -> None:
        self.circuit = circuit
        self.clock = circuit.clock
        self.lines = lines
        self.is_esp32 = circuit.chip.startswith("esp32")
        self.has_i2c_target = False
        self.reset = reset  # given the cause
        self.reset_cause = PWRON_RESET
        self.scratch: dict[int, int] = {}  # `machine.mem32`
        self.rtc_memory = bytearray()
        self.peripherals: dict[tuple[str, int], Any] = {}  # by kind and number
        self.alive = True
        self.lock_heap = False
        self.end_tasks: Callable[[], None] = lambda: None
        self.turnstile: Any = None  # the slow tasks', which no other processor shares
        self.idle_since = self.clock.now
        self._watchdog_us = 0  # its time-out, or 0 while it is stopped
        self._fed_at = 0
        self._tick_offset = start_us - self.clock.now
        self._tasks: list[tuple[int, int, Callable[[], None]]] = []
        self._serial = 0  # tasks due in the same millisecond take turns, as in uasyncio
        self._polls = 0
        self._locking = False  # whether the firmware code now on the stack runs locked
        self._depth = 0  # of `with` blocks, since that code was entered

    def __enter__(self) -> None:
        if self._locking:
            if not self._depth:
                _set_heap_lock(False)
            self._depth += 1
        if not self.alive:
            halted = Halted()  # made while the heap is open
            self.__exit__(None, None, None)
            raise halted

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if self._locking:
            self._depth -= 1
            if not self._depth:
                _set_heap_lock(True)

    def call(self, code: "Callable[[Any], object]", argument: object, locked: bool = False) -> None:
        """Enter the firmware: at boot, at a task's turn, or for an interrupt."""
        Processor.current = self
        outer = self._locking, self._depth, self._polls
        self._depth = self._polls = 0
        self._locking = locking = _micropython is not None and (locked or self.lock_heap)
        if locking:
            _set_heap_lock(True)
        try:
            code(argument)
        finally:
            if locking:
                _set_heap_lock(False)
            self._locking, self._depth, self._polls = outer

    def uptime_us(self) -> int:
        """Read the timer. This counts as a poll."""
        self._polls += 1
        if self._polls > _SPIN_POLLS:
            with self:
                self.wait(_SPIN_US)
        return self.clock.now + self._tick_offset

    def wait(self, us: int) -> None:
        clock = self.clock
        until = clock.now + us
        while self.alive and clock.step(until):
            pass
        if not self.alive:
            raise Halted

    def start_watchdog(self, timeout_us: int) -> None:
        self._watchdog_us = timeout_us
        self.feed_watchdog()
        self._check_watchdog()

    def feed_watchdog(self) -> None:
        self._fed_at = self.clock.now

    def stop_watchdog(self) -> None:
        self._watchdog_us = 0

    def freeze(self, us: int) -> None:
        """Let time pass in which no task runs and the watchdog does not count."""
        self._fed_at += us
        self.wait(us)
        self.idle_since = self.clock.now

    def has_task_due_before(self, when: int) -> bool:
        return bool(self._tasks) and self._tasks[0][0] < (when + self._tick_offset) // 1000

    def now_ms(self) -> int:
        """The time since the boot, which does not wrap."""
        return (self.clock.now + self._tick_offset) // 1000

    def queue(self, turn: "Callable[[], None]", due_ms: int | None = None) -> None:
        self._serial += 1
        heappush(self._tasks, (self.now_ms() if due_ms is None else due_ms, self._serial, turn))

    def next_turn(self) -> int:
        """When the first task in the queue is both due and free to run."""
        if not self._tasks:
            return NEVER
        return max(self._tasks[0][0] * 1000 - self._tick_offset, self.idle_since)

    def run_task(self) -> None:
        try:
            heappop(self._tasks)[2]()
        finally:
            self.idle_since = self.clock.now

    def drop_tasks(self) -> None:
        self._tasks.clear()
        self.end_tasks()

    def _check_watchdog(self) -> None:
        if not (self.alive and self._watchdog_us):
            return
        deadline = self._fed_at + self._watchdog_us
        if self.clock.now < deadline:
            self.clock.at(deadline, self._check_watchdog)
        else:
            self.reset(WDT_RESET)


def _set_heap_lock(on: bool) -> None:
    if _micropython is None:
        return
    if on:
        _micropython.heap_lock()
    else:
        _micropython.heap_unlock()
