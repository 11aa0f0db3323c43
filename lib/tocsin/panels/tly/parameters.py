"""The parameters: one table, for the device and for the host.

The names are the manual's. A value is as the wire has it while dP is 1.
"""

from tocsin.core.viper import const

# The kinds.
NUMBER = const(0)
CHOICE = const(1)  # a place in a list that the manual gives
DEGREES = const(2)  # tenths, of the unit in use; on the wire, whole degrees while dP is 0
TENTHS = const(3)  # of a second
MIN_SEC = const(4)  # the displayed digits: 12.30 is 1230
HOUR_MIN = const(5)

COLDEST = const(-580)  # for HAL and LAL it means OFF
HOTTEST = const(3020)

# The addresses.
SPAT = const(0x2800)
SP1 = const(0x2801)
SP2 = const(0x2802)
SPLL = const(0x2803)
SPHL = const(0x2804)
SENS = const(0x2805)
OFS1 = const(0x2806)
OFS2 = const(0x2807)
PR2 = const(0x2808)
UNIT = const(0x2809)
DP = const(0x280A)
FIL = const(0x280B)
DISP = const(0x280C)
HSET = const(0x280D)
TONE = const(0x280E)
TOFE = const(0x280F)
FUNC = const(0x2810)
TCC = const(0x2811)
DTYP = const(0x2812)
DINT = const(0x2813)
DF1 = const(0x2814)
DF2 = const(0x2815)
DF3 = const(0x2816)
DF4 = const(0x2817)
DF5 = const(0x2818)
DF6 = const(0x2819)
DEFE = const(0x281A)
TEDF = const(0x281B)
TSDF = const(0x281C)
DCT = const(0x281D)
TDCO = const(0x281E)
SDEF = const(0x281F)
DLO = const(0x2820)
ETDU = const(0x2821)
COFD = const(0x2822)
FCOF = const(0x2823)
FEDF = const(0x2824)
FLT = const(0x2825)
FCT = const(0x2826)
DF = const(0x2827)
FD = const(0x2828)
PSC = const(0x2829)
PTC = const(0x282A)
LTC = const(0x282B)
OD = const(0x282C)
ATY = const(0x282D)
HAL = const(0x282E)
LAL = const(0x282F)
DAL = const(0x2830)
ALD = const(0x2831)
TAL = const(0x2832)
PAL = const(0x2833)
DALD = const(0x2834)
DALC = const(0x2835)
OAD = const(0x2836)
DIF = const(0x2837)
DID = const(0x2838)
FOA = const(0x2839)
TUA = const(0x283A)
OUT1 = const(0x283B)
OUT2 = const(0x283C)
OUT3 = const(0x283D)
OUT4 = const(0x283E)
FBD = const(0x283F)
USRB = const(0x2840)
PASS = const(0x2841)
STCL = const(0x2845)
CLOF = const(0x2846)

