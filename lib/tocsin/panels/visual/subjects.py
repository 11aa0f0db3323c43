"""The numbers of a VISUAL panel's SETTING events. Those below 512 are the text of that message."""

from tocsin.viper import const

FIXED_TEXTS = const(512)
PARAMETERS = const(600)
HANDLING = const(601)
OPTIONS = const(610)  # of input 1, and the other inputs' follow
