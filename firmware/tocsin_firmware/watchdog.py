"""The hardware watchdog, and the note that says why it fired.

A mark that outlasts a reset but not a power cut tells the next boot how this one ended. The cause
of the reset is not enough: the rp2 chips restart through their watchdog whoever asks, and an ESP32
has other watchdogs. The mark is not in the flash, so it neither wears it nor goes stale.
"""

import io
import sys

import machine

from tocsin.alarms.events import OTHER_RESET, POWER_ON, WATCHDOG
from tocsin.core.viper import const

TIMEOUT_MS = const(2000)

_NOTE = "restart.txt"
_HUNG = "The tasks stood still for 2 s: one hung, or interrupts took all the time.\n"
_UNWRITTEN = "A task failed, and the reason could not be written.\n"

# The marks. An rp2 keeps one in a scratch register, and an ESP32 its name in the RTC's memory.
_STOPPED = const(0)
_RUNNING = const(1)
_FAILED = const(2)
_EXPLAINED = const(3)
_NAMES = (b"", b"running", b"failed", b"explained")

# MicroPython cannot stop the watchdog. On the rp2 chips, clearing its control register does.
_CONTROL = {"rp2040": 0x40058000, "rp2350": 0x400D8000}
_SCRATCH = const(0x0C)
_FOR_EVER_MS = const(7 * 24 * 3_600_000)


class Watchdog:
    def __init__(self, chip: str, root: str) -> None:
        self._doomed = False
        self._note = root + _NOTE
        self._control = _CONTROL.get(chip, 0)
        self._scratch = self._control + _SCRATCH  # no small int, and the heap may be full later
        mark = self._read_mark() if machine.reset_cause() == machine.WDT_RESET else _STOPPED
        self.fired = _RUNNING <= mark <= _EXPLAINED
        self.cause = POWER_ON if machine.reset_cause() == machine.PWRON_RESET else OTHER_RESET
        if self.fired:
            self.cause = WATCHDOG
        if self.fired and mark != _EXPLAINED:
            self._explain(_HUNG if mark == _RUNNING else _UNWRITTEN)
        self._mark(_STOPPED)

    def start(self) -> None:
        self._mark(_RUNNING)
        self._timer = machine.WDT(timeout=TIMEOUT_MS)

    def feed(self) -> None:
        if not self._doomed:
            self._timer.feed()

    def doom(self, reason: "Exception | str") -> None:
        """Feed it no more. The first reason is the one that is kept."""
        if not self._doomed:
            self._doomed = True
            self._mark(_FAILED)
            if self._explain(reason):
                self._mark(_EXPLAINED)

    def stop(self) -> None:
        """Leave the board to mpremote."""
        if self._control:
            machine.mem32[self._control] = 0
        else:
            machine.WDT(timeout=_FOR_EVER_MS)
        self._mark(_STOPPED)

    def _read_mark(self) -> int:
        if self._control:
            return machine.mem32[self._scratch]
        name = machine.RTC().memory()
        return _NAMES.index(name) if name in _NAMES else _STOPPED

    def _mark(self, mark: int) -> None:
        if self._control:
            machine.mem32[self._scratch] = mark
        else:
            machine.RTC().memory(_NAMES[mark])

    def _explain(self, reason: "Exception | str") -> bool:
        """Whether the note now holds `reason`. A fault that keeps coming back is written once."""
        try:
            text = reason if isinstance(reason, str) else _traceback(reason)
            if not _holds(self._note, text.encode()):
                with open(self._note, "wb") as file:
                    file.write(text.encode())
        except (OSError, MemoryError):
            return False  # a full flash or heap must not end the tasks before their time
        return True


def _traceback(error: Exception) -> str:
    if not hasattr(sys, "print_exception"):  # CPython
        return repr(error) + "\n"
    text = io.StringIO()
    sys.print_exception(error, text)
    return text.getvalue()


def _holds(path: str, data: bytes) -> bool:
    try:
        with open(path, "rb") as file:
            return file.read(len(data) + 1) == data
    except OSError:
        return False
