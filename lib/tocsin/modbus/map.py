"""The register map. docs/modbus-map.md is made from it, by `make docs`.

Addresses are a promise to users: add blocks, and never move one. Blocks keep a gap between them, so
a request never spans two. A block whose handler the panel lacks is not offered.
"""

from tocsin.core.viper import const

# The four spaces, numbered as the function that reads each.
COILS = const(1)
DISCRETE_INPUTS = const(2)
HOLDING_REGISTERS = const(3)
INPUT_REGISTERS = const(4)

ACCESS = ("read", "operate", "configure")  # a port's setting; each includes those before it
READ = const(0)
OPERATE = const(1)
CONFIGURE = const(2)

# Space, first address, count, the handlers' name, and the access that a write takes.
BLOCKS = (
    (DISCRETE_INPUTS, 0x0000, 16, "contacts", READ),
    (DISCRETE_INPUTS, 0x0100, 3, "outputs", READ),
    (DISCRETE_INPUTS, 0x0200, 512, "standing", READ),
    (COILS, 0x0000, 512, "alarms", OPERATE),
    (COILS, 0x0300, 5, "actions", OPERATE),
    (COILS, 0x0400, 16, "shelved", OPERATE),
    (INPUT_REGISTERS, 0x0000, 16, "status", READ),
    (INPUT_REGISTERS, 0x0020, 16, "log", READ),
    (INPUT_REGISTERS, 0x0040, 16, "windows", READ),
    (INPUT_REGISTERS, 0x0080, 40, "display", READ),
    (INPUT_REGISTERS, 0x0100, 512, "list", READ),
    (INPUT_REGISTERS, 0x8000, 0x8000, "events", READ),
    (HOLDING_REGISTERS, 0x0000, 7, "clock", OPERATE),
    (HOLDING_REGISTERS, 0x0010, 19, "parameters", CONFIGURE),
    (HOLDING_REGISTERS, 0x0080, 16, "handling", CONFIGURE),
    (HOLDING_REGISTERS, 0x0100, 128, "options", CONFIGURE),
    (HOLDING_REGISTERS, 0x0200, 4, "signals", OPERATE),
    (HOLDING_REGISTERS, 0x1000, 16408, "texts", CONFIGURE),
)
