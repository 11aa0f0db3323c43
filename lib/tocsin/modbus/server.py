"""The register map, and the server that carries a request out on it.

Addresses are a promise to users: add blocks, and never move one. Blocks keep a gap between them, so
a request never spans two. A block whose handler the panel lacks is not offered. `make docs` writes
docs/modbus-map.md from all this.

A block of the map has a handler `read_<block>`, and perhaps an `async` one, `write_<block>`. Both
take `(data, at, offset, count)`: `count` registers or bits, from `offset` in the block, lie in
`data` from byte `at`, high byte first. They return DONE or an exception code, and change nothing
unless every value is good. A read is a plain call, since that allocates nothing: where it would
have to wait, it returns LATER. Its docstring is the block's text in the docs.
"""

from tocsin import VERSION
from tocsin.core.buffers import copy
from tocsin.core.viper import const
from tocsin.modbus.frames import (
    BAD_ADDRESS,
    BAD_FUNCTION,
    BAD_VALUE,
    BROADCAST,
    LATER,
    LONGEST,
    request_length,
    word,
)

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    Read = Callable[[bytearray, int, int, int], int]
    Block = tuple[int, int, int, str, int]

# The four tables, numbered as the function that reads each.
COILS = const(1)
DISCRETE_INPUTS = const(2)
HOLDING_REGISTERS = const(3)
INPUT_REGISTERS = const(4)

ACCESS = ("read", "operate", "configure")  # a port's setting; each includes those before it
_READ = const(0)
OPERATE = const(1)
CONFIGURE = const(2)

# Table, first address, count, the handlers' name, and the access that a write takes.
BLOCKS = (
    (DISCRETE_INPUTS, 0x0000, 16, "contacts", _READ),
    (DISCRETE_INPUTS, 0x0100, 3, "outputs", _READ),
    (DISCRETE_INPUTS, 0x0200, 512, "standing", _READ),
    (COILS, 0x0000, 512, "alarms", OPERATE),
    (COILS, 0x0300, 5, "actions", OPERATE),
    (COILS, 0x0400, 16, "shelved", OPERATE),
    (COILS, 0x0800, 512, "acknowledged", OPERATE),
    (COILS, 0x0C00, 512, "shelf", OPERATE),
    (INPUT_REGISTERS, 0x0000, 16, "status", _READ),
    (INPUT_REGISTERS, 0x0020, 16, "log", _READ),
    (INPUT_REGISTERS, 0x0040, 16, "windows", _READ),
    (INPUT_REGISTERS, 0x0060, 16, "terminals", _READ),
    (INPUT_REGISTERS, 0x0080, 40, "display", _READ),
    (INPUT_REGISTERS, 0x0100, 512, "list", _READ),
    (INPUT_REGISTERS, 0x0400, 512, "points", _READ),
    (INPUT_REGISTERS, 0x8000, 0x8000, "events", _READ),
    (HOLDING_REGISTERS, 0x0000, 7, "clock", OPERATE),
    (HOLDING_REGISTERS, 0x0010, 19, "parameters", CONFIGURE),
    (HOLDING_REGISTERS, 0x0080, 16, "handling", CONFIGURE),
    (HOLDING_REGISTERS, 0x00A0, 4, "schedule", CONFIGURE),
    (HOLDING_REGISTERS, 0x0100, 128, "options", CONFIGURE),
    (HOLDING_REGISTERS, 0x0200, 4, "signals", OPERATE),
    (HOLDING_REGISTERS, 0x1000, 16408, "texts", CONFIGURE),
    (HOLDING_REGISTERS, 0x6000, 16408, "lines", CONFIGURE),
)

_WRITE_COIL = const(5)
_WRITE_REGISTER = const(6)
_WRITE_COILS = const(15)
_WRITE_REGISTERS = const(16)
_ENCAPSULATED = const(43)

_IDENTIFICATION = const(14)
_ONE_OBJECT = const(4)
_CONFORMITY = const(0x81)  # the basic objects, as a stream or singly


def handler(providers: "Sequence[object]", name: str) -> "Any":
    for provider in providers:
        if hasattr(provider, name):
            return getattr(provider, name)
    return None


