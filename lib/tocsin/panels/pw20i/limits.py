"""What each setting may be, whether a host sends it or the EEPROM holds it."""

from tocsin.core.viper import const
from tocsin.panels.pw20i import values as v
from tocsin.panels.pw20i.formats import is_format

LARGEST = const(1_599_999)  # of a load in millionths, and of a scale

_STEPS = (1, 2, 5, 10, 20, 50, 100)
_BAUDS = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
_SIGNED = (-LARGEST, LARGEST)
_WEIGHT = (200_000, 1_200_000)
_COEFFICIENT = (-1_999_990, 1_999_990)
_SWITCH = (0, 1)  # every setting that is not listed
_RANGES = {
    v.ADR: (0, 31),
    v.TEX: (0, 255),
    v.ASF: (0, 9),
    v.ICR: (0, 7),
    v.NOV: (0, LARGEST),
    v.TAV: (-2_400_000, 2_400_000),
    v.TAV_SCALE: (1, LARGEST),
    v.MTD: (0, 5),
    v.TRC + 2: (0, LARGEST),
    v.TRC + 3: (0, 99),
    v.TRC + 4: (0, 99),
    v.LIV + 1: (0, 2),
    v.LIV + 2: _SIGNED,
    v.LIV + 3: _SIGNED,
    v.LIV + 5: (0, 2),
    v.LIV + 6: _SIGNED,
    v.LIV + 7: _SIGNED,
    v.ZSE: (0, 4),
    v.LDW: _SIGNED,
    v.LWT: _SIGNED,
    v.CWT: _WEIGHT,
    v.NEXT_CWT: _WEIGHT,
    v.LIC: _COEFFICIENT,
    v.LIC + 1: _COEFFICIENT,
    v.LIC + 2: _COEFFICIENT,
    v.LIC + 3: _COEFFICIENT,
    v.CRC: (-8_388_607, 8_388_607),
}


def allows(index: int, value: int) -> bool:
    if index == v.COF:
        return is_format(value)
    if index == v.RSN:
        return value in _STEPS
    if index == v.BAUD:
        return value in _BAUDS
    least, most = _RANGES.get(index, _SWITCH)
    return least <= value <= most
