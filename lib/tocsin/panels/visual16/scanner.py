"""The VISUAL16's commands: `$`, a letter, perhaps digits, perhaps an argument in parentheses.

- A `$` always starts a command, and drops one that is unfinished. So does a line end.
- A command ends at the parenthesis that closes its first one. `$N` ends at its letter, and `$D`
  and `$A` at the line end or space after theirs. The rest, up to the next `$`, is comment.
- If the parentheses on a text's line turn out not to pair, the text reaches to the line's last `)`,
  where that leaves it short enough. The command is then reported at the line's end, or once more.
- NUL is padding wherever it comes, which also lets a file in UTF-16 through.
- There is no time-out between characters.
"""

from tocsin.alarms.events import ALL
from tocsin.core.buffers import read_decimal
from tocsin.core.viper import const, micropython, ptr8

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Port

# The commands.
STORE_TEXT = const(0x54)  # T
SET_TYPES = const(0x43)  # C
SET_MODE = const(0x49)  # I
SET_MEMORY = const(0x4D)  # M
SET_VIEW = const(0x45)  # E
SHOW = const(0x53)  # S
RESUME = const(0x4E)  # N
RESET = const(0x52)  # R
RAISE = const(0x57)  # W
READ_INPUTS = const(0x44)  # D
READ_ALARMS = const(0x41)  # A

LONGEST_REPLY = const(36)
REPLY_BODY = const(2)  # where it starts

_TEXT = const(16)
_TYPES = const(16)

# The command so far has its `$` counted at 0, and the scan's state behind it.
_LINE = const(22)  # `$T011(` and a full text
_LENGTH = const(22)  # 0 in a comment. It counts on to _LINE + 1, beyond what is kept
_DEPTH = const(23)  # of the parentheses, or _UNPAIRED
_FIRST_END = const(24)  # where the parenthesis that closed the first one is, or 0
_LAST_END = const(25)  # likewise, the last `)` so far
_FOUND = const(26)  # the length of a command that has just ended, or 0
_PREVIOUS = const(27)  # byte
_READS_UTF8 = const(28)
_UNPAIRED = const(255)

_DOLLAR = const(0x24)
_OPEN = const(0x28)
_CLOSE = const(0x29)
_SPACE = const(0x20)
_CR = const(0x0D)
_LF = const(0x0A)


@micropython.viper
def _keep(line: ptr8, byte: int) -> int:
    """Add a byte to the command. Returns the command's length if that has ended it, or else 0."""
    length = line[_LENGTH]
    depth = line[_DEPTH]
    if length < _LINE:
        line[length] = byte
    if length <= _LINE:
        line[_LENGTH] = length + 1
    if byte == _OPEN and depth != _UNPAIRED:
        line[_DEPTH] = depth + 1
    elif byte == _CLOSE:
        line[_LAST_END] = length
        line[_DEPTH] = depth - 1 if depth > 0 and depth != _UNPAIRED else _UNPAIRED
        if depth == 1 and not line[_FIRST_END]:
            line[_FIRST_END] = length
            return length
    return 0


@micropython.viper
def _collect(line: ptr8, data: ptr8, at: int, end: int) -> int:
    """Add bytes to the command, up to its end, which is left out. Returns where it stopped."""
    found = 0
    while at < end and not found:
        byte = data[at]
        length = line[_LENGTH]
        at += 1
        if length and (
            byte == _DOLLAR or byte == _CR or byte == _LF or (length == 2 and byte == _SPACE)
        ):
            line[_LENGTH] = 0
            if length == 2 and byte != _DOLLAR:
                found = length
            elif line[_DEPTH] and line[_LAST_END] > line[_FIRST_END] and line[_LAST_END] > 2:
                found = line[_LAST_END]
            at -= 1  # a `$` starts the next command
        elif byte == _DOLLAR:
            line[_LENGTH] = 1
            line[_DEPTH] = line[_FIRST_END] = line[_LAST_END] = 0
        elif length == 0 or byte == 0:
            continue
        elif (length == 1 and byte == RESUME) or (length == 2 and byte < _SPACE):
            line[length] = byte
            line[_LENGTH] = 0
            found = 2
        elif line[_READS_UTF8] and (line[_PREVIOUS] & 0xFE) == 0xC2 and (byte & 0xC0) == 0x80:
            byte = ((line[_PREVIOUS] << 6) | (byte & 0x3F)) & 0xFF
            if length <= _LINE:
                line[length - 1] = byte
        else:
            found = int(_keep(line, byte))
        line[_PREVIOUS] = byte
    line[_FOUND] = found
    return at


def enclose(reply: bytearray, command: int, end: int) -> int:
    """Make a reply of the body in `reply[REPLY_BODY:end]`. Returns its length."""
    reply[0] = command
    reply[1] = _OPEN
    reply[end] = _CLOSE
    reply[end + 1] = _CR
    return end + 2


class Scanner:
    """A request's fields stay good until the next `scan`. Its text is `line[text:text + size]`.

    With `reads_utf8`, two bytes that spell a Latin-1 character in UTF-8 become that character.
    """

    def __init__(self, reads_utf8: bool) -> None:
        self.line = bytearray(_READS_UTF8 + 1)
        self.line[_READS_UTF8] = reads_utf8
        self.command = self.number = self.row = self.text = self.size = 0

    def scan(self, port: "Port") -> bool:
        """Use the port's bytes, up to the end of the next command. True if that is well formed."""
        line = self.line
        port.start = _collect(line, port.inbox, port.start, port.end)
        length = line[_FOUND]
        if not 2 <= length <= _LINE:
            return False
        self.command = command = line[1]
        if length == 2:
            return command == READ_INPUTS or command == READ_ALARMS or command == RESUME
        if command == SHOW:
            self.row = read_decimal(line, 2, 1)
            return self.row >= 0 and self._parse_argument(3, length)
        if command == STORE_TEXT:
            return self._parse_argument(5, length) and self._parse_place(2)
        if command <= 0x39:  # `$011T(text)`
            self.command = STORE_TEXT
            return (
                self._parse_argument(5, length) and line[4] == STORE_TEXT and self._parse_place(1)
            )
        paired = length == line[_FIRST_END]
        return paired and self._parse_argument(2, length) and self._parse_value()

    def is_in_poll(self) -> bool:
        """Whether the command so far may be a read, which has one letter."""
        length = self.line[_LENGTH]
        letter = self.line[1]
        return length == 1 or (length == 2 and (letter == READ_INPUTS or letter == READ_ALARMS))

    def _parse_argument(self, at: int, end: int) -> bool:
        self.text = at + 1
        self.size = end - self.text
        return 0 <= self.size <= _TEXT and self.line[at] == _OPEN

    def _parse_place(self, at: int) -> bool:
        self.number = read_decimal(self.line, at, 2)
        self.row = read_decimal(self.line, at + 2, 1)
        return self.number >= 0 and self.row >= 0

    def _parse_value(self) -> bool:
        command = self.command
        if command == RESET and self.size == 1:
            self.number = ALL
            return self.line[self.text] == 0x54
        if command == RESET or command == RAISE:
            self.number = read_decimal(self.line, self.text, 2) if self.size == 2 else -1
            return self.number >= 0
        if command == SET_TYPES:
            return self.size == _TYPES
        return self.size == 1 and (
            command == SET_MODE or command == SET_MEMORY or command == SET_VIEW
        )
