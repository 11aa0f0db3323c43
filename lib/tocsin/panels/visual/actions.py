"""What an operator can do to all the alarms at once, valued as the Modbus coils are placed."""

from tocsin.core.viper import const

ACKNOWLEDGE = const(0)
MUTE = const(1)
RESET = const(2)
FIRST_OUT_RESET = const(3)
TEST = const(4)
COUNT = const(5)
