"""One life of the emulated chip, from a reset to the next, wired into the rig's circuit."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from rp2040py.clock.simulation_clock import SimulationClock
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.gpio_pin import GPIOPin, GPIOPinState
from rp2040py.peripherals import reset, watchdog
from rp2040py.peripherals.peripheral import BasePeripheral
from rp2040py.rp2040 import RP2040
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from tocsin_host.emulator.flash import FLASH_SIZE, XIP_BASE
from tocsin_host.emulator.i2c import Controller
from tocsin_host.emulator.native import flash_cache
from tocsin_host.emulator.uart import PL011
from tocsin_host.rig.circuit import Circuit
from tocsin_host.rig.line import Line
from tocsin_host.rig.net import Net

# A miss in the flash cache takes 28 flash clocks at half the system clock, which is the least that
# a Pico's flash can take.
_MISS_CYCLES = 56

# Keys of `RP2040.peripherals`, and bits of the RESETS block.
_RESETS = 0x4000C
_UARTS = ((0x40034, reset.RESET_UART0), (0x40038, reset.RESET_UART1))
_I2CS = ((0x40044, reset.RESET_I2C0), (0x40048, reset.RESET_I2C1))

# What a pad does to its net: the level that it drives, and the level that it pulls to.
_PAD = {
    GPIOPinState.LOW: (0, None),
    GPIOPinState.HIGH: (1, None),
    GPIOPinState.INPUT_PULL_UP: (None, 1),
    GPIOPinState.INPUT_PULL_DOWN: (None, 0),
}


@dataclass
class Retained:
    """What the watchdog carries through a reset. The defaults are those of a power-on."""

    reason: int = 0
    scratch: list[int] = field(default_factory=lambda: [0] * 8)


class _Resets(reset.RPReset):
    """rp2040py only stores these bits, but closing a UART or reopening a bus relies on them."""

    def __init__(self, chip: RP2040) -> None:
        super().__init__(chip, "RESETS")
        self.blocks: dict[int, BasePeripheral] = {}

    def write_uint32(self, offset: int, value: int) -> None:
        super().write_uint32(offset, value)
        for bit, block in self.blocks.items():
            if offset == reset.RESET and value & bit:
                block.reset()


class Pico:
    def __init__(self, flash: bytes, retained: Retained, start_us: int, cached: bool) -> None:
        self.clock = SimulationClock()
        self.rp2040 = chip = flash_cache().CachedRP2040(self.clock, _MISS_CYCLES if cached else 0)
        self.on_reset: Callable[[Retained], None] | None = None
        self._nets: list[Net] = []
        self._pause = self.clock.create_alarm(self._stop)
        self._resets = chip.peripherals[_RESETS] = _Resets(chip)
        chip.logger = ConsoleLogger(LogLevel.ERROR)
        chip.load_bootrom(BOOTROM_B1)
        chip.flash[:FLASH_SIZE] = flash
        chip.core.pc = XIP_BASE
        chip.on_break = self._crashed
        chip.timer._epoch_nanos -= start_us * 1000
        chip.watchdog._reason = retained.reason
        chip.watchdog.scratch_data = retained.scratch
        chip.watchdog.on_watchdog_trigger = self._watchdog_fired

    def wire(self, circuit: Circuit, lines: Iterable[Line]) -> None:
        chip = self.rp2040
        for pin in chip.gpio:
            self._wire_pin(pin, circuit.net(pin.index))
        for line in lines:
            number = line.wiring["uart"]
            chip.uart[number] = PL011(chip, chip.uart[number], line)
            self._replace(*_UARTS[number], chip.uart[number])
        if i2c := circuit.board.get("i2c"):
            self._replace(*_I2CS[i2c["id"]], Controller(chip, circuit, (i2c["sda"], i2c["scl"])))

    def halt(self) -> None:
        """Stop for good. This may be called in the middle of `run`."""
        self._stop()
        for net in self._nets:
            net.on_edge = None
        for block in self._resets.blocks.values():
            block.reset()

    def flash(self) -> bytes:
        return bytes(self.rp2040.flash[:FLASH_SIZE])

    def run(self, us: int) -> None:
        # To a whole microsecond, so that the odd cycles of the last instruction do not add up.
        self._pause.schedule(us * 1000 - self.clock.nanos % 1000)
        self.rp2040.run()

    def _stop(self) -> None:
        self.rp2040.stopped = True

    def _replace(self, key: int, reset_bit: int, block: BasePeripheral) -> None:
        self.rp2040.peripherals[key] = self._resets.blocks[reset_bit] = block

    def _wire_pin(self, pin: GPIOPin, net: Net) -> None:
        def drive(state: GPIOPinState, _before: object = None) -> None:
            net.drive(*_PAD.get(state, (None, None)))

        def sense() -> None:
            if net.level is not None:  # a floating pin keeps its charge
                pin.set_input_value(bool(net.level))

        drive(pin.value)
        sense()
        pin.add_listener(drive)
        net.on_edge = sense
        self._nets.append(net)

    def _watchdog_fired(self) -> None:
        dog = self.rp2040.watchdog
        if self.on_reset:
            self.on_reset(Retained(dog.read_uint32(watchdog.REASON), dog.scratch_data))

    def _crashed(self, _code: int) -> None:
        raise RuntimeError(f"The emulated chip hit a breakpoint at {self.rp2040.core.pc:#010x}")
