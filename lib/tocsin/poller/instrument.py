"""Which of an instrument's reads is due, and whether a reply can be trusted. There is no I/O here.

A Modbus reply does not name its register. Reads whose replies look alike are twins, and a late or
doubled reply to one could pass for the reply to another. A reply is taken to come, if at all,
within four time-outs. Three rules keep twins apart:

- After a time-out, no twin of that read is asked until its reply can no longer come.
- After a reply that nobody was waiting for, that holds for every twin's next request.
- Otherwise a reply starts or ends an alarm only when two more in a row agree with it.

A read that fails is the first to be asked in the instrument's next turn, so no pattern of lost
replies can starve it.
"""

from tocsin.core.ticks import earlier, elapsed
from tocsin.core.viper import const
from tocsin.poller.line import ANSWERED, UNANSWERED
from tocsin.poller.reads import LOST

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.poller.reads import Read

_LATEST_TIMEOUTS = const(4)
_TWIN_AGREEMENT = const(3)  # replies
_REST_MS = const(120)  # slow devices ignore a request for up to 100 ms after their reply
_RESTFUL_SWEEPS = const(100)


class Instrument:
    """A sweep asks each read once. It takes one turn, or more if a request fails."""

    def __init__(self, reads: "list[Read]", timeout_ms: int, now_ms: int) -> None:
        self.reads = reads
        self.timeout_ms = timeout_ms
        self.silent = False  # a read has been lost by time-outs, and nothing has come since
        self._latest_ms = _LATEST_TIMEOUTS * timeout_ms
        self._next = 0
        self._left = 0  # reads of this sweep
        self._repeats = 0  # of the next read, for agreement
        self._answered = False  # the last request was
        self._restful = 0  # sweeps for which it is given a rest before each request
        self._dice = 1
        for read in reads:
            read.twins = [it for it in reads if it is not read and it.mark == read.mark]
            read.asked_at = earlier(now_ms, self._latest_ms)

    def lost(self) -> bool:
        for read in self.reads:
            if read.misses == LOST:
                return True
        return False

    def begin_turn(self) -> None:
        """Each sweep starts with the last read of the one before, so the order keeps changing."""
        if not self._left:
            self._left = len(self.reads)
            self._next = (self._next - 1) % len(self.reads)
            self._restful = max(self._restful - 1, 0)

    def due(self, now_ms: int) -> "Read | None":
        """The read to ask now, or None if the turn is over."""
        read = self.reads[self._next]
        return read if self._left and not self._twin_may_answer(read, now_ms, 1) else None

    def rest_ms(self) -> int:
        """How long the line must be silent before the next request, beyond the usual."""
        return _REST_MS if self._restful and self._answered else 0

    def conclude(self, read: "Read", outcome: int, now_ms: int) -> bool:
        """Take the outcome of the due read's request. False if that ends the turn."""
        if read.caution and elapsed(now_ms, read.asked_at) >= self._latest_ms:
            read.caution -= 1
        read.asked_at = now_ms
        if outcome == ANSWERED:
            self._take_answer(read, now_ms)
            return True
        was_lost = read.misses == LOST
        if self._answered and not was_lost:
            self._restful = _RESTFUL_SWEEPS
        self._answered = False
        read.note(False)
        if outcome == UNANSWERED:
            read.caution = max(read.caution, 1)
            if read.misses == LOST and not was_lost:
                self.silent = True
                for other in self.reads:
                    other.fresh = False
                    other.tell_followers(0)
        else:
            self.silent = False
        read.tell_followers(0)
        if read.misses == LOST and self._toss():
            self._move_on()
        return was_lost and outcome != UNANSWERED

    def _take_answer(self, read: "Read", now_ms: int) -> None:
        self.silent = False
        self._answered = True
        if self._twin_may_answer(read, now_ms, 1):
            return  # a stray reply has come since the request was chosen
        read.note(True)
        agreement = read.agreement
        if self._twin_may_answer(read, now_ms, 0):
            agreement = _TWIN_AGREEMENT
        self._repeats += 1
        if read.tell_followers(agreement) or self._repeats >= agreement:
            self._move_on()

    def _twin_may_answer(self, read: "Read", now_ms: int, caution: int) -> bool:
        """Whether a twin with at least so much caution has been asked too recently."""
        for twin in read.twins:
            if twin.caution >= caution and elapsed(now_ms, twin.asked_at) < self._latest_ms:
                return True
        return False

    def _move_on(self) -> None:
        self.reads[self._next].forget_agreement()
        self._next = (self._next + 1) % len(self.reads)
        self._left -= 1
        self._repeats = 0

    def _toss(self) -> bool:
        """A lost read gives way by chance, since any fixed rule could keep step with the losses."""
        self._dice = self._dice * 75 % 65537
        return self._dice & 0x100 != 0
