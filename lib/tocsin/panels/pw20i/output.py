"""Sends measured values on one line: one, a number of them, or until it is stopped.

The low four bits of COF choose a value's layout, and each of the high ones a variant.

A value that comes while the last is still on the line is lost, and the next one's status says so.
That is worked out from the rates, so it does not depend on when the link's task has its turn.
Nothing here allocates.
"""

from tocsin.core.viper import const, micropython, ptr8
from tocsin.panels.pw20i.measuring import GAP, GROSS_OVER, NET_OVER, OVERFLOW, nearest
from tocsin.panels.pw20i.values import ADR, ASF, COF, CSM, FMD, ICR, NOV, RSN, TEX, TRC

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    from tocsin.panels.pw20i.cell import Cell
    from tocsin.panels.pw20i.wire import Wire

BUS = const(16)
NO_CRLF = const(32)
TWO_WIRE = const(64)
CONTINUOUS = const(128)

LONGEST_VALUE = const(17)  # bytes

_ASCII = const(1)
_SHORT = const(2)  # two bytes rather than four; in ASCII, no address
_LOW_FIRST = const(4)
_WITH_STATUS = const(8)
_OWN_LINES = const(128)  # in TEX


def put_value(
    out: bytearray, at: int, values: "array[int]", value: int, status: int, last: bool
) -> int:
    """Write at `at`, where LONGEST_VALUE bytes must be free. Returns where the value ends.

    `last` is for the value that ends a reply. An endless output has none.
    """
    cof = values[COF]
    if cof & _ASCII:
        at = _put_text(out, at, values, value, status)
        if cof & BUS:
            return at
        if not last and values[TEX] < _OWN_LINES:
            out[at] = values[TEX]
            return at + 1
    else:
        at = _put_binary(out, at, values, value, status)
        if not last or cof & (BUS | NO_CRLF):
            return at
    out[at] = 0x0D
    out[at + 1] = 0x0A
    return at + 2


def _put_text(out: bytearray, at: int, values: "array[int]", value: int, status: int) -> int:
    separator = values[TEX] & 0x7F
    at = _put_field(out, at, 0x2D if value < 0 else 0x20, abs(value), 7)
    if not values[COF] & _SHORT:
        at = _put_field(out, at, separator, values[ADR], 2)
    if values[COF] & _WITH_STATUS:
        at = _put_field(out, at, separator, status, 3)
    return at


def _put_binary(out: bytearray, at: int, values: "array[int]", value: int, status: int) -> int:
    cof = values[COF]
    largest = 0x7FFF if cof & _SHORT else 0x7FFFFF
    if not -OVERFLOW < value < OVERFLOW:
        value *= 8  # an overflow, or no value: beyond either range
    elif not values[NOV]:
        # The nominal load is 20000 or 5120000 here, not 1000000.
        times, over = (1, 50) if cof & _SHORT else (128, 25)
        value = nearest(value * times, over * values[RSN], 0x3FFFFFFF) // over
    if value > largest:
        value = largest
    elif value < -largest:
        value = -largest - 1
    if cof & _SHORT:
        return _put_bytes(out, at, value, 2, cof & _LOW_FIRST)
    if not cof & _WITH_STATUS:
        status = 0
    elif values[CSM]:
        status = (value ^ value >> 8 ^ value >> 16) & 0xFF
    if cof & _LOW_FIRST:
        out[at] = status
        return _put_bytes(out, at + 1, value, 3, 1)
    out[at + 3] = status
    return _put_bytes(out, at, value, 3, 0) + 1


@micropython.viper
def _put_field(out: ptr8, at: int, lead: int, number: int, digits: int) -> int:
    out[at] = lead
    end = at + digits + 1
    while digits > 0:
        out[at + digits] = 0x30 + number % 10
        number //= 10
        digits -= 1
    return end


@micropython.viper
def _put_bytes(out: ptr8, at: int, value: int, count: int, low_first: int) -> int:
    for place in range(count):
        if low_first:
            out[at + place] = value & 0xFF
        else:
            out[at + count - 1 - place] = value & 0xFF
        value >>= 8
    return at + count


ENDLESS = const(-1)

_SAMPLE_US = const(1667)


class Output:
    def __init__(self, cell: "Cell", wire: "Wire") -> None:
        self.left = 0  # values to send, or ENDLESS
        self.several = False  # this is no single value
        self.muted = False  # the cell is not to talk, so the newest value is held for it
        self.paused = False  # by XOFF
        self._cell = cell
        self._values = cell.values
        self._wire = wire
        self._bytes = bytearray(LONGEST_VALUE)
        self._held = 0  # of those
        self._polled = self._triggered = False
        self._period_us = self._busy_us = self._gap = 0

    def start(self, count: int, by_itself: bool = False) -> None:
        """An output that starts `by_itself` sends only the trigger's results, if that is on."""
        values = self._values
        self.left = 1 if self.muted and count > 1 else count
        self.several = self.left != 1
        self._polled = count == ENDLESS and values[COF] & BUS != 0
        self._triggered = by_itself and values[TRC] != 0
        self._period_us = _SAMPLE_US * ((values[FMD] and values[ASF]) or 1) << values[ICR]
        self._held = self._busy_us = self._gap = 0

    def stop(self) -> None:
        self.left = self._held = 0

    def flowing(self) -> bool:
        """Whether values go out unasked."""
        return self.left != 0 and self.several and not (self.muted or self._polled)

    def unready(self) -> bool:
        """Whether a selection would find no value yet, in a format that it is to fetch."""
        return self._polled and self.left != 0 and not self._held

    def offer(self, value: int, status: int) -> None:
        """Take the chain's next value. Call only while some are `left`."""
        if self._triggered:
            if self._cell.chain.has_result:
                self.send_result()
            return
        wire = self._wire
        if not (self.muted or self._polled):
            self._busy_us -= self._period_us
            if self._busy_us > 0 or (self.paused and self.several and wire.count):
                self._gap = GAP
                return
        count = self.send(value, status | self._gap, self.left == 1)
        self._busy_us = count * wire.character_us
        self._gap = 0 if count else GAP
        if count and self.left > 0:
            self.left -= 1

    def send(self, value: int, status: int, last: bool) -> int:
        """Send or hold a value. Returns its length, or 0 if there was no room for it."""
        if self._cell.void:
            value = OVERFLOW
            status |= GROSS_OVER | NET_OVER
        count = put_value(self._bytes, 0, self._values, value, status, last)
        if self.muted or (self._polled and self.left):
            self._held = count
        elif self._wire.has_room():
            self._wire.put(self._bytes, count)
        else:
            return 0
        return count

    def send_result(self) -> None:
        """The trigger's, which is an overflow if any value in its mean was."""
        chain = self._cell.chain
        status = chain.status | (chain.result_overflows if chain.has_result else 0)
        self.send(chain.take_result(), status, True)

    def select(self) -> None:
        """The cell has been called by its address, and sends the value that it holds."""
        self.muted = False
        if self._held and not self.flowing() and self._wire.has_room():
            self._wire.put(self._bytes, self._held)
        if not (self._polled and self.left):
            self._held = 0
