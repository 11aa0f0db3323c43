"""The RP2040's I2C block as a bus controller, polled the way the Pico SDK polls it.

rp2040py's own takes no time, and leaves TX_EMPTY low after a NAK, which MicroPython then reports as
a time-out. Here every byte takes nine clocks, and TX_EMPTY rises once a byte is done or aborted.
"""

from collections import deque
from collections.abc import Callable

from rp2040py.peripherals.peripheral import BasePeripheral
from rp2040py.rp2040 import RP2040

from tocsin_host.rig.bus import CLOCKS_PER_BYTE, Bus

_TAR, _DATA_CMD, _FS_SCL_HCNT, _FS_SCL_LCNT, _RAW_INTR_STAT = 0x04, 0x10, 0x1C, 0x20, 0x34
_CLR_TX_ABRT, _CLR_STOP_DET, _ENABLE, _TXFLR, _RXFLR = 0x54, 0x60, 0x6C, 0x74, 0x78
_TX_ABRT_SOURCE = 0x80
_TX_EMPTY, _TX_ABRT, _STOP_DET = 0x010, 0x040, 0x200  # in RAW_INTR_STAT
_READ, _STOP, _RESTART = 0x100, 0x200, 0x400  # in DATA_CMD
_ADDRESS_NAK, _DATA_NAK = 0x1, 0x8  # in TX_ABRT_SOURCE

_PIN_FUNCTION = 3
_LONGEST_SKIP_NS = 100_000  # so that the SDK's time-out is still noticed on a stuck bus


class Controller(BasePeripheral):
    def __init__(self, chip: RP2040, bus: Bus, pins: tuple[int, int]) -> None:
        super().__init__(chip, "I2C")
        self._bus = bus
        self._pins = [chip.gpio[number] for number in pins]
        self._byte_done = chip.clock.create_alarm(lambda: self._on_byte_done())  # noqa: PLW0108
        self._on_byte_done: Callable[[], None] = self._advance
        self.reset()

    def reset(self) -> None:
        self._registers = {_FS_SCL_HCNT: 6, _FS_SCL_LCNT: 13}
        self._abort_source = 0
        self._stop_seen = False
        self._flush()

    def read_uint32(self, offset: int) -> int:
        if offset == _RAW_INTR_STAT:
            return self._polled(
                (not self._commands) * _TX_EMPTY
                | bool(self._abort_source) * _TX_ABRT
                | self._stop_seen * _STOP_DET
            )
        if offset == _RXFLR:
            return self._polled(len(self._received))
        if offset == _TXFLR:
            return len(self._commands)
        if offset == _DATA_CMD:
            return self._received.popleft() if self._received else 0
        if offset == _TX_ABRT_SOURCE:
            return self._abort_source
        if offset == _CLR_TX_ABRT:
            aborted, self._abort_source = self._abort_source, 0
            return bool(aborted)
        if offset == _CLR_STOP_DET:
            seen, self._stop_seen = self._stop_seen, False
            return seen
        return self._registers.get(offset, 0)

    def write_uint32(self, offset: int, value: int) -> None:
        if offset != _DATA_CMD:
            self._registers[offset] = value
            if offset == _ENABLE and not value & 1:
                self._flush()
        elif not self._abort_source:
            self._commands.append(value)
            if len(self._commands) == 1:
                self._advance()

    def _polled(self, value: int) -> int:
        """The SDK spins while a byte is on the bus. Nothing can change before the next alarm,
        interrupts included, so go straight there instead of emulating the spin."""
        if self._commands:
            clock = self.rp2040.clock
            due_in = clock.nanos_to_next_alarm if clock.has_scheduled_alarm else _LONGEST_SKIP_NS
            clock.tick(min(due_in, _LONGEST_SKIP_NS))
        return value

    def _flush(self) -> None:
        self._commands: deque[int] = deque()  # the first of them is on the bus
        self._received: deque[int] = deque()
        self._addressed = False
        self._byte_done.cancel()

    def _period_cycles(self) -> int:
        return self._registers[_FS_SCL_HCNT] + self._registers[_FS_SCL_LCNT]

    def _advance(self) -> None:
        if not self._commands:
            return
        if self._bus.held_for or any(pin.function_select != _PIN_FUNCTION for pin in self._pins):
            return  # until the SDK gives up
        if self._addressed and not self._commands[0] & _RESTART:
            self._on_byte_done = self._data_done
        else:
            self._on_byte_done = self._address_done
        cycles = CLOCKS_PER_BYTE * self._period_cycles()
        self._byte_done.schedule(cycles * 1_000_000_000 // self.rp2040.clk_sys)

    def _address_done(self) -> None:
        hz = self.rp2040.clk_sys // self._period_cycles()
        self._addressed = self._bus.start(self._registers[_TAR] & 0x7F, hz)
        self._commands[0] &= ~_RESTART
        if self._addressed:
            self._advance()
        else:
            self._abort(_ADDRESS_NAK)

    def _data_done(self) -> None:
        command = self._commands.popleft()
        if command & _READ:
            self._received.extend(self._bus.read(1))
        elif not self._bus.write(command & 0xFF):
            self._abort(_DATA_NAK)
            return
        if command & _STOP:
            self._stop()
        self._advance()

    def _abort(self, source: int) -> None:
        self._abort_source = source
        self._commands.clear()
        self._stop()

    def _stop(self) -> None:
        self._addressed = False
        self._stop_seen = True
        self._bus.stop()
