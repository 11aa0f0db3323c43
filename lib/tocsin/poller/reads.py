"""A request that is made again and again, what its reply looks like, and the numbers in that."""

from array import array

from tocsin.core.buffers import crc16
from tocsin.core.viper import const
from tocsin.modbus.frames import seal
from tocsin.poller.codes import LONG, LOW_FIRST, SIGNED, TEMPERATURE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from tocsin.core.interfaces import Bytes

    class Follower(Protocol):
        """A condition or a field, which depends on a read."""

        agreeing: int  # replies in a row that call for a change

        def update(self, agreement: int) -> None:
            """A change takes `agreement` replies in a row. With 0, there is no new reply."""


LOST = const(3)  # misses in a row

_PROBE_FAULT = const(10000)  # a TLY's special values, of either sign, start here
_DECIMAL_POINT = const(2)  # the word after its temperatures


class Read:
    """A reply has `size` bytes, with `mark` at `offset`."""

    request: "Bytes"
    mark: bytes
    size: int
    offset = 0
    refusal = b""  # how an exception starts
    remedies: "tuple[bytes, ...]" = ()  # frames to send first, after a miss
    agreement = 1  # replies in a row that a change of an alarm takes

    def __init__(self, count: int) -> None:
        self.words = array("H", bytes(2 * count))
        self.misses = 0  # in a row, up to LOST
        self.fresh = False  # it has been answered, and is not lost
        self.followers: list[Follower] = []
        self.twins: list[Read] = []  # others, whose replies look the same
        self.asked_at = 0  # when its last request ended, in ms
        self.caution = 0  # requests after which the twins must wait for late replies

    def note(self, answered: bool) -> None:
        self.misses = 0 if answered else min(self.misses + 1, LOST)
        self.fresh = answered or (self.fresh and self.misses < LOST)

    def note_stray(self) -> None:
        """A reply like ours has come while none was due."""
        self.caution = 2
        for twin in self.twins:
            twin.caution = 2

    def tell_followers(self, agreement: int) -> bool:
        """False if one of them waits for more replies to agree."""
        settled = True
        for follower in self.followers:
            follower.update(agreement)
            settled = settled and not follower.agreeing
        return settled

    def forget_agreement(self) -> None:
        for follower in self.followers:
            follower.agreeing = 0

    def has_reading(self, word: int) -> bool:
        """Whether the number that starts at this word is a measurement."""
        return self.fresh

    def take(self, line: bytearray, at: int) -> bool:
        """Keep the words of the reply that starts there. False if it is damaged."""
        raise NotImplementedError


class RegisterRead(Read):
    def __init__(self, address: int, function: int, register: int, count: int) -> None:
        super().__init__(count)
        request = bytearray((address, function, register >> 8, register & 0xFF, 0, count, 0, 0))
        seal(request, 6)
        self.request = request
        self.mark = bytes((address, function, 2 * count))
        self.size = 5 + 2 * count
        self.refusal = bytes((address, function | 0x80))

    def take(self, line: bytearray, at: int) -> bool:
        if crc16(line, at, at + self.size, 0xFFFF):
            return False
        for index in range(len(self.words)):
            self.words[index] = line[at + 3] << 8 | line[at + 4]
            at += 2
        return True


class Source:
    """A number in a reply. It is `high` * 65536 + `low`, since 32 bits would not be a small int."""

    def __init__(self, reads: list[Read], place: list[int]) -> None:
        """`place` has the read, the word and the format, then the values that mean no reading."""
        self.read = reads[place[0]]
        self.high = self.low = 0
        self._word, self._form = place[1:3]
        self._invalid = [(value >> 16, value & 0xFFFF) for value in place[3:]]

    def load(self) -> bool:
        """False if there is no such number at present."""
        words = self.read.words
        form = self._form
        if form & LONG:
            low_at = 0 if form & LOW_FIRST else 1
            low = words[self._word + low_at]
            high = words[self._word + 1 - low_at]
            if form & SIGNED:
                high -= (high & 0x8000) << 1
        else:
            low = words[self._word]
            if form & SIGNED:
                low -= (low & 0x8000) << 1
            if form & TEMPERATURE:
                if abs(low) >= _PROBE_FAULT:
                    return False
                low *= 1 if words[_DECIMAL_POINT] else 10
            high = low >> 16
        self.high = high
        self.low = low & 0xFFFF
        for invalid in self._invalid:
            if invalid[0] == high and invalid[1] == self.low:
                return False
        return self.read.has_reading(self._word)
