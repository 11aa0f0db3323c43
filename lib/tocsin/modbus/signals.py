"""Values from outside, which take the place of an instrument's sensors."""

from array import array

from tocsin.core.viper import const
from tocsin.modbus.frames import BAD_ADDRESS, BAD_VALUE, DONE, word

UNSET = const(-0x20000000)

_LIMIT = const(0x1000)  # of the high word
_UNSET_WORD = const(0x8000)


class Signals:
    """`values` has one for each signal. The simulator hands in its own array, to set them."""

    def __init__(self, count: int, simulated: "array[int] | None") -> None:
        self.values = simulated or array("i", [UNSET] * count)
        self._count = count

    def read_signals(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """Values that take the place of the sensors, until the power goes.

        Each is a signed number of 32 bits, high word first, and is written whole. 0x8000 0x0000 is
        no value: the sensor counts, if the board has one.

        | Offset | TLY | PW20i |
        |---|---|---|
        | 0, 1 | Probe Pr1, in thousandths of a °C | The load, in millionths of the nominal load |
        | 2, 3 | Probe Pr2, likewise | |
        """
        if offset + count > 2 * self._count:
            return BAD_ADDRESS
        for index in range(offset, offset + count):
            value = self.values[index >> 1]
            half = value if index & 1 else _UNSET_WORD if value == UNSET else value >> 16
            data[at] = half >> 8 & 0xFF
            data[at + 1] = half & 0xFF
            at += 2
        return DONE

    async def write_signals(self, data: bytearray, at: int, offset: int, count: int) -> int:
        if (offset | count) & 1 or offset + count > 2 * self._count:
            return BAD_ADDRESS
        for index in range(0, count, 2):
            high = word(data, at, index)
            if high + _LIMIT & 0xFFFF >= 2 * _LIMIT and not _is_unset(data, at, index):
                return BAD_VALUE
        for index in range(0, count, 2):
            value = UNSET
            if not _is_unset(data, at, index):
                high = (word(data, at, index) ^ 0x8000) - 0x8000
                value = high << 16 | word(data, at, index + 1)
            self.values[offset + index >> 1] = value
        return DONE


def _is_unset(data: bytearray, at: int, index: int) -> bool:
    return word(data, at, index) == _UNSET_WORD and not word(data, at, index + 1)
