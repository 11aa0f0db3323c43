"""The bits of the status byte, and the ends of the range of values."""

from tocsin.core.viper import const

NET_OVER = const(1)
GROSS_OVER = const(2)
CONVERTER_OVER = const(4)
STILL = const(8)
LIMIT_1 = const(16)
LIMIT_2 = const(32)
TRIGGERED = const(64)
GAP = const(192)  # values were lost before this one

OVERFLOW = const(1_638_399)  # values are held within plus and minus this
NO_VALUE = const(-1_638_400)  # from MAV, when there is no new result
