"""What can be wrong with a device, one bit each."""

from tocsin.viper import const

INPUTS = const(0x001)
KEYS = const(0x002)
DISPLAY = const(0x004)
MEMORY = const(0x008)
FOREIGN = const(0x010)  # the memory holds someone else's data
DAMAGED = const(0x020)
CONFIG = const(0x040)  # running on the spare copy of config.json, or project.txt is damaged

# These are over by the time that they are known, and stand only long enough to be noticed.
MENDED = const(0x080)
RESTARTED = const(0x100)
NO_TARGET = const(0x200)  # this board cannot be an I2C target
NO_OUTPUTS = const(0x400)  # nor drive its inputs

INSTRUMENT = const(0x800)  # one that has no alarm for its silence does not answer
