"""The numbers in the section `instruments` of `config.json`. Never reuse one."""

from tocsin.core.viper import const

# A format is a sum of these.
SIGNED = const(1)
LONG = const(2)
LOW_FIRST = const(4)
TEMPERATURE = const(8)  # a TLY's, in tenths whatever its parameter dP

# The tests of a condition.
NO_ANSWER = const(0)
BITS = const(1)
ABOVE = const(2)
BELOW = const(3)
