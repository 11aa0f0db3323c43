"""Byte work without allocation. Viper checks no bounds: the caller answers for every length.

The CRC-16 is Modbus's. It is stored low byte first, so that the CRC of the data and its CRC
together is zero.
"""

from tocsin.core.viper import const, micropython, ptr8

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes


@micropython.viper
def copy(target: ptr8, at: int, source: ptr8, start: int, count: int) -> int:
    end = at + count
    while at < end:
        target[at] = source[start]
        at += 1
        start += 1
    return end


@micropython.viper
def fill(target: ptr8, at: int, value: int, count: int) -> int:
    end = at + count
    while at < end:
        target[at] = value
        at += 1
    return end


@micropython.viper
def matching(one: ptr8, at: int, other: ptr8, start: int, count: int) -> int:
    """How many bytes are equal before the first that differs."""
    done = 0
    while done < count and one[at + done] == other[start + done]:
        done += 1
    return done


def read_decimal(source: "Bytes", at: int, digits: int) -> int:
    """The number in ASCII at `at`, or -1 if one of its bytes is no digit."""
    value = 0
    for place in range(at, at + digits):
        digit = source[place] - 0x30
        if digit < 0 or digit > 9:
            return -1
        value = value * 10 + digit
    return value


def write_decimal(target: bytearray, at: int, digits: int, value: int) -> None:
    while digits:
        digits -= 1
        target[at + digits] = 0x30 + value % 10
        value //= 10


_POLYNOMIAL = const(0xA001)
_TABLE = bytearray(512)  # the low bytes, then the high bytes


@micropython.viper
def _tabulate(table: ptr8) -> int:
    for byte in range(256):
        crc = byte
        for _ in range(8):
            crc = (crc >> 1) ^ (_POLYNOMIAL * (crc & 1))
        table[byte] = crc & 0xFF
        table[byte + 256] = crc >> 8
    return 0


_tabulate(_TABLE)
del _tabulate


@micropython.viper
def crc16(data: ptr8, at: int, end: int, crc: int) -> int:
    table = ptr8(_TABLE)
    while at < end:
        index = (crc ^ data[at]) & 0xFF
        crc = (crc >> 8) ^ table[index] ^ (table[index + 256] << 8)
        at += 1
    return crc


def mend(data: bytearray, count: int, remainder: int) -> bool:
    """Put right the one wrong bit that explains a CRC of `remainder`. False if none does."""
    bit = count * 8
    explained = 1
    while bit > 0:
        bit -= 1
        explained = (explained >> 1) ^ (_POLYNOMIAL * (explained & 1))
        if explained == remainder:
            data[bit >> 3] ^= 1 << (bit & 7)
            return True
    return False
