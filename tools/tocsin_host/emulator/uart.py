"""The RP2040's UART, an Arm PL011, on a line of the rig.

rp2040py's own sends in no time and never clears its transmit interrupt, which hangs `machine.UART`.
Here each way has a FIFO of 32 bytes. The transmit interrupt comes as the FIFO drains through its
level; the receive interrupts come at the level, and after 32 bit times with unread data.
"""

from collections import deque

from rp2040py.peripherals.uart import RPUART
from rp2040py.rp2040 import RP2040

from tocsin_host.rig.line import Line, frame_ns

_DR, _FR, _IBRD, _FBRD, _LCR_H, _CR = 0x00, 0x18, 0x24, 0x28, 0x2C, 0x30
_IFLS, _IMSC, _RIS, _MIS, _ICR = 0x34, 0x38, 0x3C, 0x40, 0x44
_BUSY, _RX_EMPTY, _TX_FULL, _RX_FULL, _TX_EMPTY = 0x08, 0x10, 0x20, 0x40, 0x80  # in FR
_RX, _TX, _RX_TIMEOUT = 0x10, 0x20, 0x40  # interrupts
_PARITY, _EVEN, _TWO_STOP = 0x02, 0x04, 0x08  # in LCR_H

_FIFO = 32
_LEVELS = (4, 8, 16, 24, 28)
_TIMEOUT_BITS = 32

_CLK_PERI_CTRL = 0x4000_8048
_FROM_USB_PLL = 2
_USB_PLL_HZ = 48_000_000
_STANDARD_RATES = [300 << n for n in range(8)] + [14_400 << n for n in range(7)]


class PL011(RPUART):
    def __init__(self, chip: RP2040, stock: RPUART, line: Line) -> None:
        super().__init__(chip, stock.name, stock.irq, stock.dreq)
        self._line = line
        self._byte_sent = chip.clock.create_alarm(self._end_byte)
        self._line_idle = chip.clock.create_alarm(lambda: self._signal(on=_RX_TIMEOUT))
        self.reset()

    def reset(self) -> None:
        self._registers = {_CR: 0x300, _IFLS: 0x12, _IMSC: 0}
        self._to_send: deque[int] = deque()
        self._received: deque[int] = deque()
        self._shifting: int | None = None
        self._raised = 0
        self._byte_sent.cancel()
        self._line_idle.cancel()
        self._line.close()
        self._signal()

    def read_uint32(self, offset: int) -> int:
        if offset == _FR:
            return (
                (self._shifting is not None) * _BUSY
                | (not self._received) * _RX_EMPTY
                | (len(self._received) == _FIFO) * _RX_FULL
                | (not self._to_send) * _TX_EMPTY
                | (len(self._to_send) == _FIFO) * _TX_FULL
            )
        if offset == _DR:
            return self._take_byte()
        if offset == _RIS:
            return self._raised
        if offset == _MIS:
            return self._raised & self._registers[_IMSC]
        return self._registers.get(offset, 0)

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == _DR:
            self._queue_byte(value & 0xFF)
        elif offset == _ICR:
            self._signal(off=value)
        else:
            self._registers[offset] = value
            if offset in (_CR, _LCR_H):  # a new divisor takes effect with a write to LCR_H
                self._configure()
            self._signal()

    def _configure(self) -> None:
        divisor = self._registers.get(_IBRD, 0) + self._registers.get(_FBRD, 0) / 64
        if not (self._registers[_CR] & 1 and divisor):
            self._line.close()
            return
        from_usb_pll = self.rp2040.read_uint32(_CLK_PERI_CTRL) >> 5 & 7 == _FROM_USB_PLL
        exact = (_USB_PLL_HZ if from_usb_pll else self.rp2040.clk_sys) / (16 * divisor)
        # The divisor only comes close to the rate that was asked for.
        baud = next((rate for rate in _STANDARD_RATES if abs(exact / rate - 1) < 0.01), exact)
        control = self._registers.get(_LCR_H, 0)
        settings = {
            "baud": round(baud),
            "parity": ("even" if control & _EVEN else "odd") if control & _PARITY else "none",
            "stop": 2 if control & _TWO_STOP else 1,
        }
        self._frame_ns = frame_ns(settings)
        self._timeout_ns = round(_TIMEOUT_BITS * 1e9 / baud)
        self._line.open(settings, self._receive)

    def _signal(self, on: int = 0, off: int = 0) -> None:
        self._raised = self._raised & ~off | on
        self.rp2040.set_interrupt(self.irq, bool(self._raised & self._registers[_IMSC]))

    def _tx_level(self) -> int:
        return _LEVELS[self._registers[_IFLS] & 7]

    def _rx_level(self) -> int:
        return _LEVELS[self._registers[_IFLS] >> 3 & 7]

    def _queue_byte(self, byte: int) -> None:
        if len(self._to_send) < _FIFO:
            self._to_send.append(byte)
        if len(self._to_send) > self._tx_level():
            self._signal(off=_TX)
        if self._shifting is None:
            self._begin_byte()

    def _begin_byte(self) -> None:
        if not self._to_send or self._line.settings is None:
            return
        self._shifting = self._to_send.popleft()
        self._line.begin_byte(self._shifting)
        self._byte_sent.schedule(self._frame_ns)
        if len(self._to_send) == self._tx_level():
            self._signal(on=_TX)

    def _end_byte(self) -> None:
        assert self._shifting is not None
        self._line.end_byte(self._shifting)
        self._shifting = None
        self._begin_byte()

    def _receive(self, byte: int) -> None:
        if len(self._received) < _FIFO:
            self._received.append(byte)
        if len(self._received) >= self._rx_level():
            self._signal(on=_RX)
        self._line_idle.schedule(self._timeout_ns)

    def _take_byte(self) -> int:
        byte = self._received.popleft() if self._received else 0
        if len(self._received) < self._rx_level():
            self._signal(off=_RX)
        if not self._received:
            self._line_idle.cancel()
            self._signal(off=_RX_TIMEOUT)
        return byte
