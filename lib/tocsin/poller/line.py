"""One exchange on the line: a silence, a frame, and the search for its reply in all that comes.

Bytes wait in the UART while the bus is busy, so a reply is found by its content, not by gaps.
"""

from tocsin.core.buffers import copy, crc16, matching
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.kit import DUE, EXPECTING

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes, Clock, Config, Port
    from tocsin.poller.reads import Read

# The states. An exchange ends in one that is not BUSY.
ANSWERED = const(0)
REFUSED = const(1)
UNANSWERED = const(2)
BUSY = const(4)
_PAUSING = const(4)
_SENDING = const(5)
_LISTENING = const(6)

_SILENCE_US = const(25_000)  # a TLY needs 20 ms after anything that was not for it
_PATIENCE_US = const(100_000)  # with a line that does not fall silent
_NEAR_US = const(3400)  # a transfer on the bus that starts later than this ends too late
_KEPT = const(20)  # bytes in which a reply or an echo may have begun
_ROOM = const(96)
_EXCEPTION = const(5)  # bytes


class Line:
    """`twins` has a read for each kind of reply that several reads share."""

    def __init__(
        self, port: "Port", settings: "Config", ticks_us: "Clock", twins: "list[Read]"
    ) -> None:
        self.state = UNANSWERED
        self._port = port
        self._twins = twins
        self._ticks_us = ticks_us
        bits = 9 + (settings["parity"] != "none") + settings["stop"]
        self._character_us = bits * 1_000_000 // settings["baud"]
        self._silence_us = max(_SILENCE_US, 5 * self._character_us)
        self._heard = bytearray(_ROOM)
        self._length = 0
        self._frame: Bytes = b""
        self._read: Read | None = None
        self._timeout_us = self._rest_us = 0
        self._since = self._heard_at = ticks_us()  # of the state, and of the last byte
        port.drops_echo = False  # it could take the start of the reply for one

    def begin(
        self, frame: "Bytes", read: "Read | None" = None, timeout_ms: int = 0, rest_ms: int = 0
    ) -> None:
        """Without a read, the exchange ends once the frame has gone."""
        self._frame = frame
        self._read = read
        self._timeout_us = 1000 * timeout_ms + (read.size * self._character_us if read else 0)
        self._rest_us = max(1000 * rest_ms, self._silence_us)
        self._since = self._ticks_us()
        self.state = _PAUSING

    def step(self) -> int:
        """Call at every turn, also between exchanges. Returns the flags in `tocsin.kit`."""
        port = self._port
        fresh = port.receive()
        state = self.state
        if not (fresh or state & BUSY):
            return 0
        now = self._ticks_us()
        if fresh:
            self._heard_at = now
            self._gather()
        if state == _PAUSING:
            return self._pause(now)
        if state == _SENDING:
            return self._watch_sending(now)
        if state == _LISTENING:
            self._listen(now)
        return 0

    def _pause(self, now: int) -> int:
        waited_us = elapsed(now, self._since) - self._rest_us
        if elapsed(now, self._heard_at) < self._rest_us and waited_us < _PATIENCE_US:
            return 0
        if not self._port.has_room(len(self._frame)):
            return 0
        self._port.send(self._frame, len(self._frame))
        self._drop(self._length)
        self._since = now
        self.state = _SENDING
        return self._watch_sending(now)

    def _watch_sending(self, now: int) -> int:
        """The line must be let go before the reply starts."""
        left_us = len(self._frame) * self._character_us - elapsed(now, self._since)
        if left_us > 0 or self._port.sending():
            return EXPECTING | DUE if -_NEAR_US < left_us < _NEAR_US else 0
        self._since = self._heard_at = now
        self.state = _LISTENING
        self._listen(now)
        return 0

    def _listen(self, now: int) -> None:
        over = elapsed(now, self._since) >= self._timeout_us
        if self._read and self._length:
            self._search(self._read, over)
        if over and self.state & BUSY:
            self.state = UNANSWERED

    def _gather(self) -> None:
        port = self._port
        if self._length == _ROOM:
            self._drop(_ROOM - _KEPT)
        count = min(port.end - port.start, _ROOM - self._length)
        self._length = copy(self._heard, self._length, port.inbox, port.start, count)
        port.start += count

    def _search(self, read: "Read", last_look: bool) -> None:
        """Look at one place where the reply may be. An echo can start just like it."""
        heard = self._heard
        frame = self._frame
        at = heard.find(frame, 0, self._length)
        if at >= 0:
            self._drop(at, len(frame))
        length = self._length
        at = heard.find(read.mark, read.offset, length) - read.offset
        if at < 0:
            at = heard.find(read.refusal, 0, length) if read.refusal else -1
            if 0 <= at <= length - _EXCEPTION and not crc16(heard, at, at + _EXCEPTION, 0xFFFF):
                self.state = REFUSED
        elif at + read.size <= length:
            count = length - at
            if (
                count < len(frame)
                and matching(heard, at, frame, 0, count) == count
                and not last_look
            ):
                return
            if read.take(heard, at):
                self.state = ANSWERED
                self._drop(at, read.size)
            else:
                self._drop(at, 1)

    def _drop(self, unexpected: int, known: int = 0) -> None:
        """Forget bytes that nobody was waiting for, and `known` more behind them."""
        heard = self._heard
        for read in self._twins if unexpected else ():
            if heard.find(read.mark, 0, unexpected) >= 0:
                read.note_stray()
        count = unexpected + known
        self._length = copy(heard, 0, heard, count, self._length - count)
