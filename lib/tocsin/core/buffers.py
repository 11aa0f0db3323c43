"""Byte work without allocation. Viper checks no bounds: the caller answers for every length."""

from tocsin.viper import micropython, ptr8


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


@micropython.viper
def read_decimal(source: ptr8, at: int, digits: int) -> int:
    """The number in ASCII at `at`, or -1 if one of its bytes is no digit."""
    value = 0
    end = at + digits
    while at < end:
        digit = source[at] - 0x30
        if digit < 0 or digit > 9:
            return -1
        value = value * 10 + digit
        at += 1
    return value


def write_decimal(target: bytearray, at: int, digits: int, value: int) -> None:
    while digits:
        digits -= 1
        target[at + digits] = 0x30 + value % 10
        value //= 10
