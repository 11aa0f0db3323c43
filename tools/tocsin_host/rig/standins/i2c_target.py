"""The rp2 port's `machine.I2CTarget`, with 7-bit addresses and without its memory mode.

It follows `ports/rp2/machine_i2c_target.c` and `extmod/machine_i2c_target.c`, which are the same
from MicroPython 1.26.0 to 1.29.0. Like them, it keeps one state for the port and one for the class.
Unlike them, it lets an exception in a handler reach the test.
"""

from tocsin_host.rig import controller as chip
from tocsin_host.rig.processor import Processor
from tocsin_host.rig.standins.pin import Pin, hand_over

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_IDLE, _MATCHED_READ, _MATCHED_WRITE, _READING, _WRITING = range(5)
_NEED_HARD = 0b1111
_NOT_GIVEN: "Any" = object()


class Irq:
    def __init__(self) -> None:
        self.handler: Callable[[I2CTarget], object] | None = None
        self.events = 0
        self.hard = False
        self.event = 0

    def flags(self) -> int:
        return self.event


class I2CTarget:
    IRQ_ADDR_MATCH_READ = 1
    IRQ_ADDR_MATCH_WRITE = 2
    IRQ_READ_REQ = 4
    IRQ_WRITE_REQ = 8
    IRQ_END_READ = 16
    IRQ_END_WRITE = 32

    def __init__(self, number: int, addr: int, *, scl: Pin, sda: Pin) -> None:
        self._processor = processor = Processor.current
        with processor:
            if number not in (0, 1):
                raise ValueError(f"I2CTarget({number}) doesn't exist")
            if scl.net.number % 4 != 2 * number + 1:
                raise ValueError("bad SCL pin")
            if sda.net.number % 4 != 2 * number:
                raise ValueError("bad SDA pin")
            self._master = processor.circuit.master
            self._chip = chip.Controller(addr, self._plan)
            self._irq = Irq()
            self._port_state = self._state = _IDLE
            self._planned = self._serving = self._stop_pending = False
            self._check_use(number, addr)
            wiring = processor.circuit.board["serial"]
            if hand_over(sda, wiring["tx"]) & hand_over(scl, wiring["rx"]):
                self._master.target = self._chip
            else:
                self._complain("opened on other pins than the serial port's")

    def deinit(self) -> None:
        with self._processor:
            if self._is_open():
                self._master.target = None
            elif self._master.target:
                self._complain("closed again, which on the chip closes its successor")

    def irq(
        self,
        handler: "Callable[[I2CTarget], object] | None" = _NOT_GIVEN,
        trigger: int = IRQ_END_READ | IRQ_END_WRITE,
        hard: bool = False,
    ) -> Irq:
        irq = self._irq
        if handler is not _NOT_GIVEN:
            with self._processor:
                if trigger & _NEED_HARD and not hard:
                    raise ValueError("hard IRQ required")
                irq.handler, irq.events, irq.hard, irq.event = handler, trigger, hard, 0
        return irq

    def readinto(self, buf: bytearray) -> int:
        with self._processor:
            fifo = self._chip.received
            count = min(len(buf), len(fifo))
            buf[:count] = bytes(fifo[:count])
            del fifo[:count]
            self._unmask(chip.RX_FULL)
            self._check_stop_pending()
            return count

    def write(self, buf: bytes) -> int:
        with self._processor:
            data = bytes(buf)[: chip.FIFO - len(self._chip.to_send)]
            if not self._chip.flags & chip.TX_ABRT:  # which keeps the FIFO empty
                self._chip.to_send.extend(data)
            self._unmask(chip.RD_REQ)
            return len(data)

    def _check_use(self, number: int, address: int) -> None:
        if self._processor.circuit.board.get("i2c", {}).get("id") == number:
            self._complain("opened on the controller of the board's own bus")
        if not 0x08 <= address <= 0x77:
            self._complain("given a reserved address")
        if self._master.target:
            self._complain("opened while it was open")
        if any(line.name == "serial" and line.settings for line in self._processor.lines):
            self._complain("opened while the UART had its pins")

    def _complain(self, breach: str) -> None:
        self._processor.circuit.complain("I2C target: " + breach)

    def _is_open(self) -> bool:
        return self._master.target is self._chip

    def _unmask(self, flag: int) -> None:
        if not self._is_open():
            self._complain("used after deinit")
        self._chip.masked &= ~flag
        self._plan()

    def _plan(self) -> None:
        if self._chip.pending() and not self._planned:
            self._planned = True
            clock = self._processor.clock
            clock.at(clock.now + self._master.latency_us, self._interrupt)

    def _interrupt(self) -> None:
        self._serving = True
        try:
            if self._is_open():
                self._serve(self._chip.pending())
        finally:
            self._serving = self._planned = False
        if self._is_open():
            self._check_stop_pending()
            self._plan()

    def _serve(self, pending: int) -> None:
        """The port takes the flags in this order, whatever the order in which they rose."""
        controller = self._chip
        controller.flags &= ~pending
        if pending & chip.START_DET and self._port_state != _IDLE:
            self._end_transfer()
            self._port_state = _IDLE
        if pending & chip.RX_FULL:
            controller.masked |= chip.RX_FULL
            if self._port_state != _WRITING:
                self._match(False)
            if not self._report(self.IRQ_WRITE_REQ):
                self.readinto(bytearray(1))
            self._port_state = self._state = _WRITING
        if pending & (chip.RD_REQ | chip.RX_DONE):
            controller.flags &= ~chip.RD_REQ
            controller.masked |= chip.RD_REQ
            if self._port_state != _READING:
                self._match(True)
            if not self._report(self.IRQ_READ_REQ):
                self.write(b"\0")
            self._port_state = self._state = _READING
        if pending & chip.STOP_DET:
            if self._port_state == _IDLE:
                self._match(False)
            if controller.received:
                self._stop_pending = True
            else:
                self._end_transfer()
                self._port_state = _IDLE

    def _check_stop_pending(self) -> None:
        if self._stop_pending and not (self._serving or self._chip.received):
            self._stop_pending = False
            self._port_state = _IDLE
            self._end_transfer()

    def _match(self, reading: bool) -> None:
        self._end_transfer()
        self._report(self.IRQ_ADDR_MATCH_READ if reading else self.IRQ_ADDR_MATCH_WRITE)
        self._state = _MATCHED_READ if reading else _MATCHED_WRITE

    def _end_transfer(self) -> None:
        if self._state == _READING:
            self._report(self.IRQ_END_READ)
        elif self._state in (_MATCHED_WRITE, _WRITING):
            self._report(self.IRQ_END_WRITE)
        self._state = _IDLE

    def _report(self, event: int) -> bool:
        irq = self._irq
        if not event & irq.events:
            return False
        irq.event = event
        if irq.handler:
            self._processor.call(irq.handler, self, irq.hard)  # a hard handler may not allocate
        return True
