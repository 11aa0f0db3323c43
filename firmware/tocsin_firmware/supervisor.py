"""Starts the components' tasks, restarts one that fails, and feeds the watchdog while all is well.

A task reports in whenever it pauses. If one stays away, or keeps failing, the watchdog is fed no
more. The other tasks then go on taking alarms and storing them until it restarts the board.
"""

import asyncio
import io
import sys

import machine

from tocsin.alarms.events import OTHER_RESET, POWER_ON, POWER_UP, WATCHDOG
from tocsin.core.ticks import elapsed, pause, reported
from tocsin.core.viper import const
from tocsin.ui import health
from tocsin_firmware.heap import HoleFiller

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.app import App
    from tocsin.core.interfaces import Component
    from tocsin_firmware.hardware import Hardware

_CHECK_MS = const(50)
_PATIENCE = const(10)  # checks for which a task may stay away
_MOST_FAILURES = const(3)  # of the tasks, each within `_CALM_MS` of the one before
_CALM_MS = const(10_000)

_TIMEOUT_MS = const(2000)
_ESP32_TIMEOUT_MS = const(5000)  # up to MicroPython 1.28, one stalled transfer can block for 4 s

_NOTE = const("restart.txt")
_HUNG = const(
    "The tasks stood still until the watchdog fired: one hung, or interrupts took all the time.\n"
)
_UNWRITTEN = const("A task failed, and the reason could not be written.\n")

# The marks. An rp2 keeps one in a scratch register, and an ESP32 its name in the RTC's memory.
_STOPPED = const(0)
_RUNNING = const(1)
_FAILED = const(2)
_EXPLAINED = const(3)
_NAMES = const((b"", b"running", b"failed", b"explained"))

# MicroPython cannot stop the watchdog. On the rp2 chips, clearing its control register does.
_RP2040_CONTROL = const(0x40058000)
_RP2350_CONTROL = const(0x400D8000)
_SCRATCH = const(0x0C)
_FOR_EVER_MS = const(7 * 24 * 3_600_000)


class Supervisor:
    def __init__(self, app: "App", hardware: "Hardware", root: str) -> None:
        self.app = app
        self.hardware = hardware
        self._watchdog = watchdog = Watchdog(hardware.chip, root)
        self._tasks: dict[object, Component] = {}
        self.checks = 0  # since the watchdog was fed
        self.faults = self._since = 0
        app.device.recorder.record(POWER_UP, watchdog.cause, hardware.started_us)
        if watchdog.fired:
            app.health.report(health.RESTARTED)

    async def run(self) -> None:
        self._watchdog.start()  # only here, where a Ctrl-C is answered by stopping it
        self.app.start(self.start)
        self.start(HoleFiller())
        task = asyncio.current_task()
        try:
            while True:
                await pause(_CHECK_MS)
                self.tick()
        finally:
            reported.pop(task, None)

    def stop(self) -> None:
        self._watchdog.stop()
        self.hardware.stop()

    def start(self, component: "Component") -> None:
        asyncio.create_task(self._keep_running(component))

    async def _keep_running(self, component: "Component") -> None:
        task = asyncio.current_task()
        self._tasks[task] = component
        reported[task] = False
        try:
            while True:
                try:
                    return await component.run()
                except Exception as error:  # noqa: BLE001  whatever it is, the cure is a restart
                    self.report(error)
                await pause(1)
        finally:
            del self._tasks[task], reported[task]

    def tick(self) -> None:
        if self.faults and elapsed(self.hardware.ticks_ms(), self._since) >= _CALM_MS:
            self.faults = 0
        self.checks += 1
        for task in self._tasks:
            if not reported[task]:
                if self.checks == _PATIENCE:
                    self.starve("The task of %s stopped.\n" % type(self._tasks[task]).__name__)
                return
        for task in self._tasks:
            reported[task] = False
        self.checks = 0
        self._watchdog.feed()
        self.hardware.recover()

    def report(self, error: Exception) -> None:
        self.hardware.healthy.set(False)
        self.app.health.report(health.TASK_FAILED)
        if not self.faults:  # later ones may only follow from it
            self._watchdog.note(error)
        self.faults += 1
        self._since = self.hardware.ticks_ms()
        if self.faults >= _MOST_FAILURES:
            self.starve(None)

    def starve(self, reason: str | None) -> None:
        self.hardware.healthy.set(False)
        self.app.health.lasting |= health.RESTARTED
        self._watchdog.starve(reason)


class Watchdog:
    """The hardware watchdog, and the note that says why it fired.

    A mark that outlasts a reset but not a power cut tells the next boot how this one ended. The
    cause of the reset is not enough: the rp2 chips restart through their watchdog whoever asks, and
    an ESP32 has other watchdogs.
    """

    def __init__(self, chip: str, root: str) -> None:
        self.failed = self._explained = False
        self.path = root + _NOTE
        self._control = {"rp2040": _RP2040_CONTROL, "rp2350": _RP2350_CONTROL}.get(chip, 0)
        self._scratch = self._control + _SCRATCH  # no small int, and the heap may be full later
        mark = self._read() if machine.reset_cause() == machine.WDT_RESET else _STOPPED
        self.fired = _RUNNING <= mark <= _EXPLAINED
        self.cause = POWER_ON if machine.reset_cause() == machine.PWRON_RESET else OTHER_RESET
        if self.fired:
            self.cause = WATCHDOG
        if self.fired and mark != _EXPLAINED:
            self.note(_HUNG if mark == _RUNNING else _UNWRITTEN)
        self.mark(_STOPPED)

    def start(self) -> None:
        self.mark(_RUNNING)
        self.timer = machine.WDT(timeout=_TIMEOUT_MS if self._control else _ESP32_TIMEOUT_MS)

    def feed(self) -> None:
        if not self.failed:
            self.timer.feed()

    def starve(self, reason: str | None) -> None:
        """Feed it no more. Without a reason, the note has been written already."""
        if not self.failed:
            self.failed = True
            if reason:
                self.note(reason)
            self.mark(_EXPLAINED if self._explained else _FAILED)

    def stop(self) -> None:
        """Leave the board to mpremote."""
        if self._control:
            machine.mem32[self._control] = 0
        else:
            machine.WDT(timeout=_FOR_EVER_MS)
        self.mark(_STOPPED)

    def _read(self) -> int:
        if self._control:
            return machine.mem32[self._scratch]
        name = machine.RTC().memory()
        return _NAMES.index(name) if name in _NAMES else _STOPPED

    def mark(self, mark: int) -> None:
        if self._control:
            machine.mem32[self._scratch] = mark
        else:
            machine.RTC().memory(_NAMES[mark])

    def note(self, reason: "Exception | str") -> None:
        """Write the note. A fault that keeps coming back is written once, to spare the flash."""
        self._explained = False
        try:
            text = (reason if isinstance(reason, str) else _traceback(reason)).encode()
            if not _holds(self.path, text):
                with open(self.path, "wb") as file:
                    file.write(text)
            self._explained = True
        except OSError:
            pass  # a full flash must not end the tasks
        except MemoryError:
            pass  # nor must a full heap, in which even a tuple of the two could not be made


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
