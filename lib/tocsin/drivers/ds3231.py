"""A DS3231 real-time clock. Every call is a short transfer, and raises OSError if it is silent."""

from tocsin.core import dates
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    from tocsin.core.interfaces import I2c

_ADDRESS = const(0x68)
_STATUS = const(0x0F)
_STOPPED = const(0x80)  # the oscillator has, at some time, so the time is wrong

_HOURS = const(2)
_WEEKDAY = const(3)
_MONTH = const(5)
_TWELVE_HOURS = const(0x40)
_PM = const(0x20)
_CENTURY = const(0x80)

# The register of each field up to the second.
_REGISTERS = b"\x06\x05\x04\x02\x01\x00"
# From 0x0E: keep running on the battery, with no square wave; and clear _STOPPED.
_RUN = b"\x0e\x1c\x00"


def _decimal(bcd: int) -> int:
    return (bcd >> 4) * 10 + (bcd & 15)


class Ds3231:
    def __init__(self, i2c: "I2c") -> None:
        self._i2c = i2c
        self._byte = bytearray(1)
        self._frame = bytearray(8)  # register 0's address, and the seven registers of the time
        self._time = memoryview(self._frame)[1:]

    def second(self) -> int:
        return _decimal(self._register(0))

    def read(self, fields: "array[int]") -> bool:
        """False if the chip has lost the time."""
        time = self._time
        self._i2c.readfrom_mem_into(_ADDRESS, 0, time, addrsize=8)
        hours = time[_HOURS]
        time[_MONTH] &= ~_CENTURY
        for field in range(dates.MILLISECOND):
            fields[field] = _decimal(time[_REGISTERS[field]])
        if hours & _TWELVE_HOURS:  # other software has set it
            fields[dates.HOUR] = _decimal(hours & 0x1F) % 12 + (12 if hours & _PM else 0)
        fields[dates.YEAR] += 2000
        fields[dates.MILLISECOND] = 0
        return not self._register(_STATUS) & _STOPPED

    def write(self, fields: "array[int]", weekday: int) -> None:
        """The second that is written begins now."""
        for field in range(dates.MILLISECOND):
            value = fields[field] % 100
            self._time[_REGISTERS[field]] = value // 10 << 4 | value % 10
        self._time[_WEEKDAY] = weekday
        self._i2c.writeto(_ADDRESS, self._frame)
        self._i2c.writeto(_ADDRESS, _RUN)

    def _register(self, number: int) -> int:
        self._i2c.readfrom_mem_into(_ADDRESS, number, self._byte, addrsize=8)
        return self._byte[0]
