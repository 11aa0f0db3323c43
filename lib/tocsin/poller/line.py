"""The bytes on the line: the silence before a frame, and the search for a reply in all that comes.

Bytes wait in the UART while other tasks run, so a reply is found by its content, not by gaps.
"""

from tocsin.core.buffers import copy, crc16, matching
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes, Clock, Config, Port
    from tocsin.poller.reads import Read

# What has come of a request.
WAITING = const(0)
ANSWERED = const(1)
REFUSED = const(2)
UNANSWERED = const(3)

_SILENCE_US = const(25_000)  # a TLY needs 20 ms after anything that was not for it
_PATIENCE_US = const(100_000)  # with a line that does not fall silent
_KEPT = const(20)  # bytes in which a reply or an echo may have begun
_ROOM = const(96)
_EXCEPTION = const(5)  # bytes


class Line:
    """`twins` has a read for each kind of reply that several reads share."""

    def __init__(
        self, port: "Port", settings: "Config", ticks_us: "Clock", twins: "list[Read]"
    ) -> None:
        self._port = port
        self._twins = twins
        self._ticks_us = ticks_us
        bits = 9 + (settings["parity"] != "none") + settings["stop"]
        self._character_us = bits * 1_000_000 // settings["baud"]
        self._silence_us = max(_SILENCE_US, 5 * self._character_us)
        self._heard = bytearray(_ROOM)
        self._length = 0
        self._busy_at = self._sent_at = ticks_us()  # when a byte was last on the line; one of ours
        self._waiting_since = -1  # for a silence
        port.drops_echo = False  # it could take the start of the reply for one

    def listen(self) -> int:
        """Take what has come. Call it in every turn. Returns the time."""
        port = self._port
        now = self._ticks_us()  # before the look, or a hold-up after it would pass for a silence
        fresh = port.receive()
        if port.sending():
            now = self._busy_at = self._sent_at = self._ticks_us()
        if fresh:
            now = self._busy_at = self._ticks_us()
            if self._length == _ROOM:
                self._drop(_ROOM - _KEPT)
            count = min(port.end - port.start, _ROOM - self._length)
            self._length = copy(self._heard, self._length, port.inbox, port.start, count)
            port.start += count
        return now

    def try_to_send(self, frame: "Bytes", rest_ms: int = 0) -> bool:
        """Send the frame if the line has been silent for long enough, or never is."""
        now = self.listen()
        if self._waiting_since < 0:
            self._waiting_since = now
        silence_us = max(1000 * rest_ms, self._silence_us)
        silent = elapsed(now, self._busy_at) >= silence_us
        overdue = elapsed(now, self._waiting_since) >= silence_us + _PATIENCE_US
        if not ((silent or overdue) and self._port.has_room(len(frame))):
            return False
        self._drop(self._length)
        self._port.send(frame, len(frame))
        self._busy_at = self._sent_at = now
        self._waiting_since = -1
        return True

    def outcome(self, read: "Read", timeout_ms: int) -> int:
        """What has come of the read's request so far."""
        waited_us = elapsed(self.listen(), self._sent_at)
        over = waited_us >= 1000 * timeout_ms + read.size * self._character_us
        found = self._search(read, over) if self._length and not self._port.sending() else WAITING
        return found or (UNANSWERED if over else WAITING)

    def _search(self, read: "Read", last_look: bool) -> int:
        """Look at one place where the reply may be. An echo can start just like it."""
        heard = self._heard
        request = read.request
        at = heard.find(request, 0, self._length)
        if at >= 0:
            self._drop(at, len(request))
        length = self._length
        at = heard.find(read.mark, read.offset, length) - read.offset
        if at < 0:
            at = heard.find(read.refusal, 0, length) if read.refusal else -1
            whole = 0 <= at <= length - _EXCEPTION
            return REFUSED if whole and not crc16(heard, at, at + _EXCEPTION, 0xFFFF) else WAITING
        count = length - at
        may_be_echo = count < len(request) and matching(heard, at, request, 0, count) == count
        if count < read.size or (may_be_echo and not last_look):
            return WAITING
        if not read.take(heard, at):
            self._drop(at, 1)
            return WAITING
        self._drop(at, read.size)
        return ANSWERED

    def _drop(self, unexpected: int, known: int = 0) -> None:
        """Forget bytes that nobody was waiting for, and `known` more behind them."""
        heard = self._heard
        for read in self._twins if unexpected else ():
            if heard.find(read.mark, 0, unexpected) >= 0:
                read.note_stray()
        count = unexpected + known
        self._length = copy(heard, 0, heard, count, self._length - count)
