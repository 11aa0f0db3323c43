"""The kinds of event in the log. The values are stored and sent to masters: never reuse one.

An event also has a number, 0 to 1023, which docs/events.md explains for each kind.
"""

from tocsin.core.viper import const

ALARM_ON = const(1)
ALARM_OFF = const(2)
ACKNOWLEDGE = const(3)
MUTE = const(4)
RESET = const(5)
SHELVE = const(6)
UNSHELVE = const(7)
CHATTER = const(8)
TEST = const(9)
SETTING = const(10)
FAULT = const(11)
FAULT_OVER = const(12)
POWER_UP = const(13)
MISSED = const(14)
CLOCK_SET = const(15)
CALENDAR = const(16)  # the recorder's own, like the three before it

# An ALARM_ON is stored as one of these, which say what ends it.
TRIPPED = const(17)  # an ALARM_OFF
COMMANDED = const(18)  # a RESET

INHIBIT = const(19)
UNINHIBIT = const(20)
FIRST = const(21)  # the point is first out in its group

# The engine tells of these too, and none is stored. They concern an alarm from before a power cut.
RETURNED = const(32)  # it is back in the list
LASTED = const(33)  # its condition has been found still abnormal
LAPSED = const(34)  # or normal

ALL = const(0x3FF)  # the number that means every alarm
FIRST_OUT = const(0x3FE)  # that of a RESET which is a first-out reset

NOW = const(-1)  # in place of a time stamp

SLOT = const(11)  # bytes of a stored event
LAP = const(5)  # the one whose bits 2 and 3 count its lap round the log

# The numbers of POWER_UP.
POWER_ON = const(0)
WATCHDOG = const(1)
OTHER_RESET = const(2)
