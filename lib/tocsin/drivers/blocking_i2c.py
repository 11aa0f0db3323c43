"""Transfers by `machine.I2C`, during which nothing else runs."""

from tocsin.core.buffers import copy
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import I2c

_LONGEST = const(46)  # 4.2 ms of a 100 kHz bus


class BlockingI2c:
    def __init__(self, i2c: "I2c") -> None:
        self.longest = _LONGEST
        self._i2c = i2c
        self._frame = bytearray(_LONGEST)
        view = memoryview(self._frame)
        self._views = [view[:count] for count in range(_LONGEST + 1)]  # slicing allocates

    def write(self, address: int, data: bytearray, count: int) -> bool:
        view = self._views[count]
        copy(self._frame, 0, data, 0, count)
        self._i2c.writeto(address, view)
        return True

    def read(self, address: int, at: int, buffer: bytearray, count: int) -> bool:
        self._i2c.readfrom_mem_into(address, at, self._views[count], addrsize=16)
        copy(buffer, 0, self._frame, 0, count)
        return True