class Server:
    """It checks a request in the specification's order. A block's first provider serves it.

    A panel that has `settings()` gives one more provider, when a write first needs it.
    """

    def __init__(
        self, providers: "tuple[object, ...]", access: int, name: str, panel: "Any"
    ) -> None:
        self.providers = providers
        self.settings = getattr(panel, "settings", None)
        self.reply = bytearray(LONGEST)
        self.access = access
        self.identity = (b"Tocsin", name.encode(), VERSION.encode())
        self.length = 0  # of the reply
        self._tables: tuple[list[tuple[Block, Read]], ...] = ([], [], [], [], [])
        for block in BLOCKS:
            if read := handler(providers, "read_" + block[3]):
                self._tables[block[0]].append((block, read))

    def read(self, request: bytearray, size: int) -> int:
        """For any request but a write. Returns the length of `reply` without its CRC, or LATER."""
        function = request[1]
        if function & 0x80 or request[0] == BROADCAST:
            return 0
        wanted = request_length(request, 0, size)
        if not wanted:
            error = BAD_FUNCTION
        elif function == _ENCAPSULATED:
            error = self._identify(request, size == wanted)
        else:
            error = self._read(request) if size == wanted else BAD_VALUE
        return LATER if error == LATER else self.finish(request, error)

    async def write(self, request: bytearray, size: int) -> int:
        """Returns the length of `reply` without its CRC, or 0 for a broadcast."""
        if self.access == _READ:
            return self.finish(request, BAD_FUNCTION)
        valid = size == request_length(request, 0, size)
        return self.finish(request, await self._write(request) if valid else BAD_VALUE)

    def finish(self, request: bytearray, error: int) -> int:
        reply = self.reply
        reply[0] = request[0]
        reply[1] = request[1]
        if error:
            reply[1] |= 0x80
            reply[2] = error
            self.length = 3
        return 0 if request[0] == BROADCAST else self.length

    def _read(self, request: bytearray) -> int:
        table = request[1]
        address = request[2] << 8 | request[3]  # quicker than `word`
        count = request[4] << 8 | request[5]
        size = count + 7 >> 3 if table <= DISCRETE_INPUTS else 2 * count
        if not 0 < size <= 250:
            return BAD_VALUE
        for block, read in self._tables[table]:
            if 0 <= address - block[1] <= block[2] - count:
                self.reply[2] = size
                self.length = 3 + size
                return read(self.reply, 3, address - block[1], count)
        return BAD_ADDRESS

    async def _write(self, request: bytearray) -> int:
        function = request[1]
        address = word(request, 2, 0)
        count = word(request, 2, 1)
        at = 7
        if function == _WRITE_COILS:
            valid = 0 < count <= 1968 and request[6] == count + 7 >> 3
        elif function == _WRITE_REGISTERS:
            valid = 0 < count <= 123 and request[6] == 2 * count
        else:
            valid = function == _WRITE_REGISTER or count == 0 or count == 0xFF00
            count = 1
            at = 4
        if not valid:
            return BAD_VALUE
        table = COILS if function == _WRITE_COIL or function == _WRITE_COILS else HOLDING_REGISTERS
        for block in BLOCKS:
            if block[0] == table and 0 <= address - block[1] <= block[2] - count:
                break
        else:
            return BAD_ADDRESS
        if block[4] == CONFIGURE and self.settings:
            self.providers += (self.settings(),)
            self.settings = None
        write = handler(self.providers, "write_" + block[3])
        if not write:
            return BAD_ADDRESS
        if block[4] > self.access:
            return BAD_FUNCTION
        self.length = copy(self.reply, 0, request, 0, 6)
        result: int = await write(request, at, address - block[1], count)
        return result

    def _identify(self, request: bytearray, valid: bool) -> int:
        if request[2] != _IDENTIFICATION:
            return BAD_FUNCTION
        if not (valid and 1 <= request[3] <= _ONE_OBJECT):
            return BAD_VALUE
        first = request[4]
        end = len(self.identity)
        if request[3] == _ONE_OBJECT:
            if first >= end:
                return BAD_ADDRESS
            end = first + 1
        elif first >= end:
            first = 0
        reply = self.reply
        copy(reply, 2, request, 2, 2)
        reply[4] = _CONFORMITY
        reply[5] = reply[6] = 0  # no more follows
        reply[7] = end - first
        at = 8
        for number in range(first, end):
            text = self.identity[number]
            reply[at] = number
            reply[at + 1] = len(text)
            at = copy(reply, at + 2, text, 0, len(text))
        self.length = at
        return 0
