"""The I2C bus: stock `machine.I2C`, with care for what a blocking transfer holds up.

No transfer is started on a bus that is stuck. Two things cannot wait for one, and are done just
before it: sampling polled inputs, and letting go of an RS-485 line.
"""

import time
from errno import EIO, ENODEV, ETIMEDOUT

from machine import I2C, Pin

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from tocsin.core.interfaces import BeforeTransfer, Config
    from tocsin.io.serial import HalfDuplexPort

_LONGEST_TRANSFER_BYTES = const(47)
_HALF_CLOCK_US = const(5)
_ESP32_SLACK_US = const(20_000)  # it rounds down to ticks of 10 ms, and the first may end at once
_OVERHEAD_BYTES = const(8)  # the addresses, and the work around a transfer


class Bus:
    def __init__(self, board: "Config", before_transfer: "BeforeTransfer") -> None:
        section = board["i2c"]
        self.half_duplex_ports: dict[str, HalfDuplexPort] = {}
        self.before_transfer = before_transfer
        self._number = section["id"]
        self.freq = section["freq"]
        self._byte_us = 9_000_000 // self.freq
        self._timeout_us = _LONGEST_TRANSFER_BYTES * self._byte_us * 3 // 2 + 1000
        if board["chip"].startswith("esp32"):
            self._timeout_us += _ESP32_SLACK_US
        self.sda = Pin(section["sda"], Pin.IN, Pin.PULL_UP)
        self.scl = Pin(section["scl"], Pin.IN, Pin.PULL_UP)
        self.failed = False  # a transfer has timed out, which can take an ESP32 seconds
        self.reset()

    def writeto(self, address: int, data: "Any") -> "Any":
        self._prepare(len(data))
        try:
            return self._i2c.writeto(address, data)
        except OSError as error:
            self.note(error)
            raise

    def readfrom_into(self, address: int, buffer: "Any") -> None:
        self._prepare(len(buffer))
        try:
            self._i2c.readfrom_into(address, buffer)
        except OSError as error:
            self.note(error)
            raise

    def readfrom_mem_into(self, address: int, at: int, buffer: "Any", *, addrsize: int) -> None:
        self._prepare(len(buffer))
        try:
            self._i2c.readfrom_mem_into(address, at, buffer, addrsize=addrsize)
        except OSError as error:
            self.note(error)
            raise

    def recover(self) -> None:
        """Free a stuck bus. Call it just after feeding the watchdog, in case it stalls again."""
        if self.failed or not self.sda.value():
            self.failed = False
            self.reset()

    def _prepare(self, count: int) -> None:
        if self.failed or not (self.sda.value() and self.scl.value()):
            raise OSError(ETIMEDOUT)
        us = (count + _OVERHEAD_BYTES) * self._byte_us
        for owner in self.before_transfer:
            self.before_transfer[owner](us)
        for name in self.half_duplex_ports:
            self.half_duplex_ports[name].release_within(us)

    def note(self, error: OSError) -> None:
        """A chip that does not acknowledge gives EIO on an rp2, and ENODEV on an ESP32."""
        self.failed = error.args[0] != EIO and error.args[0] != ENODEV

    def reset(self) -> None:
        """Nine clocks take any chip to the end of its byte. A start and a stop then reset it."""
        sda, scl = self.sda, self.scl
        sda.init(Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        scl.init(Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        for _ in range(9):
            if sda.value():
                break
            _pulse(scl)
        _pulse(sda)
        self._i2c = I2C(self._number, scl=scl, sda=sda, freq=self.freq, timeout=self._timeout_us)


def _pulse(pin: Pin) -> None:
    for level in (0, 1):
        pin.value(level)
        time.sleep_us(_HALF_CLOCK_US)
