"""`machine.SoftSPI` and `machine.PWM`, as far as a chain of 74HC165s needs them.

Working each edge of the clock through the pins would make the simulator too slow, so the chain is
shifted a byte at a time here. The emulated chip works the pins themselves.
"""

from tocsin_host.rig.processor import Processor
from tocsin_host.rig.standins.pin import Pin, hand_over


class SoftSPI:
    MSB = 1
    LSB = 0

    def __init__(
        self, baudrate: int, *, polarity: int, firstbit: int, sck: Pin, mosi: Pin, miso: Pin
    ) -> None:
        self._processor = processor = Processor.current
        with processor:
            self._shift = processor.circuit.chains[sck.net.number, miso.net.number]
            # It reads after the clock's first edge, so that must be the one that does not shift.
            if not polarity or firstbit != self.LSB:
                processor.circuit.complain("74HC165: shifted with another polarity or order")
            sck.init(Pin.OUT, value=polarity)
            self._idle = polarity if mosi.net is sck.net else None

    def readinto(self, buffer: memoryview, write: int) -> None:
        with self._processor:
            if self._idle is not None and write != 0xFF * self._idle:
                self._processor.circuit.complain("74HC165: the SPI's output works the clock")
            buffer[:] = self._shift(len(buffer))


class PWM:
    """Each low pulse takes no time."""

    def __init__(self, pin: Pin, *, freq: int, duty_u16: int) -> None:
        self._processor = processor = Processor.current
        with processor:
            hand_over(pin, pin.net.number)
            self._net = pin.net
            self._period_us = 1_000_000 // freq
            self._pulse()

    def _pulse(self) -> None:
        clock = self._processor.clock
        if self._processor.alive:
            clock.at(clock.now + self._period_us, self._pulse)
            self._net.drive(0)
            self._net.drive(1)
