"""The parameter record: one byte each, valued as the choice's place in the menu."""

from tocsin.core.viper import const

MODE = const(0)
VIEW = const(1)
MEMORY = const(2)
TYPES = const(3)  # one for each input
SIZE = const(19)

ON_OFF = const(0)
BCD = const(1)
BINARY = const(2)
MODES = ("onoff", "bcd", "binary")  # as `tocsin build` names them

FIRST_EVENT = const(0)
SEQUENCE = const(1)

WITH_MEMORY = const(0)
WITHOUT_MEMORY = const(1)

# The bits of an input's type.
SILENT = const(1)
NORMALLY_CLOSED = const(2)
