"""I2C expanders, as contacts and as outputs: PCF8574, PCF8575, TCA9554, TCA9555 and MCP23017.

A dip in its supply sets a chip back to its state at power-on, and nothing tells us. So each is set
up again every now and then.
"""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tocsin.core.interfaces import I2c

_SET_UP_EVERY = const(256)  # reads

# Each part's ports, the registers of its input and of its output levels, and the writes that make
# its pins inputs, and outputs. A PCF857x has no registers: a pin is an input while it is written 1.
# An MCP23017 must not have GPA7 and GPB7 as inputs. Its last write turns its pull-ups on.
_PARTS = {
    "pcf8574": (1, -1, -1, (b"\xff",), b""),
    "pcf8575": (2, -1, -1, (b"\xff\xff",), b""),
    "tca9554": (1, 0x00, 0x01, (b"\x02\x00", b"\x03\xff"), b"\x03\x00"),
    "tca9555": (2, 0x00, 0x02, (b"\x04\x00\x00", b"\x06\xff\xff"), b"\x06\x00\x00"),
    "mcp23017": (2, 0x12, 0x14, (b"\x00\x7f\x7f\x00\x00", b"\x0c\x7f\x7f"), b"\x00\x00\x00"),
}


def ports_of(part: str) -> int:
    return _PARTS[part][0]


class ExpanderContacts:
    """One chip with two ports, or up to two with one."""

    def __init__(self, i2c: "I2c", part: str, addresses: "Sequence[int]", active: int) -> None:
        ports, self._register, _, self._set_up, _ = _PARTS[part]
        self.width = 8  # inputs in a port
        if part == "mcp23017":
            self.width = 7
            self._set_up = self._set_up[: 2 - active]
        self.count = len(addresses) * ports * self.width
        self._i2c = i2c
        self.addresses = addresses
        self._idle = 0 if active else 0xFF
        self.ports = bytearray(ports)
        self._reads = 0

    def read(self) -> int:
        reads, self._reads = self._reads, 0  # which stays 0 if a chip does not answer
        closed = shift = 0
        for address in self.addresses:
            for data in () if reads else self._set_up:
                self._i2c.writeto(address, data)
            if self._register < 0:
                self._i2c.readfrom_into(address, self.ports)
            else:
                self._i2c.readfrom_mem_into(address, self._register, self.ports, addrsize=8)
            for port in self.ports:
                closed |= ((port ^ self._idle) & (1 << self.width) - 1) << shift
                shift += self.width
        self._reads = (reads + 1) % _SET_UP_EVERY
        return closed


class ExpanderOutputs:
    def __init__(self, i2c: "I2c", part: str, address: int) -> None:
        ports, _, register, _, self._set_up = _PARTS[part]
        self.count = 8 * ports
        self._i2c = i2c
        self._address = address
        self._frame = bytearray(ports if register < 0 else bytes((register,)) + bytes(ports))

    def write(self, levels: bytearray, afresh: bool) -> None:
        """The levels go first, so that a pin is never an output at any other."""
        for port in range(1, len(levels) + 1):
            self._frame[-port] = levels[-port]
        self._i2c.writeto(self._address, self._frame)
        if afresh and self._set_up:
            self._i2c.writeto(self._address, self._set_up)
