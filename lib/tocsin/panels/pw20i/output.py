"""Sends measured values on one line: one, a number of them, or until it is stopped.

A value that comes while the last is still on the line is lost, and the next one's status says so.
That is worked out from the rates, so it does not depend on when the loop comes by.
"""

from tocsin.core.viper import const
from tocsin.panels.pw20i.chain.status import GAP, GROSS_OVER, NET_OVER, OVERFLOW
from tocsin.panels.pw20i.formats import BUS, LONGEST_VALUE, put_value
from tocsin.panels.pw20i.values import ASF, COF, FMD, ICR, TRC

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.pw20i.cell import Cell
    from tocsin.panels.pw20i.wire import Wire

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
