"""The rp2 port's `machine.I2CTarget` as a `Port`. A read gives a count and then that many bytes.

The port asks for one byte more than the master takes, since it reports the master's closing NAK as
another request. The controller throws that byte away at the next read. So a byte that we offer
leaves our buffer only at the request after it.

If that NAK is served only after the next START, the port reports it as a new read with a single
request. The only other read with a single request is one of the count alone whose NAK is late, and
those two come as a pair. So after an odd number of them, the last byte offered was taken.

Each index has one writer, the interrupt or the task, so neither has to shut the other out.
"""

from array import array

from tocsin.core.viper import const, micropython, ptr8, ptr16

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from tocsin.core.interfaces import Bytes, Config

_RECEIVE_RING = const(2048)  # one place stays empty
_SEND_RING = const(32)
_SEND_LIMIT = const(20)  # as the QTP 03: a master's own buffer may hold no more
_FIFO = const(16)
_INBOX = const(64)
_PADDING = const(0xFF)

# Places in the state.
_RECEIVE_HEAD = const(0)
_RECEIVE_TAIL = const(1)
_SEND_HEAD = const(2)
_SEND_TAIL = const(3)
_REQUESTS = const(4)  # in this read, counted up to 2
_PROMISED = const(5)  # bytes that this read has counted and not yet offered
_OFFERED = const(6)  # 1 if the byte at the tail was the answer to a request
_LATE = const(7)  # 1 after an odd number of reads with a single request
_PLACES = const(8)


class TargetPort:
    heard_at = -1
    stamped = drops_echo = overheard = False

    def __init__(self, target: "Any") -> None:
        self.inbox = bytearray(_INBOX)
        self.start = self.end = 0
        self._target = target
        self._state = array("H", bytes(2 * _PLACES))
        self._state[_REQUESTS] = 2  # a read that is already under way gets padding
        self._received = bytearray(_RECEIVE_RING)
        self._to_send = bytearray(_SEND_RING)
        self._fifo = bytearray(_FIFO)
        self._byte = bytearray(1)
        self._steps = {
            target.IRQ_ADDR_MATCH_READ: self._begin_read,
            target.IRQ_READ_REQ: self._give,
            target.IRQ_WRITE_REQ: self._take,
        }
        self._irq = target.irq()
        target.irq(self._interrupt, sum(self._steps), hard=True)

    def receive(self) -> bool:
        if self.start == self.end:
            self.start = 0
            self.end = _fetch(self._state, self._received, self.inbox)
        return self.start < self.end

    def has_room(self, count: int) -> bool:
        """Always: `send` drops what does not fit, so a master that never reads blocks nothing."""
        return True

    def send(self, data: "Bytes", count: int) -> None:
        _queue(self._state, self._to_send, data, min(count, len(data)))

    def sending(self) -> bool:
        return False

    def close(self) -> None:
        """Let go of the pins. The controller has one object for good, so call this only once."""
        self._target.deinit()

    # These four run in a hard interrupt. They have no branches: MicroPython delivers Ctrl-C at a
    # jump, and a handler that raises before it has answered leaves SCL held low.

    def _interrupt(self, target: object) -> None:
        self._steps[self._irq.flags()]()

    def _begin_read(self) -> None:
        _note_read(self._state)

    def _give(self) -> None:
        self._byte[0] = _answer(self._state, self._to_send)
        self._target.write(self._byte)

    def _take(self) -> None:
        _keep(self._state, self._received, self._fifo, self._target.readinto(self._fifo))


@micropython.viper
def _keep(state: ptr16, ring: ptr8, source: ptr8, count: int) -> int:
    """What does not fit is lost. Holding the clock instead would stop every chip on the bus."""
    head = state[_RECEIVE_HEAD]
    room = (state[_RECEIVE_TAIL] - head - 1) & (_RECEIVE_RING - 1)
    done = 0
    while done < count and done < room:
        ring[(head + done) & (_RECEIVE_RING - 1)] = source[done]
        done += 1
    state[_RECEIVE_HEAD] = (head + done) & (_RECEIVE_RING - 1)
    return done


@micropython.viper
def _fetch(state: ptr16, ring: ptr8, inbox: ptr8) -> int:
    tail = state[_RECEIVE_TAIL]
    count = (state[_RECEIVE_HEAD] - tail) & (_RECEIVE_RING - 1)
    done = 0
    while done < count and done < _INBOX:
        inbox[done] = ring[(tail + done) & (_RECEIVE_RING - 1)]
        done += 1
    state[_RECEIVE_TAIL] = (tail + done) & (_RECEIVE_RING - 1)
    return done


@micropython.viper
def _queue(state: ptr16, ring: ptr8, source: ptr8, count: int) -> int:
    """The head moves once, so a read never counts half a reply."""
    head = state[_SEND_HEAD]
    room = _SEND_LIMIT - ((head - state[_SEND_TAIL]) & (_SEND_RING - 1))
    done = 0
    while done < count and done < room:
        ring[(head + done) & (_SEND_RING - 1)] = source[done]
        done += 1
    state[_SEND_HEAD] = (head + done) & (_SEND_RING - 1)
    return done


@micropython.viper
def _note_read(state: ptr16) -> int:
    if state[_REQUESTS] == 1:
        state[_LATE] = state[_LATE] ^ 1
    state[_REQUESTS] = 0
    return 0


@micropython.viper
def _answer(state: ptr16, ring: ptr8) -> int:
    """The byte for the next request."""
    requests = state[_REQUESTS]
    taken = state[_OFFERED]
    if requests < 2:
        taken &= state[_LATE]  # that offer was made in an earlier read
        state[_REQUESTS] = requests + 1
    tail = (state[_SEND_TAIL] + taken) & (_SEND_RING - 1)
    if requests == 0:  # this may be no read at all, so nothing is settled yet
        count = (state[_SEND_HEAD] - tail) & (_SEND_RING - 1)
        state[_PROMISED] = count
        return count
    state[_SEND_TAIL] = tail
    state[_LATE] = 0
    if state[_PROMISED] == 0:
        state[_OFFERED] = 0
        return _PADDING
    state[_PROMISED] = state[_PROMISED] - 1
    state[_OFFERED] = 1
    return ring[tail]


def target_controller(board: "Config") -> "int | None":
    """The free I2C controller that has `tx` as its SDA and `rx` as its SCL, if there is one.

    Only the rp2 port hands single bytes to Python. Its pins come in groups of four: SDA and SCL of
    I2C0, then of I2C1.
    """
    wiring = board.get("serial")
    if not (wiring and board["chip"].startswith("rp")):
        return None
    number = wiring["tx"] % 4 // 2
    if wiring["tx"] % 2 or wiring["rx"] % 4 != 2 * number + 1:
        return None
    return None if "i2c" in board and board["i2c"]["id"] == number else number
