"""The VISUAL16X2's frames: `%`, an optional address, a command, the BCC, CR.

- The BCC is four hex digits: the number of bytes from the `%` on, and the low byte of their sum.
  A `*` among them turns the check off. `%N` needs none.
- A text may hold `%`, so nothing is decided before the CR. Then the frame is the one that starts at
  the first `%` from which a valid one does: noise, or half a frame, costs only itself.
- There is no time-out between characters.
"""

from tocsin.alarms.events import ALL
from tocsin.core.buffers import copy, read_decimal
from tocsin.core.viper import const, micropython, ptr8

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes, Port

# The commands.
STORE_FIXED_TEXT = const(0x74)  # t
STORE_TEXT = const(0x54)  # T
CONFIGURE = const(0x73)  # s
SHOW = const(0x53)  # S
RESUME = const(0x4E)  # N
RESET = const(0x51)  # Q
RAISE = const(0x57)  # W
READ_INPUTS = const(0x44)  # D
READ_ALARM = const(0x41)  # A

STORING = (STORE_FIXED_TEXT, STORE_TEXT, CONFIGURE)

LONGEST_REPLY = const(22)

_TEXT = const(16)
_SETTINGS = const(19)
_BCC = const(4)
_LONGEST = const(32)  # no frame has more bytes

# The line so far starts at 0, and has its length and whether it has ended behind it.
_LINE = const(64)
_LENGTH = const(64)
_ENDED = const(65)

_PERCENT = const(0x25)
_OPEN = const(0x28)
_CLOSE = const(0x29)
_STAR = const(0x2A)
_CR = const(0x0D)
_HEX = const(b"0123456789ABCDEF")


@micropython.viper
def collect(line: ptr8, data: ptr8, at: int, end: int) -> int:
    """Add bytes to the line, up to a CR. Returns where it stopped."""
    length = line[_LENGTH]
    ended = 0
    while at < end and not ended:
        byte = data[at]
        at += 1
        if byte == _CR:
            ended = 1
        elif length > 0 or byte == _PERCENT:
            if length == _LINE:
                length = int(copy(line, 0, line, _LINE - _LONGEST, _LONGEST))
            line[length] = byte
            length += 1
    line[_LENGTH] = length
    line[_ENDED] = ended
    return at


@micropython.viper
def _next_start(line: ptr8, at: int, end: int) -> int:
    """The next `%` for which the four bytes from `end` are a BCC that passes, or -1."""
    bypassed = 0
    given = 0  # the BCC; it turns negative at a byte that is no hex digit
    for place in range(_BCC):
        digit = line[end + place]
        if digit == _PERCENT:
            return -1
        bypassed |= int(digit == _STAR)
        letter = (digit | 0x20) - 0x61
        digit = letter + 10 if letter >= 0 and letter < 6 else digit - 0x30 if digit < 0x3A else -1
        given = given << 4 | digit
    total = 0
    for place in range(at, end):
        total += line[place]
    while at < end:
        if line[at] == _PERCENT and (bypassed or given == (end - at) << 8 | total & 0xFF):
            return at
        total -= line[at]
        at += 1
    return -1


@micropython.viper
def seal(reply: ptr8, count: int) -> int:
    """Add the BCC and the CR to `count` bytes, the first of them `&`. Returns the new count."""
    digits = ptr8(_HEX)
    total = 0
    for at in range(count):
        total += reply[at]
    total = count << 8 | total & 0xFF
    for at in range(_BCC):
        reply[count + at] = digits[total >> (12 - 4 * at) & 0xF]
    reply[count + 4] = _CR
    return count + 5


def is_enclosed(line: "Bytes", at: int, end: int) -> bool:
    """Whether a text's first and last bytes are parentheses that are no part of it.

    They are part of `(A) E (B)`, where each has another partner, unless that would be too long.
    """
    if end - at < 2 or line[at] != _OPEN or line[end - 1] != _CLOSE:
        return False
    depth = lowest = 0
    for place in range(at + 1, end - 1):
        depth += (line[place] == _OPEN) - (line[place] == _CLOSE)
        lowest = min(lowest, depth)
    return depth != 0 or lowest != -1 or end - at > _TEXT


class Scanner:
    """A request's fields stay good until the next `scan`. Its text is `line[text:text + size]`."""

    def __init__(self, address: int) -> None:
        self.line = bytearray(_ENDED + 1)
        self.command = self.number = self.row = self.text = self.size = 0
        self.rejected = 0
        self._address = address
        self._ours = False

    def scan(self, port: "Port") -> bool:
        """Use the port's bytes, up to the end of the next line. True if that is a request to us."""
        line = self.line
        port.start = collect(line, port.inbox, port.start, port.end)
        length = line[_LENGTH]
        if not (line[_ENDED] and length):
            return False
        line[_LENGTH] = 0
        if self._find(length):
            return self._ours
        self.reject()
        return False

    def poll_lacks(self) -> int:
        """The bytes that are still to come if the line so far begins a read, or else 0."""
        line = self.line
        at = 4 if line[1] <= 0x39 else 1  # behind the address
        if line[_LENGTH] <= at or not (line[at] == READ_INPUTS or line[at] == READ_ALARM):
            return 0
        return max(at + (1 if line[at] == READ_INPUTS else 3) + _BCC + 1 - line[_LENGTH], 0)

    def reject(self) -> None:
        self.rejected = (self.rejected + 1) & 0xFFFF

    def _find(self, length: int) -> bool:
        line = self.line
        end = length - _BCC
        start = _next_start(line, 0, end) if end > 0 else -1
        while start >= 0:
            if self._parse(start + 1, end):
                return True
            start = _next_start(line, start + 1, end)
        if line[length - 1] == RESUME:
            for size in (5, 2):  # with an address, and without
                start = length - size
                if start >= 0 and line[start] == _PERCENT and self._parse(start + 1, length):
                    return True
        return False

    def _parse(self, at: int, end: int) -> bool:
        line = self.line
        self._ours = True
        if line[at] <= 0x39:
            address = read_decimal(line, at, 3) if end - at > 3 else -1
            if address < 0:
                return False
            self._ours = address == self._address
            at += 3
        self.command = command = line[at]
        at += 1
        size = end - at
        if command == READ_INPUTS or command == RESUME:
            return size == 0
        if command == RESET and size == 1:
            self.number = ALL
            return line[at] == 0x54
        if command == READ_ALARM or command == RAISE or command == RESET:
            digits = 2 if command == READ_ALARM else 3
            self.number = read_decimal(line, at, size) if size == digits else -1
            return self.number >= 0
        if command == CONFIGURE:
            self.text, self.size = at, size
            return size == _SETTINGS
        if command == STORE_TEXT and size > 3:
            self.number = read_decimal(line, at, 3)
            return self.number >= 0 and self._parse_text(at + 3, end)
        return (command == SHOW or command == STORE_FIXED_TEXT) and self._parse_text(at, end)

    def _parse_text(self, at: int, end: int) -> bool:
        line = self.line
        self.row = read_decimal(line, at, 1) if at < end else -1
        at += 1
        if is_enclosed(line, at, end):
            at += 1
            end -= 1
        self.text = at
        self.size = end - at
        return self.row >= 0 and self.size <= _TEXT
