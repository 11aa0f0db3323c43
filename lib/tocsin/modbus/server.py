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
    from collections.abc import Awaitable, Callable, Sequence
    from typing import Any

    Read = Callable[[bytearray, int, int, int], int]
    Write = Callable[[bytearray, int, int, int], Awaitable[int]]
    Block = tuple[int, int, Read, Write | None, int]  # first, end, read, write, access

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

_WRITE_COIL = const(5)
_WRITE_REGISTER = const(6)
_WRITE_COILS = const(15)
_WRITE_REGISTERS = const(16)
_ENCAPSULATED = const(43)

_IDENTIFICATION = const(14)
_ONE_OBJECT = const(4)
_CONFORMITY = const(0x81)  # the basic objects, as a stream or singly


def find_handler(providers: "Sequence[object]", name: str) -> "Any":
    for provider in providers:
        if hasattr(provider, name):
            return getattr(provider, name)
    return None


class Server:
    """It checks a request in the specification's order. A block's first provider serves it."""

    def __init__(self, providers: "Sequence[object]", access: int, product: str) -> None:
        self.reply = bytearray(LONGEST)
        self._access = access
        self._identity = (b"Tocsin", product.encode(), VERSION.encode())
        self._length = 0  # of the reply
        self._spaces: tuple[list[Block], ...] = ([], [], [], [], [])
        for space, first, count, name, needed in BLOCKS:
            read = find_handler(providers, "read_" + name)
            if read:
                write = find_handler(providers, "write_" + name) if needed != READ else None
                self._spaces[space].append((first, first + count, read, write, needed))

    def read(self, request: bytearray, size: int) -> int:
        """For any request but a write. Returns the length of `reply` without its CRC, or LATER."""
        function = request[1]
        if function & 0x80 or request[0] == BROADCAST:
            return 0
        wanted = request_length(request, 0, size)
        if not wanted:
            result = BAD_FUNCTION
        elif function == _ENCAPSULATED:
            result = self._identify(request, size == wanted)
        else:
            result = self._read(request) if size == wanted else BAD_VALUE
        return LATER if result == LATER else self._conclude(request, result)

    async def write(self, request: bytearray, size: int) -> int:
        """Returns the length of `reply` without its CRC, or 0 for a broadcast."""
        if self._access == READ:
            return self._conclude(request, BAD_FUNCTION)
        whole = size == request_length(request, 0, size)
        return self._conclude(request, await self._write(request) if whole else BAD_VALUE)

    def _conclude(self, request: bytearray, result: int) -> int:
        reply = self.reply
        reply[0] = request[0]
        reply[1] = request[1]
        if result:
            reply[1] |= 0x80
            reply[2] = result
            self._length = 3
        return 0 if request[0] == BROADCAST else self._length

    def _block(self, space: int, address: int, count: int) -> "Block | None":
        for block in self._spaces[space]:
            if block[0] <= address and address + count <= block[1]:
                return block
        return None

    def _read(self, request: bytearray) -> int:
        space = request[1]
        address = request[2] << 8 | request[3]  # quicker than `word`
        count = request[4] << 8 | request[5]
        size = count + 7 >> 3 if space <= DISCRETE_INPUTS else 2 * count
        if not 0 < size <= 250:
            return BAD_VALUE
        block = self._block(space, address, count)
        if not block:
            return BAD_ADDRESS
        self.reply[2] = size
        self._length = 3 + size
        return block[2](self.reply, 3, address - block[0], count)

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
        coils = function == _WRITE_COIL or function == _WRITE_COILS
        block = self._block(COILS if coils else HOLDING_REGISTERS, address, count)
        write = block and block[3]
        if not (block and write):
            return BAD_ADDRESS
        if block[4] > self._access:
            return BAD_FUNCTION
        self._length = copy(self.reply, 0, request, 0, 6)
        return await write(request, at, address - block[0], count)

    def _identify(self, request: bytearray, whole: bool) -> int:
        if request[2] != _IDENTIFICATION:
            return BAD_FUNCTION
        if not (whole and 1 <= request[3] <= _ONE_OBJECT):
            return BAD_VALUE
        first = request[4]
        end = len(self._identity)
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
            text = self._identity[number]
            reply[at] = number
            reply[at + 1] = len(text)
            at = copy(reply, at + 2, text, 0, len(text))
        self._length = at
        return 0
