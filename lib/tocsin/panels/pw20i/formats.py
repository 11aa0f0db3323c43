"""The bytes of a value in each output format. Nothing here allocates.

The low four bits of COF choose the layout, and each of the high ones a variant.
"""

from tocsin.core.viper import const, micropython, ptr8
from tocsin.panels.pw20i.chain.arithmetic import nearest
from tocsin.panels.pw20i.chain.status import OVERFLOW
from tocsin.panels.pw20i.values import ADR, COF, CSM, NOV, RSN, TEX

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

BUS = const(16)
NO_CRLF = const(32)
TWO_WIRE = const(64)
CONTINUOUS = const(128)

LONGEST_VALUE = const(17)  # bytes

_ASCII = const(1)
_SHORT = const(2)  # two bytes rather than four; in ASCII, no address
_LOW_FIRST = const(4)
_WITH_STATUS = const(8)
_LAYOUTS = const(0b0001_1011_1111_1111)  # a bit for each that exists
_OWN_LINES = const(128)  # in TEX


def is_format(cof: int) -> bool:
    return 0 <= cof <= 255 and bool(_LAYOUTS >> (cof & 15) & 1)


def put_value(
    out: bytearray, at: int, values: "array[int]", value: int, status: int, last: bool
) -> int:
    """Write at `at`, where LONGEST_VALUE bytes must be free. Returns where the value ends.

    `last` is for the value that ends a reply. An endless output has none.
    """
    cof = values[COF]
    if cof & _ASCII:
        at = _put_text(out, at, values, value, status)
        if cof & BUS:
            return at
        if not last and values[TEX] < _OWN_LINES:
            out[at] = values[TEX]
            return at + 1
    else:
        at = _put_binary(out, at, values, value, status)
        if not last or cof & (BUS | NO_CRLF):
            return at
    out[at] = 0x0D
    out[at + 1] = 0x0A
    return at + 2


def _put_text(out: bytearray, at: int, values: "array[int]", value: int, status: int) -> int:
    separator = values[TEX] & 0x7F
    at = _put_field(out, at, 0x2D if value < 0 else 0x20, abs(value), 7)
    if not values[COF] & _SHORT:
        at = _put_field(out, at, separator, values[ADR], 2)
    if values[COF] & _WITH_STATUS:
        at = _put_field(out, at, separator, status, 3)
    return at


def _put_binary(out: bytearray, at: int, values: "array[int]", value: int, status: int) -> int:
    cof = values[COF]
    largest = 0x7FFF if cof & _SHORT else 0x7FFFFF
    if not -OVERFLOW < value < OVERFLOW:
        value *= 8  # an overflow, or no value: beyond either range
    elif not values[NOV]:
        # The nominal load is 20000 or 5120000 here, not 1000000.
        times, over = (1, 50) if cof & _SHORT else (128, 25)
        value = nearest(value * times, over * values[RSN], 0x3FFFFFFF) // over
    if value > largest:
        value = largest
    elif value < -largest:
        value = -largest - 1
    if cof & _SHORT:
        return _put_bytes(out, at, value, 2, cof & _LOW_FIRST)
    if not cof & _WITH_STATUS:
        status = 0
    elif values[CSM]:
        status = (value ^ value >> 8 ^ value >> 16) & 0xFF
    if cof & _LOW_FIRST:
        out[at] = status
        return _put_bytes(out, at + 1, value, 3, 1)
    out[at + 3] = status
    return _put_bytes(out, at, value, 3, 0) + 1


@micropython.viper
def _put_field(out: ptr8, at: int, lead: int, number: int, digits: int) -> int:
    out[at] = lead
    end = at + digits + 1
    while digits > 0:
        out[at + digits] = 0x30 + number % 10
        number //= 10
        digits -= 1
    return end


@micropython.viper
def _put_bytes(out: ptr8, at: int, value: int, count: int, low_first: int) -> int:
    for place in range(count):
        if low_first:
            out[at + place] = value & 0xFF
        else:
            out[at + count - 1 - place] = value & 0xFF
        value >>= 8
    return at + count
