"""Answers the queries that need no measurement. Nothing here allocates.

An answer is a row of fields between commas, and then CRLF.
"""

from tocsin.core.buffers import copy, write_decimal
from tocsin.core.viper import const
from tocsin.panels.pw20i import values as v
from tocsin.panels.pw20i.cell import COMMAND_ERROR, EXECUTION_ERROR
from tocsin.panels.pw20i.measuring import LIMIT_1, LIMIT_2
from tocsin.panels.pw20i.scanner import COUNT, KINDS, NAME, NUMBER, NUMBERS, name_of

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from tocsin.core.interfaces import Bytes
    from tocsin.panels.pw20i.cell import Cell
    from tocsin.panels.pw20i.wire import Wire

SIGNED = const(8)  # the width of a blank or a minus, and seven digits

_LONGEST = const(40)


class Reply:
    def __init__(self) -> None:
        self.data = bytearray(_LONGEST)
        self.count = 0  # each field is followed by its comma

    def number(self, value: int, width: int) -> None:
        at = self.count
        write_decimal(self.data, at, width, abs(value))
        if width == SIGNED:
            self.data[at] = 0x2D if value < 0 else 0x20
        self._close(at + width)

    def text(self, text: "Bytes") -> None:
        self._close(copy(self.data, self.count, text, 0, len(text)))

    def seal(self) -> int:
        """Returns the length, and makes room for the next reply."""
        count = self.count
        self.count = 0
        self.data[count - 1] = 0x0D
        self.data[count] = 0x0A
        return count + 1

    def _close(self, at: int) -> None:
        self.data[at] = 0x2C
        self.count = at + 1


OBSOLETE = [name_of(name) for name in (b"COR", b"STR", b"ACL", b"CAL")]  # they do nothing

# Queries that list settings: the index of the first, and the width of each.
_LISTS = {
    name_of(b"ADR"): (v.ADR, (2,)),
    name_of(b"ASF"): (v.ASF, (2,)),
    name_of(b"COF"): (v.COF, (3,)),
    name_of(b"CRC"): (v.CRC, (SIGNED,)),
    name_of(b"CSM"): (v.CSM, (1,)),
    name_of(b"FMD"): (v.FMD, (1,)),
    name_of(b"ICR"): (v.ICR, (2,)),
    name_of(b"IMD"): (v.IMD, (1,)),
    name_of(b"LFT"): (v.LFT, (1,)),
    name_of(b"LIC"): (v.LIC, (SIGNED, SIGNED, SIGNED, SIGNED)),
    name_of(b"LWT"): (v.LWT, (SIGNED,)),
    name_of(b"MTD"): (v.MTD, (2,)),
    name_of(b"NOV"): (v.NOV, (SIGNED,)),
    name_of(b"RSN"): (v.RSN, (3,)),
    name_of(b"TAS"): (v.TAS, (1,)),
    name_of(b"TEX"): (v.TEX, (3,)),
    name_of(b"TRC"): (v.TRC, (1, 1, SIGNED, 2, 2)),
    name_of(b"ZSE"): (v.ZSE, (2,)),
    name_of(b"ZTR"): (v.ZTR, (1,)),
}
_LIV = name_of(b"LIV")
_LIV_WIDTHS = (1, 1, SIGNED, SIGNED)


class Queries:
    def __init__(self, cell: "Cell", wire: "Wire", reply: "Reply") -> None:
        self._cell = cell
        self._wire = wire
        self._reply = reply
        self._others: dict[int, Callable[[], None]] = {
            name_of(b"BDR"): self._line,
            name_of(b"CWT"): self._calibration_weights,
            name_of(b"ENU"): lambda: reply.text(cell.memory.unit),
            name_of(b"ESR"): self._errors,
            name_of(b"IDN"): self._identity,
            name_of(b"LDW"): lambda: reply.number(cell.dead_load, SIGNED),
            name_of(b"POR"): self._port,
            name_of(b"TAV"): lambda: reply.number(cell.chain.tare_digits(), SIGNED),
            name_of(b"TCR"): lambda: reply.number(cell.memory.changes, SIGNED),
        }
        for name in OBSOLETE:
            self._others[name] = lambda: reply.number(0, 1)

    def answer(self, fields: "array[int]") -> int:
        """Returns 0 with the answer in the reply, or else a bit of ESR."""
        name = fields[NAME]
        if name == _LIV:
            number = fields[NUMBERS]
            if fields[COUNT] != 1 or fields[KINDS] != NUMBER or not 1 <= number <= 2:
                return EXECUTION_ERROR
            self._reply.number(number, 1)
            self._list(v.LIV + 4 * (number - 1), _LIV_WIDTHS)
        elif name not in _LISTS and name not in self._others:
            return COMMAND_ERROR
        elif fields[COUNT]:
            return EXECUTION_ERROR
        elif name in _LISTS:
            index, widths = _LISTS[name]
            self._list(index, widths)
        else:
            self._others[name]()
        return 0

    def _list(self, index: int, widths: "tuple[int, ...]") -> None:
        for width in widths:
            self._reply.number(self._cell.values[index], width)
            index += 1

    def _line(self) -> None:
        baud = self._wire.baud
        self._reply.number(baud, 4 if baud < 10_000 else 5 if baud < 100_000 else 6)
        self._reply.number(self._wire.parity, 1)

    def _calibration_weights(self) -> None:
        self._reply.number(self._cell.values[v.NEXT_CWT], 7)
        self._reply.number(self._cell.values[v.CWT], 7)

    def _errors(self) -> None:
        self._reply.number(self._cell.errors, 3)
        self._cell.errors = 0

    def _identity(self) -> None:
        reply = self._reply
        reply.text(b"HBM")
        reply.text(self._cell.memory.kind)
        reply.number(self._cell.serial_number, 7)
        reply.text(b"P62")

    def _port(self) -> None:
        reply = self._reply
        status = self._cell.chain.status
        reply.number(status & LIMIT_1 != 0, 1)
        reply.number(status & LIMIT_2 != 0, 1)
        reply.number(self._cell.input_high(), 1)
        reply.number(0, 1)
