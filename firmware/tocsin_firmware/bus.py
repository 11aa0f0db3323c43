"""The I2C bus, and the cure for a chip that holds it."""

import time

import machine
from machine import I2C, Pin

from tocsin.core.viper import const
from tocsin.drivers.rp2_i2c import QueuedI2c, is_controller

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Config, I2c, Transfers

_LONGEST_TRANSFER_BITS = const(47 * 9)
_HALF_CLOCK_US = const(5)
_ESP32_SLACK_US = const(20_000)  # it rounds down to ticks of 10 ms, and the first may end at once
_CONTROLLERS = {"rp2040": (0x40044000, 0x40048000), "rp2350": (0x40090000, 0x40098000)}


class Bus:
    def __init__(self, board: "Config") -> None:
        section = board["i2c"]
        self._number = section["id"]
        self._freq = section["freq"]
        # A stuck bus blocks for the whole time-out, so it is as short as it can be.
        self._timeout_us = _LONGEST_TRANSFER_BITS * 1000 // (self._freq // 1000) * 3 // 2 + 1000
        if board["chip"] not in _CONTROLLERS:
            self._timeout_us += _ESP32_SLACK_US
        self._sda = Pin(section["sda"], Pin.IN, Pin.PULL_UP)
        self._scl = Pin(section["scl"], Pin.IN, Pin.PULL_UP)
        self._clock_free()  # a restart may have come in the middle of a transfer
        self.i2c = self._open() if board["chip"] in _CONTROLLERS else self._guarded()
        self.queued = self._queued(board)
        self.transfers = self.queued or self._blocking()

    def check(self) -> None:
        """Call between transfers, when SDA must be high."""
        if not self._sda.value():
            self._clock_free()
            self._open()  # both ports keep one object for each bus, so `i2c` stays good

    def _queued(self, board: "Config") -> QueuedI2c | None:
        """Not with the inputs on the bus: they could not be read during a transfer."""
        if board["chip"] not in _CONTROLLERS or board["inputs"]["driver"] == "pcf8574":
            return None
        base = _CONTROLLERS[board["chip"]][self._number]
        if not is_controller(machine.mem32, base):
            return None
        return QueuedI2c(machine.mem32, base, time.ticks_us, self._timeout_us, self._open)

    def _guarded(self) -> "I2c":
        from tocsin.drivers.guarded_i2c import GuardedI2c

        return GuardedI2c(self._open(), self._sda, self._scl)

    def _blocking(self) -> "Transfers":
        from tocsin.drivers.blocking_i2c import BlockingI2c

        return BlockingI2c(self.i2c)

    def _open(self) -> "I2c":
        scl, sda = self._scl, self._sda
        return I2C(self._number, scl=scl, sda=sda, freq=self._freq, timeout=self._timeout_us)

    def _clock_free(self) -> None:
        """Nine clocks take any chip to the end of its byte. A start and a stop then reset it."""
        sda = self._sda
        scl = self._scl
        sda.init(Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        scl.init(Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        for _ in range(9):
            if sda.value():
                break
            _pulse(scl)
        _pulse(sda)


def _pulse(pin: Pin) -> None:
    for level in (0, 1):
        pin.value(level)
        time.sleep_us(_HALF_CLOCK_US)
