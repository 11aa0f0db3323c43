"""Sums in which no step outgrows 32 bits, so that every runtime gives the same result."""

from tocsin.core.viper import const, micropython

LARGEST = const(8_000_000)


@micropython.viper
def scale(value: int, times: int, over: int) -> int:
    """`value * times / over`, with halves away from zero, and held within ±LARGEST.

    Each has at most 24 bits and a sign, but for `times`, which is never negative. `over` is not 0.
    """
    sign = 1
    if value < 0:
        value = 0 - value
        sign = -1
    if over < 0:
        over = 0 - over
        sign = 0 - sign
    if times != over:
        # Long division of the product, which is formed six bits of `times` at a time.
        whole = 0
        rest = 0
        shift = 18
        while shift >= 0 and whole <= LARGEST:
            rest = (rest << 6) + value * ((times >> shift) & 63)
            digit = rest // over
            rest -= digit * over
            whole = (whole << 6) + digit
            shift -= 6
        value = whole
        if rest + rest >= over:
            value += 1
    if value > LARGEST:
        value = LARGEST
    return value * sign


@micropython.viper
def nearest(value: int, step: int, largest: int) -> int:
    """The nearest multiple of `step`, with halves away from zero, but held within ±`largest`."""
    sign = 1
    if value < 0:
        value = 0 - value
        sign = -1
    value = (value + (step >> 1)) // step * step
    if value > largest:
        value = largest
    return value * sign
