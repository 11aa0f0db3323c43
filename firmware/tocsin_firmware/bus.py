"""The I2C bus, and the cure for a chip that holds it."""

import time

from machine import I2C, Pin

from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.interfaces import Config

_LONGEST_TRANSFER_BITS = const(47 * 9)
_HALF_CLOCK_US = const(5)
_ESP32_SLACK_US = const(20_000)  # it rounds down to ticks of 10 ms, and the first may end at once


class Bus:
    def __init__(self, board: "Config") -> None:
        self._board = board
        section = board["i2c"]
        self._sda = Pin(section["sda"], Pin.IN, Pin.PULL_UP)
        self._scl = Pin(section["scl"], Pin.IN, Pin.PULL_UP)
        self._clock_free()  # a restart may have come in the middle of a transfer
        self.i2c = self._open()

    def check(self) -> None:
        """Call between transfers, when SDA must be high."""
        if not self._sda.value():
            self._clock_free()
            self._open()  # both ports keep one object for each bus, so `i2c` stays good

    def _open(self) -> I2C:
        section = self._board["i2c"]
        freq = section["freq"]
        # A stuck bus blocks for the whole time-out, so it is as short as it can be.
        timeout_us = _LONGEST_TRANSFER_BITS * 1000 // (freq // 1000) * 3 // 2 + 1000
        if not self._board["chip"].startswith("rp"):
            timeout_us += _ESP32_SLACK_US
        return I2C(section["id"], scl=self._scl, sda=self._sda, freq=freq, timeout=timeout_us)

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