# Address, name, kind, lowest, highest and factory value. SPLL <= SP1, SP2 <= SPHL holds as well.
PARAMETERS = (
    (SPAT, "SPAt", NUMBER, 1, 2, 1),
    (SP1, "SP1", DEGREES, COLDEST, HOTTEST, 40),
    (SP2, "SP2", DEGREES, COLDEST, HOTTEST, 20),
    (SPLL, "SPLL", DEGREES, COLDEST, HOTTEST, -500),
    (SPHL, "SPHL", DEGREES, COLDEST, HOTTEST, 1000),
    (SENS, "SEnS", CHOICE, 0, 1, 1),
    (OFS1, "OFS1", DEGREES, -300, 300, 0),
    (OFS2, "OFS2", DEGREES, -300, 300, 0),
    (PR2, "Pr2", CHOICE, 0, 1, 1),
    (UNIT, "Unit", CHOICE, 0, 1, 0),
    (DP, "dP", CHOICE, 0, 1, 1),
    (FIL, "FiL", TENTHS, 0, 200, 0),
    (DISP, "diSP", CHOICE, 0, 4, 0),
    (HSET, "HSEt", DEGREES, 0, 300, 20),
    (TONE, "tonE", MIN_SEC, 0, 9959, 0),
    (TOFE, "toFE", MIN_SEC, 0, 9959, 0),
    (FUNC, "Func", CHOICE, 0, 1, 1),
    (TCC, "tCC", HOUR_MIN, 0, 9959, 200),
    (DTYP, "dtyP", CHOICE, 0, 1, 0),
    (DINT, "dint", HOUR_MIN, 0, 9959, 600),
    (DF1, "dF1", HOUR_MIN, -1, 2359, -1),
    (DF2, "dF2", HOUR_MIN, -1, 2359, -1),
    (DF3, "dF3", HOUR_MIN, -1, 2359, -1),
    (DF4, "dF4", HOUR_MIN, -1, 2359, -1),
    (DF5, "dF5", HOUR_MIN, -1, 2359, -1),
    (DF6, "dF6", HOUR_MIN, -1, 2359, -1),
    (DEFE, "dEFE", MIN_SEC, 1, 9959, 3000),
    (TEDF, "tEdF", DEGREES, COLDEST, HOTTEST, 80),
    (TSDF, "tSdF", DEGREES, COLDEST, HOTTEST, 60),
    (DCT, "dCt", CHOICE, 0, 2, 0),
    (TDCO, "tdCO", MIN_SEC, 0, 9959, 0),
    (SDEF, "SdEF", CHOICE, 0, 1, 0),
    (DLO, "dLo", CHOICE, 0, 2, 0),
    (ETDU, "Etdu", DEGREES, 0, 300, 20),
    (COFD, "COFd", MIN_SEC, 0, 9959, 0),
    (FCOF, "FCOF", CHOICE, 0, 1, 1),
    (FEDF, "FEdF", CHOICE, 0, 1, 0),
    (FLT, "FLt", DEGREES, COLDEST, HOTTEST, 100),
    (FCT, "Fct", DEGREES, COLDEST, HOTTEST, -500),
    (DF, "dF", DEGREES, 0, 300, 20),
    (FD, "Fd", MIN_SEC, 0, 9959, 0),
    (PSC, "PSC", NUMBER, 1, 3, 1),
    (PTC, "PtC", MIN_SEC, 0, 9959, 0),
    (LTC, "LtC", MIN_SEC, 0, 9959, 0),
    (OD, "od", MIN_SEC, 0, 9959, 0),
    (ATY, "Aty", CHOICE, 0, 1, 0),
    (HAL, "HAL", DEGREES, COLDEST, HOTTEST, 100),
    (LAL, "LAL", DEGREES, COLDEST, HOTTEST, -20),
    (DAL, "dAL", DEGREES, 0, 300, 10),
    (ALD, "ALd", MIN_SEC, 0, 9959, 0),
    (TAL, "tAL", CHOICE, 0, 1, 0),
    (PAL, "PAL", HOUR_MIN, 0, 9959, 0),
    (DALD, "dALd", HOUR_MIN, 0, 9959, 30),
    (DALC, "dALc", HOUR_MIN, 0, 9959, 0),
    (OAD, "oAd", MIN_SEC, 0, 9959, 0),
    (DIF, "diF", NUMBER, -10, 10, 0),
    (DID, "did", MIN_SEC, 0, 9959, 0),
    (FOA, "FOA", NUMBER, -2, 2, 0),
    (TUA, "tuA", MIN_SEC, 0, 9959, 0),
    (OUT1, "Out1", CHOICE, 0, 10, 1),
    (OUT2, "Out2", CHOICE, 0, 10, 2),
    (OUT3, "Out3", CHOICE, 0, 10, 3),
    (OUT4, "Out4", CHOICE, 0, 10, 5),
    (FBD, "Fbd", NUMBER, 0, 4, 0),
    (USRB, "USrb", NUMBER, 0, 4, 0),
    (PASS, "PASS", NUMBER, 0, 9999, 0),
    (STCL, "StCL", HOUR_MIN, 0, 2359, 0),
    (CLOF, "CLOF", NUMBER, -20, 20, 0),
)

NEED_PR2 = (OFS2, TEDF, TSDF, FLT, FCT, DF)  # not available while Pr2 is OFF


def allows(kind: int, lowest: int, highest: int, value: int) -> bool:
    return lowest <= value <= highest and (kind < MIN_SEC or value < 0 or value % 100 < 60)
