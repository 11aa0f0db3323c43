"""Puts the rig's I2C block into the emulated chip.

rp2040py's own takes no time, and leaves TX_EMPTY low after a NAK, which MicroPython then reports as
a time-out. Here every byte takes nine clocks, and TX_EMPTY rises once a byte is done or aborted.
"""

from rp2040py.peripherals.peripheral import BasePeripheral
from rp2040py.rp2040 import RP2040

from tocsin_host.emulator.i2c_block import ENABLE, RAW_INTR_STAT, I2cBlock
from tocsin_host.rig.bus import CLOCKS_PER_BYTE
from tocsin_host.rig.circuit import Circuit

_FS_SCL_HCNT, _FS_SCL_LCNT = 0x1C, 0x20

_PIN_FUNCTION = 3
_LONGEST_SKIP_NS = 100_000  # so that the SDK's time-out is still noticed on a stuck bus


class Controller(BasePeripheral):
    def __init__(self, chip: RP2040, circuit: Circuit, pins: tuple[int, int]) -> None:
        super().__init__(chip, "I2C")
        self._circuit = circuit
        self._pins = [chip.gpio[number] for number in pins]
        self._byte_done = chip.clock.create_alarm(self._end_byte)
        self.reset()

    def reset(self) -> None:
        self._block = I2cBlock(self._circuit.bus, self._begin_byte, self._circuit.complain)
        self._block.registers |= {_FS_SCL_HCNT: 6, _FS_SCL_LCNT: 13}
        self._byte_done.cancel()

    def read_uint32(self, offset: int) -> int:
        value = self._block.read(offset)
        if offset == RAW_INTR_STAT and self._block.busy():
            self._skip()
        return value

    def write_uint32(self, offset: int, value: int) -> None:
        self._block.write(offset, value)
        if offset == ENABLE and not value & 1:
            self._byte_done.cancel()

    def _skip(self) -> None:
        """The SDK spins on that register while a byte is on the bus. Nothing can change before the
        next alarm, interrupts included, so go straight there instead of emulating the spin."""
        clock = self.rp2040.clock
        due_in = clock.nanos_to_next_alarm if clock.has_scheduled_alarm else _LONGEST_SKIP_NS
        clock.tick(min(due_in, _LONGEST_SKIP_NS))

    def _period_cycles(self) -> int:
        return self._block.registers[_FS_SCL_HCNT] + self._block.registers[_FS_SCL_LCNT]

    def _begin_byte(self) -> None:
        wired = all(pin.function_select == _PIN_FUNCTION for pin in self._pins)
        if wired and not self._circuit.bus.held_for:
            cycles = CLOCKS_PER_BYTE * self._period_cycles()
            self._byte_done.schedule(cycles * 1_000_000_000 // self.rp2040.clk_sys)

    def _end_byte(self) -> None:
        self._block.end_byte(self.rp2040.clk_sys // self._period_cycles())
