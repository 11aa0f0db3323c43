"""The addresses other than the parameters', and what their words mean."""

from tocsin.core.viper import const

# To read.
ROOM = const(0x200)
EVAPORATOR = const(0x201)
DECIMALS = const(0x202)
STATE = const(0x206)
ALARMS = const(0x207)
CONTACT = const(0x20E)
OUTPUTS = const(0x210)  # six: compressor, defrost, fans, auxiliary, silenceable alarm, alarm
NAME = const(0x800)  # a character a word, like the next
SALES_CODE = const(0x80A)
IDENTITY_END = const(0x819)

# To write: 1 to a command, and anything to SAVE.
START_CYCLE = const(0x280)
START_DEFROST = const(0x281)
END_DEFROST = const(0x282)
ENTER_STANDBY = const(0x284)
LEAVE_STANDBY = const(0x285)
SILENCE = const(0x288)
SAVE = const(0x500)

# In place of a temperature.
UNDERRANGE = const(-10000)
OVERRANGE = const(10000)
OVERFLOW = const(10001)
UNAVAILABLE = const(10003)

# The states.
STANDBY = const(0)
REGULATING = const(1)
DEFROSTING = const(2)

# The bits of ALARMS. An alarm's number, in the log and in the common map, is that of its bit.
ROOM_OVER = const(0x002)
ROOM_UNDER = const(0x004)
EVAPORATOR_OVER = const(0x008)
EVAPORATOR_UNDER = const(0x010)
STARTING = const(0x020)  # the delay od, which is no alarm
TOO_WARM = const(0x040)
TOO_COLD = const(0x080)
DOOR_OPEN = const(0x100)
EXTERNAL = const(0x200)
LABELS = (b"", b"E1", b"-E1", b"E2", b"-E2", b"od", b"HI", b"LO", b"AP", b"AL")

NOT_READY = const(6)  # an exception code
