"""An `I2c` that starts no transfer on a bus that is held low.

Up to MicroPython 1.28, an ESP32 can wait as long as a second there, whatever time-out it was given.
Its inputs are polled, so it would miss alarms meanwhile.
"""

from errno import ETIMEDOUT

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from tocsin.core.interfaces import I2c, Pin


class GuardedI2c:
    def __init__(self, i2c: "I2c", sda: "Pin", scl: "Pin") -> None:
        self._i2c = i2c
        self._sda = sda
        self._scl = scl

    def writeto(self, address: int, data: "Any") -> "Any":
        return self._free().writeto(address, data)

    def readfrom_into(self, address: int, buffer: "Any") -> None:
        self._free().readfrom_into(address, buffer)

    def readfrom_mem_into(self, address: int, at: int, buffer: "Any", *, addrsize: int) -> None:
        self._free().readfrom_mem_into(address, at, buffer, addrsize=addrsize)

    def _free(self) -> "I2c":
        if not (self._sda.value() and self._scl.value()):
            raise OSError(ETIMEDOUT)
        return self._i2c
