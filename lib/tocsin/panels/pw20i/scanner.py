"""The PW20i's commands: three letters, `?` for a query, parameters between commas, `;` or LF.

- Case does not matter, and bytes up to the blank are skipped, except between quotes.
- A terminator always ends the command, so that a stray quote costs no more than that one.
- XON and XOFF count wherever they come, also while commands wait in the queue.
- A number has at most 10 characters and may have a point and an exponent, but must be whole.
- There is no time-out between characters.
"""

from array import array

from tocsin.core.buffers import copy
from tocsin.core.viper import const, micropython, ptr8, ptr32

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Port

# The fields of a parsed command.
NAME = const(0)  # as `name_of` gives it, or 0 if the line has none
QUERY = const(1)
COUNT = const(2)  # of parameters, or -1 if they are malformed
SELECTS = const(3)  # the number, if the line ends in S and one or two digits, or else -1
KINDS = const(4)  # one for each parameter, like the next two
NUMBERS = const(9)  # for a text, where it starts in `Scanner.queue`
SIZES = const(14)
PARAMETERS = const(5)

# The kinds of parameter.
OMITTED = const(0)
NUMBER = const(1)
TEXT = const(2)

# Names that no table holds.
SELECT = const(0x53)
OVERHEARD = const(1)  # no letter first and CRLF last: a reply, ours or another cell's

XON = const(0x11)
XOFF = const(0x13)

# The queue holds whole commands, each closed by `;`, then the one under way.
_QUEUE = const(250)

# Its state has an array of its own, since viper must not store at a constant index above 255.
_BEGUN = const(0)  # where the command under way starts
_END = const(1)
_QUOTED = const(2)
_PREVIOUS = const(3)
_PAUSED = const(4)
_NEWEST = const(5)  # where the last whole command starts

_LONGEST = const(64)
_LONGEST_NUMBER = const(10)
_TOO_LARGE = const(100_000_000)  # to be multiplied by 10
_INVALID = const(-1_000_000_000)

_LF = const(0x0A)
_CR = const(0x0D)
_BLANK = const(0x20)
_QUOTE = const(0x22)
_JUNK = const(0x23)
_PLUS = const(0x2B)
_COMMA = const(0x2C)
_MINUS = const(0x2D)
_POINT = const(0x2E)
_SEMICOLON = const(0x3B)
_QUESTION = const(0x3F)
_UPPER = const(0xDF)


def name_of(letters: bytes) -> int:
    return letters[0] << 16 | letters[1] << 8 | letters[2]


@micropython.viper
def _collect(queue: ptr8, state: ptr8, data: ptr8, at: int, stop: int) -> int:
    """Add bytes to the queue, up to the end of a command. Returns where it stopped."""
    begun = state[_BEGUN]
    end = state[_END]
    while at < stop:
        byte = data[at]
        at += 1
        previous = state[_PREVIOUS]
        state[_PREVIOUS] = byte
        if byte == XON or byte == XOFF:
            state[_PAUSED] = (byte >> 1) & 1
        elif byte == _SEMICOLON or byte == _LF:
            state[_QUOTED] = 0
            if end > begun and end + _LONGEST + 2 < _QUEUE:
                first = queue[begun] & _UPPER
                if byte == _LF and previous == _CR and (first < 0x41 or first > 0x5A):
                    queue[begun] = OVERHEARD
                queue[end] = _SEMICOLON
                state[_NEWEST] = begun
                end += 1
                state[_BEGUN] = end
                break
            end = begun  # empty, or the next would have no room
        elif byte > _BLANK or state[_QUOTED]:
            if end - begun == _LONGEST:  # keep only what could be the start of a selection
                queue[begun] = _JUNK
                end = int(copy(queue, begun + 1, queue, end - 2, 2))
            if byte == _QUOTE:
                state[_QUOTED] = state[_QUOTED] ^ 1
            queue[end] = byte
            end += 1
    state[_END] = end
    return at


@micropython.viper
def _digits(line: ptr8, at: int, end: int) -> int:
    """Their value, or -1 unless they are all digits and at least one."""
    value = 0 if at < end else -1
    while at < end:
        digit = line[at] - 0x30
        if digit < 0 or digit > 9 or value >= _TOO_LARGE:
            return -1
        value = value * 10 + digit
        at += 1
    return value


@micropython.viper
def _exponent(line: ptr8, at: int, end: int) -> int:
    sign = line[at]
    if sign == _PLUS or sign == _MINUS:
        at += 1
    value = int(_digits(line, at, end))
    if value < 0 or end - at > 2:
        return _INVALID
    return 0 - value if sign == _MINUS else value


