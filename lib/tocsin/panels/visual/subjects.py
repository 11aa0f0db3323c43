"""The numbers of a VISUAL panel's events, where they are not an alarm's."""

from tocsin.core.viper import const

# Of SETTING. Those below 512 are the text of that message.
FIXED_TEXTS = const(512)
PARAMETERS = const(600)
HANDLING = const(601)
OPTIONS = const(610)  # of input 1, and the other inputs' follow

# Of RESET.
FIRST_OUT = const(1022)
