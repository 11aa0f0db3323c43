"""The settings: one `array("i")`, with an index for each that is named after its command."""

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
