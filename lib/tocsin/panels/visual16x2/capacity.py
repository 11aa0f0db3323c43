"""The alarm numbers of each input mode, and the modes that a memory has room for."""

from tocsin.core.viper import const

NUMBERS = (range(1, 17), range(200), range(512))

_BCD_FROM = const(32768)  # bytes
_BINARY_FROM = const(65536)


def numbers_for(size: int) -> tuple[range, ...]:
    return NUMBERS[: 1 + (size >= _BCD_FROM) + (size >= _BINARY_FROM)]
