"""The settings, and what each may be, whether a host sends it or the EEPROM holds it.

They lie in one `array("i")`, with an index for each that is named after its command.
"""

from array import array

from tocsin.core.viper import const

NOMINAL = const(1_000_000)  # loads are in millionths of the nominal load

ADR = const(0)
COF = const(1)
CSM = const(2)
TEX = const(3)
FMD = const(4)
ASF = const(5)
ICR = const(6)
NOV = const(7)
RSN = const(8)
TAS = const(9)
TAV = const(10)  # the tare is TAV / TAV_SCALE of the nominal load, so it outlasts a change of NOV
TAV_SCALE = const(11)
MTD = const(12)
ZTR = const(13)
IMD = const(14)
TRC = const(15)  # P1 to P5
LIV = const(20)  # P2 to P5 of the first limit value, then of the second
ZSE = const(28)
LDW = const(29)  # these three are the characteristic in force, not one that is half entered
LWT = const(30)
CWT = const(31)
LIC = const(32)  # four coefficients
NEXT_CWT = const(36)  # for the next characteristic
CRC = const(37)
LFT = const(38)
BAUD = const(39)  # these two are BDR
PARITY = const(40)
COUNT = const(41)

AS_BUILT = const(255)  # in BAUD and PARITY, and in a stored ADR: what `tocsin build` was given


def factory() -> "array[int]":
    values = array("i", bytes(4 * COUNT))
    values[ADR] = 31
    values[COF] = 9
    values[TEX] = 172
    values[ASF] = 5
    values[ICR] = 2
    values[RSN] = values[TAS] = 1
    values[TAV_SCALE] = values[LWT] = values[CWT] = values[LIC + 1] = NOMINAL
    values[NEXT_CWT] = NOMINAL
    values[BAUD] = values[PARITY] = AS_BUILT
    return values


LARGEST = const(1_599_999)  # of a load in millionths, and of a scale

_LAYOUTS = const(0b0001_1011_1111_1111)  # a bit for each layout that COF's low bits may choose
_STEPS = (1, 2, 5, 10, 20, 50, 100)
_BAUDS = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
_SIGNED = (-LARGEST, LARGEST)
_WEIGHT = (200_000, 1_200_000)
_COEFFICIENT = (-1_999_990, 1_999_990)
_SWITCH = (0, 1)  # every setting that is not listed
_RANGES = {
    ADR: (0, 31),
    TEX: (0, 255),
    ASF: (0, 9),
    ICR: (0, 7),
    NOV: (0, LARGEST),
    TAV: (-2_400_000, 2_400_000),
    TAV_SCALE: (1, LARGEST),
    MTD: (0, 5),
    TRC + 2: (0, LARGEST),
    TRC + 3: (0, 99),
    TRC + 4: (0, 99),
    LIV + 1: (0, 2),
    LIV + 2: _SIGNED,
    LIV + 3: _SIGNED,
    LIV + 5: (0, 2),
    LIV + 6: _SIGNED,
    LIV + 7: _SIGNED,
    ZSE: (0, 4),
    LDW: _SIGNED,
    LWT: _SIGNED,
    CWT: _WEIGHT,
    NEXT_CWT: _WEIGHT,
    LIC: _COEFFICIENT,
    LIC + 1: _COEFFICIENT,
    LIC + 2: _COEFFICIENT,
    LIC + 3: _COEFFICIENT,
    CRC: (-8_388_607, 8_388_607),
}


def allows(index: int, value: int) -> bool:
    if index == COF:
        return 0 <= value <= 255 and bool(_LAYOUTS >> (value & 15) & 1)
    if index == RSN:
        return value in _STEPS
    if index == BAUD:
        return value in _BAUDS
    least, most = _RANGES.get(index, _SWITCH)
    return least <= value <= most
