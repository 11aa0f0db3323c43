"""Gathers the faults, which have a bit each, drives the healthy output and has them shown."""

from tocsin.alarms.events import FAULT, FAULT_OVER
from tocsin.core.ticks import elapsed, pause
from tocsin.core.viper import const
from tocsin.io.keys import MUTE, RESET

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin.drivers.hd44780 import Hd44780
    from tocsin.panels import Device

INPUTS = const(0x001)
KEYS = const(0x002)
DISPLAY = const(0x004)
MEMORY = const(0x008)
FOREIGN = const(0x010)  # the memory holds someone else's data
DAMAGED = const(0x020)
CONFIG = const(0x040)  # running on the spare copy of config.json, or project.txt is damaged

# These are over by the time that they are known, and stand only long enough to be noticed.
MENDED = const(0x080)
RESTARTED = const(0x100)
NO_TARGET = const(0x200)  # this board cannot be an I2C target
NO_OUTPUTS = const(0x400)  # nor drive its inputs

INSTRUMENT = const(0x800)  # one that has no alarm for its silence does not answer
TASK_FAILED = const(0x1000)  # and has been started again; this too is over when it is known
OUTPUTS = const(0x2000)  # a bank does not answer
SCHEDULE = const(0x4000)  # its lines do not fit its heading


_CHECK_MS = const(50)
_PASSING_MS = const(10_000)
_DISCARD_HOLD_MS = const(5000)


class Health:
    def __init__(self, device: "Device", display: "Hd44780", show: "Callable[[int], None]") -> None:
        self.lasting = 0  # faults that the firmware found, and that only a restart ends
        self.standing = 0
        self.checks = 0  # in 16 bits: a sign of life
        self.wiring = device.wiring
        self._device = device
        self._store = device.store
        self.display = display
        self._passing = 0
        self._since = 0
        self.erasing = False
        self.show = show

    def report(self, faults: int) -> None:
        """Let faults that are already over stand for a while."""
        self._passing |= faults
        self._since = self.wiring.ticks_ms()

    async def run(self) -> None:
        while True:
            self.tick()
            await pause(_CHECK_MS)

    def tick(self) -> None:
        wiring = self.wiring
        now_ms = wiring.ticks_ms()
        standing = self.collect(now_ms)
        changed = standing ^ self.standing
        self.standing = standing
        bit = 0
        while changed >> bit:
            if changed >> bit & 1:
                self._device.recorder.record(FAULT if standing >> bit & 1 else FAULT_OVER, bit)
            bit += 1
        self.checks = self.checks + 1 & 0xFFFF
        self._device.healthy = not standing
        wiring.healthy.set(not standing)
        keys = wiring.keypad.keys
        asked = keys.down == RESET | MUTE and keys.held_ms >= _DISCARD_HOLD_MS
        if asked and not self.erasing:
            self._store.discard()
        self.erasing = asked
        self.show(standing)

    def collect(self, now_ms: int) -> int:
        store = self._store
        if store.mended:
            store.mended = False
            self.report(MENDED)
        if self._device.faults:
            self.report(self._device.faults)
            self._device.faults = 0
        if self._passing and elapsed(now_ms, self._since) >= _PASSING_MS:
            self._passing = 0
        standing = self.lasting | self._passing | self._device.standing_faults
        if self.wiring.inputs.failed():
            standing |= INPUTS
        if self.wiring.outputs and self.wiring.outputs.failed():
            standing |= OUTPUTS
        if self.wiring.keypad.failed:
            standing |= KEYS
        if self.display.failed:
            standing |= DISPLAY
        if store.memory.failed:
            standing |= MEMORY
        if store.foreign is not None:
            standing |= FOREIGN
        if store.damaged():
            standing |= DAMAGED
        return standing