@micropython.viper
def _number(line: ptr8, at: int, end: int) -> int:
    if end - at > _LONGEST_NUMBER:
        return _INVALID
    sign = line[at]
    if sign == _PLUS or sign == _MINUS:
        at += 1
    value = digits = power = pointed = 0
    while at < end and (line[at] & _UPPER) != 0x45:
        digit = line[at] - 0x30
        if line[at] == _POINT and not pointed:
            pointed = 1
        elif digit < 0 or digit > 9 or value >= _TOO_LARGE:
            return _INVALID
        else:
            value = value * 10 + digit
            digits += 1
            power -= pointed
        at += 1
    exponent = int(_exponent(line, at + 1, end)) if at < end else 0
    if exponent == _INVALID or not digits:
        return _INVALID
    power += exponent
    while power > 0 and value < _TOO_LARGE:
        value *= 10
        power -= 1
    while power < 0 and value % 10 == 0:
        value //= 10
        power += 1
    if power:
        return _INVALID
    return 0 - value if sign == _MINUS else value


@micropython.viper
def _parameters(line: ptr8, at: int, end: int, fields: ptr32) -> int:
    """Returns their count, or -1."""
    count = 0
    while at < end and count < PARAMETERS:
        start = at
        if line[at] == _QUOTE:
            at += 1
            while at < end and line[at] != _QUOTE:
                at += 1
            fields[KINDS + count] = TEXT
            fields[NUMBERS + count] = start + 1
            fields[SIZES + count] = at - start - 1
            at += 1
        elif line[at] != _COMMA:
            while at < end and line[at] != _COMMA:
                at += 1
            value = int(_number(line, start, at))
            if value == _INVALID:
                return -1
            fields[KINDS + count] = NUMBER
            fields[NUMBERS + count] = value
        count += 1
        if at > end or (at < end and line[at] != _COMMA):
            return -1
        at += 1
    return count if at >= end else -1


@micropython.viper
def _selection(line: ptr8, end: int) -> int:
    """The number behind an S at the line's end, or -1. The end of TAS0 or TAS1 is no selection."""
    if end >= 3 and (line[end - 3] & _UPPER) == SELECT and line[end - 2] <= 0x39:
        return int(_digits(line, end - 2, end))
    if end < 2 or (line[end - 2] & _UPPER) != SELECT:
        return -1
    if end >= 4 and (line[end - 4] & _UPPER) == 0x54 and (line[end - 3] & _UPPER) == 0x41:
        return -1
    return int(_digits(line, end - 1, end))


@micropython.viper
def _parse(line: ptr8, fields: ptr32) -> int:
    """Fill the fields from the first command of the queue. Returns its length, with the `;`."""
    end = 0
    while line[end] != _SEMICOLON:
        end += 1
    for place in range(PARAMETERS):
        fields[KINDS + place] = OMITTED
    name = at = 0
    while at < 3 and (line[at] & _UPPER) >= 0x41 and (line[at] & _UPPER) <= 0x5A:
        name = (name << 8) | (line[at] & _UPPER)
        at += 1
    query = 1 if line[at] == _QUESTION else 0
    fields[NAME] = OVERHEARD if line[0] == OVERHEARD else name
    fields[QUERY] = query
    fields[SELECTS] = int(_selection(line, end))
    fields[COUNT] = int(_parameters(line, at + query, end, fields))
    return end + 1


class Scanner:
    def __init__(self) -> None:
        self.queue = bytearray(_QUEUE)
        self._state = bytearray(_NEWEST + 1)
        self.fields = array("i", bytes(4 * (SIZES + PARAMETERS)))
        self.waiting = 0  # whole commands
        self._length = 0  # of the first, once it is parsed

    def scan(self, port: "Port") -> bool:
        """Take bytes from the port's inbox. True if they ended a command."""
        state = self._state
        begun = state[_BEGUN]
        port.start = _collect(self.queue, state, port.inbox, port.start, port.end)
        if state[_BEGUN] == begun:
            return False
        self.waiting += 1
        return True

    def has_room(self) -> bool:
        """Whether the next command is sure of a place."""
        return self._state[_BEGUN] + 2 * _LONGEST + 2 < _QUEUE

    def newest_is(self, name: int) -> bool:
        """Whether the command that `scan` has just ended is that name alone."""
        at = self._state[_NEWEST]
        return self._state[_BEGUN] == at + 4 and self._name_at(at) == name

    def parse(self) -> None:
        """Fill `fields` from the oldest command that waits."""
        self._length = _parse(self.queue, self.fields)

    def ends_in(self, name: int) -> bool:
        """Whether the command in `fields` does, whatever comes before."""
        return self._length > 3 and self._name_at(self._length - 4) == name

    def drop(self) -> None:
        """The command in `fields` is done with."""
        queue = self.queue
        state = self._state
        length = self._length
        state[_END] = copy(queue, 0, queue, length, state[_END] - length)
        state[_BEGUN] -= length
        self.waiting -= 1

    def paused(self) -> bool:
        return self._state[_PAUSED] == 1

    def resume(self) -> None:
        self._state[_PAUSED] = 0

    def _name_at(self, at: int) -> int:
        queue = self.queue
        return (queue[at] << 16 | queue[at + 1] << 8 | queue[at + 2]) & 0xDFDFDF
