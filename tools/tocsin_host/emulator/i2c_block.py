"""The registers and queues of an rp2's I2C block, as a bus controller. Its owner keeps the time."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin_host.rig.bus import Bus

TAR, DATA_CMD, RAW_INTR_STAT, CLR_INTR, CLR_TX_ABRT = 0x04, 0x10, 0x34, 0x40, 0x54
CLR_STOP_DET, ENABLE, STATUS, TXFLR, RXFLR = 0x60, 0x6C, 0x70, 0x74, 0x78
TX_ABRT_SOURCE, COMP_TYPE = 0x80, 0xFC

_TX_EMPTY, _TX_ABRT, _STOP_DET = 0x010, 0x040, 0x200  # in RAW_INTR_STAT
_ACTIVITY, _TFE = 0x21, 0x04  # in STATUS
_READ, _STOP, _RESTART = 0x100, 0x200, 0x400  # in DATA_CMD
_ADDRESS_NAK, _DATA_NAK = 0x1, 0x8  # in TX_ABRT_SOURCE
_DESIGNWARE = 0x44570140
_DEPTH = 16


class I2cBlock:
    """It calls `begin_byte`, and its owner calls `end_byte` nine clocks later, or never."""

    def __init__(
        self, bus: "Bus", begin_byte: "Callable[[], None]", complain: "Callable[[str], None]"
    ) -> None:
        self.registers: dict[int, int] = {}
        self._bus = bus
        self._begin_byte = begin_byte
        self._complain = complain
        self._abort_source = 0
        self._stop_seen = False
        self._commands: list[int] = []  # the first of them is on the bus
        self._received: list[int] = []
        self._addressed = False

    def busy(self) -> bool:
        return bool(self._commands)

    def read(self, offset: int) -> int:
        if offset == STATUS:
            active = self._commands or self._addressed
            return (_ACTIVITY if active else 0) | (0 if self._waiting() else _TFE)
        if offset == TXFLR:
            return self._waiting()
        if offset == RXFLR:
            return len(self._received)
        if offset == DATA_CMD:
            return self._received.pop(0) if self._received else 0
        if offset == RAW_INTR_STAT:
            done = (not self._commands) * _TX_EMPTY | self._stop_seen * _STOP_DET
            return done | bool(self._abort_source) * _TX_ABRT
        if offset in (CLR_INTR, CLR_TX_ABRT):
            self._abort_source = 0
        if offset in (CLR_INTR, CLR_STOP_DET):
            self._stop_seen = False
        fixed = {TX_ABRT_SOURCE: self._abort_source, COMP_TYPE: _DESIGNWARE}
        return fixed.get(offset, self.registers.get(offset, 0))

    def write(self, offset: int, value: int) -> None:
        enabled = self.registers.get(ENABLE, 0) & 1
        if offset == TAR and enabled:
            self._complain("I2C: the target was set while the block was enabled")
        elif offset != DATA_CMD:
            self.registers[offset] = value
            if offset == ENABLE and not value & 1:
                self._flush()
        elif self._waiting() == _DEPTH:
            self._complain("I2C: a command was lost to a full queue")
        elif enabled and not self._abort_source:
            self._commands.append(value)
            if len(self._commands) == 1:
                self._begin_byte()

    def end_byte(self, hz: int) -> None:
        commands = self._commands
        if self._addressed and not commands[0] & _RESTART:
            self._end_data(commands.pop(0))
        else:
            commands[0] &= ~_RESTART
            self._addressed = self._bus.start(self.registers[TAR] & 0x7F, hz)
            if not self._addressed:
                self._abort(_ADDRESS_NAK)
        if commands:
            self._begin_byte()

    def _waiting(self) -> int:
        """A command leaves the queue when its own byte begins."""
        return len(self._commands) - (self._addressed and bool(self._commands))

    def _flush(self) -> None:
        self._commands.clear()
        self._received.clear()
        self._addressed = False

    def _end_data(self, command: int) -> None:
        if not command & _READ:
            if not self._bus.write(command & 0xFF):
                self._abort(_DATA_NAK)
                return
        elif len(self._received) < _DEPTH:
            self._received.extend(self._bus.read(1))
        else:
            self._complain("I2C: a byte was lost to a full queue")
        if command & _STOP:
            self._stop()

    def _abort(self, source: int) -> None:
        self._abort_source = source
        self._flush()
        self._stop()

    def _stop(self) -> None:
        self._addressed = False
        self._stop_seen = True
        self._bus.stop()
