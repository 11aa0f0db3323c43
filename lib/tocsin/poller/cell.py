"""A PW20i load cell on the line. Only a project that has one loads this."""

from tocsin.core.buffers import read_decimal
from tocsin.core.viper import const
from tocsin.poller.reads import Read

_FACTORY_CELL = const(31)
_CELL_STATUS = const(2)  # the word after a PW20i's weight
_OVERLOAD = const(0x07)
_MINUS = const(0x2D)
_SPACE = const(0x20)


class CellRead(Read):
    """A PW20i's reply is as `-0123456,31,008` and CRLF: the weight, the address and the status."""

    size = 17
    offset = 8
    agreement = 2  # the reply has no checksum

    def __init__(self, address: int) -> None:
        super().__init__(3)
        select = _selection(address) + b"\x11"  # XON
        self.request = select + b"MSV?;"
        self.mark = (",%02d," % address).encode()
        # The factory's format, less the `0` that would answer a setting while we are still sending.
        self.remedies = (select + b"STP;COF73;", select + b"TEX172;")

    def has_reading(self, word: int) -> bool:
        return self.fresh and (word == _CELL_STATUS or not self.words[_CELL_STATUS] & _OVERLOAD)

    def take(self, line: bytearray, at: int) -> bool:
        sign = line[at]
        weight = read_decimal(line, at + 1, 7)
        status = read_decimal(line, at + 12, 3)
        ended = line[at + 15] == 0x0D and line[at + 16] == 0x0A
        if not (ended and weight >= 0 and 0 <= status <= 0xFF):
            return False
        if sign == _MINUS:
            weight = -weight
        elif sign != _SPACE:
            return False
        self.words[0] = weight >> 16 & 0xFFFF
        self.words[1] = weight & 0xFFFF
        self.words[_CELL_STATUS] = status
        return True


def _selection(address: int) -> bytes:
    """The first terminator ends whatever the cells have made of other traffic."""
    return (";S%02d;" % address).encode()


def dismissal(addresses: list[int]) -> bytes:
    """The frame that selects a cell that is not there.

    S98 would have them all carry out what they hear.
    """
    return _selection(max(it for it in range(_FACTORY_CELL) if it not in addresses))
