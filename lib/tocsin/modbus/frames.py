"""Finds the Modbus RTU requests for one server in all that a shared line carries.

Bytes wait in the UART while the bus is busy, so the gaps between frames cannot always be seen.
Frames are therefore cut by their content, and a silence only settles what that leaves open.

- Whole frames of others, requests and replies alike, are stepped over, whatever their data holds.
- After a damaged frame, the search goes on byte by byte for a request to us.
- A frame to us with a good CRC is a request even if its length is odd: it deserves an exception.
- A good frame is still good with a zero added, or with its last byte taken away if that is zero. So
  a zero between frames may end one, begin a broadcast, or be a glitch, and is no damage.
"""

from array import array

from tocsin.core.buffers import copy, crc16
from tocsin.core.viper import const, micropython, ptr8, ptr16

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from tocsin.core.interfaces import Port

LONGEST = const(256)
BROADCAST = const(0)

_LONGEST_CLAIM = const(264)  # a write with a byte count of 255
_ROOM = const(328)  # that, and a port's inbox

# The state.
_LENGTH = const(0)
_ADDRESS = const(1)
_LOST = const(2)  # the line does not start at a frame
_DAMAGED = const(3)


def request_length(line: "Any", at: int, count: int) -> int:
    """The least that a request can have which starts with these bytes. 0 if its kind is unknown."""
    if count < 2:
        return 4
    function = line[at + 1]
    if function >= 1 and function <= 6:
        return 8
    if function == 15 or function == 16:
        return 9 + line[at + 6] if count > 6 else 9
    return 7 if function == 43 else 0


def _whole(line: "Any", at: int, count: int, size: int) -> int:
    """`size`, if a frame of that size is there. Else 0."""
    if size < 4 or size > count or crc16(line, at, at + size, 0xFFFF):
        return 0
    return size


def _reply_length(line: "Any", at: int, count: int) -> int:
    if count < 5:
        return 0
    function = line[at + 1]
    if function & 0x80:
        return 5
    return 5 + line[at + 2] if function <= 4 else 8


@micropython.viper
def _scan(data: object, state: ptr16, silent: int) -> int:
    """Drop bytes until the line starts with a request to us, and return its size, or else 0."""
    line = ptr8(data)  # plain functions need the object
    length = state[_LENGTH]
    lost = state[_LOST]
    at = 0
    between = 0  # where the last whole frame ended
    found = 0
    while at < length and not found:
        count = length - at
        ours = int(line[at] == state[_ADDRESS] or line[at] == 0)
        size = 0
        if ours or not lost:
            wanted = int(request_length(data, at, count))
            size = int(_whole(data, at, count, wanted))
            if not (size or ours):
                size = int(_whole(data, at, count, _reply_length(data, at, count)))
            if not (size or silent) and count < _LONGEST_CLAIM and (wanted > count or not lost):
                break
            if not (size or lost):
                size = int(_whole(data, at, count, count))
        if not size:
            if line[at] or at != between:
                state[_DAMAGED] = (state[_DAMAGED] + 1 - lost) & 0xFFFF
                lost = 1
            at += 1
        elif ours:
            found = size
        else:
            at += size if line[at + size - 1] else size - 1
            between = at
    state[_LOST] = 0 if found or silent else lost
    if at:
        state[_LENGTH] = int(copy(data, 0, data, at, length - at))
    return found


def is_write(function: int) -> bool:
    return function == 5 or function == 6 or function == 15 or function == 16


def seal(data: bytearray, count: int) -> int:
    """Add the CRC. Returns the new count."""
    crc = crc16(data, 0, count, 0xFFFF)
    data[count] = crc & 0xFF
    data[count + 1] = crc >> 8
    return count + 2


class Scanner:
    """What has come and is not yet used is at the start of `line`."""

    def __init__(self, address: int) -> None:
        self.line = bytearray(_ROOM)
        self._state = array("H", (0, address, 0, 0))

    def length(self) -> int:
        return self._state[_LENGTH]

    def damaged(self) -> int:
        """Counts, in 16 bits, the frames with a bad CRC, whoever they were for."""
        return self._state[_DAMAGED]

    def take(self, port: "Port") -> bool:
        """Add the port's bytes. False, with none taken, if there is no room."""
        state = self._state
        count = port.end - port.start
        if state[_LENGTH] + count > _ROOM:
            return False
        state[_LENGTH] = copy(self.line, state[_LENGTH], port.inbox, port.start, count)
        port.start = port.end
        return True

    def scan(self, silent: bool) -> int:
        """The size of the request that the line now starts with, or 0. `drop` it when done."""
        return _scan(self.line, self._state, silent)

    def drop(self, start: int, end: int) -> None:
        state = self._state
        state[_LENGTH] = copy(self.line, start, self.line, end, state[_LENGTH] - end)


DONE = const(0)
BAD_FUNCTION = const(1)  # these four are Modbus's exception codes
BAD_ADDRESS = const(2)
BAD_VALUE = const(3)
FAILURE = const(4)
LATER = const(-1)  # what is to be read is still on its way from the EEPROM


def word(data: bytearray, at: int, index: int) -> int:
    return data[at + 2 * index] << 8 | data[at + 2 * index + 1]


def bit(data: bytearray, at: int, index: int) -> bool:
    return data[at + (index >> 3)] >> (index & 7) & 1 == 1


@micropython.viper
def put_words(data: ptr8, at: int, words: ptr16, first: int, count: int) -> int:
    """Copy from an `array("H")`. Returns DONE."""
    while count > 0:
        value = words[first + 0]
        data[at] = value >> 8
        data[at + 1] = value & 0xFF
        at += 2
        first += 1
        count -= 1
    return DONE


def put_mask(data: bytearray, at: int, mask: int, first: int, count: int) -> int:
    """Copy at most 16 bits of a number. Returns DONE."""
    mask = (mask >> first) & ((1 << count) - 1)
    data[at] = mask & 0xFF
    data[at + 1] = mask >> 8
    return DONE
