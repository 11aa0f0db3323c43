"""Modbus data, for the handlers of the register map. Words have their high byte first.

A handler is `read_<block>` or `write_<block>`, and takes `(data, at, offset, count)`: `count`
registers or bits, from `offset` in its block, lie in `data` from byte `at`. It returns one of the
results below, and changes nothing unless every value is good. After LATER it is called again with
the same request, so it must bear repeating. Its docstring is the block's text in the docs.
"""

from tocsin.viper import const, micropython, ptr8, ptr16

DONE = const(0)
BAD_FUNCTION = const(1)  # these four are Modbus's exception codes
BAD_ADDRESS = const(2)
BAD_VALUE = const(3)
FAILURE = const(4)
LATER = const(-1)  # waiting for the store


def word(data: bytearray, at: int, index: int) -> int:
    return data[at + 2 * index] << 8 | data[at + 2 * index + 1]


def bit(data: bytearray, at: int, index: int) -> bool:
    return data[at + (index >> 3)] >> (index & 7) & 1 == 1


@micropython.viper
def put_words(data: ptr8, at: int, words: ptr16, first: int, count: int) -> int:
    """Copy from an `array("H")`. Returns DONE."""
    while count > 0:
        value = words[first + 0]
        data[at] = value >> 8
        data[at + 1] = value & 0xFF
        at += 2
        first += 1
        count -= 1
    return DONE


def put_mask(data: bytearray, at: int, mask: int, first: int, count: int) -> int:
    """Copy at most 16 bits of a number. Returns DONE."""
    mask = (mask >> first) & ((1 << count) - 1)
    data[at] = mask & 0xFF
    data[at + 1] = mask >> 8
    return DONE
