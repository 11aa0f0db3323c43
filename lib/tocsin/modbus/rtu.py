"""A Modbus server on its line: when a request is over, when to reply, and what is an echo."""

from tocsin.core.buffers import matching
from tocsin.core.ticks import WRAP, elapsed
from tocsin.core.viper import const
from tocsin.kit import ACTED, AWAITING, DUE, EXPECTING, SOON
from tocsin.modbus.frames import BROADCAST, LATER, Scanner, request_length, seal

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from tocsin.core.interfaces import Config, Port
    from tocsin.kit import Kit

    class Responder(Protocol):
        reply: bytearray

        def run(self, request: bytearray, size: int) -> int:
            """Returns the length of `reply` without its CRC, 0 if there is none, or LATER."""


_SHORTEST_SILENCE_US = const(1750)
_NEAR_US = const(3400)  # a transfer on the bus that starts later than this ends too late
_IMMINENT_US = const(900)  # a turn of the device in which the other port has work
_BRIEF_US = const(2500)  # left of a reply: after a brief transfer, the line is let go in time
_LONG_US = const(4500)  # the same for any transfer
_STEP_US = const(900)  # and for a step on a queued bus
_EARLY = const(4)  # bytes of a request: such a step still ends in time for the reply
_LONGEST_WAIT_US = const(35_000)  # to run a request again that waits for the store
_HURRY_CHECKS = const(100)  # about 5 s
_CHUNK = const(120)  # an ESP32 hands a long frame over in pieces of this size
_ECHO_CHARACTERS = const(15)  # a write's reply and its repeat cannot both pass in this time
_NO_ECHO = const(-1)
_STALE_US = const(100_000)  # a master has given a request up by then
_HOLD_UP_US = const(10_000)  # a master waits at least so long before it sends again

_LISTENING = const(0)
_RUNNING = const(1)
_REPLYING = const(2)  # once the line has been silent
_SENDING = const(3)


class ModbusLink:
    RUNS_ALL = False  # also the requests that are too old to be answered

    def __init__(self, server: "Responder", port: "Port", settings: "Config", kit: "Kit") -> None:
        self.scanner = Scanner(settings["address"])
        self.requests = self.exceptions = 0  # in 16 bits
        self._fast = settings["baud"] > 19200  # a request is shorter than a long transfer
        self._kit = kit
        self._queued = kit.queued
        self._server = server
        self._port = port
        self._address = settings["address"]
        self._ticks_us = kit.wiring.ticks_us
        bits = 9 + (settings["parity"] != "none") + settings["stop"]
        self._character_us = bits * 1_000_000 // settings["baud"]
        # 3.5 characters, and the stop bits: a UART hands a byte over before they have ended.
        half_bits = 7 * max(bits, 11) + 2 * settings["stop"]
        self._silence_us = max(_SHORTEST_SILENCE_US, half_bits * 500_000 // settings["baud"])
        self._pause_us = self._silence_us  # ends a frame, whereas the silence precedes a reply
        self._rerun_us = _LONGEST_WAIT_US
        self._state = _LISTENING
        self._busy = False  # there is something to do even if no byte comes
        self._heard_at = self._run_at = self._sent_at = 0
        self._looked_at = self._came_after = self._asked_after = self._ticks_us()
        self._request_size = self._reply_size = 0
        self._echo_at = _NO_ECHO  # where in the scanner's line one would begin
        self._just_sent = self._unwanted = False
        self._echoes = False  # the transceiver is known to
        port.drops_echo = False  # it could take the start of the next request for one

    def serve(self) -> int:
        port = self._port
        fresh = port.receive()
        now = self._ticks_us()
        if not fresh:
            self._looked_at = now
            if not self._busy:
                return 0
        else:
            self._busy = True
            self._came_after = port.came_at if port.came_at >= 0 else self._looked_at
            self._heard_at = now if port.heard_at < 0 else port.heard_at
            if not self.scanner.take(port):
                self._overflow()
        state = self._state
        if state == _LISTENING:
            return self._listen(now, fresh)
        if state == _RUNNING:
            return self._rerun(now)
        return self._reply(now) if state == _REPLYING else self._watch_sending(now)

    def _overflow(self) -> None:
        """Bytes can wait in the port for requests to be run, but not for the line to pause."""
        if self._state == _REPLYING or self._echo_at >= 0:
            self.scanner.drop(0, self.scanner.length())
            self._echo_at = _NO_ECHO
            if self._state == _REPLYING:
                self._state = _LISTENING
                self._kit.replying = False

    def _listen(self, now: int, fresh: bool) -> int:
        scanner = self.scanner
        length = scanner.length()
        left_us = self._pause_us - elapsed(now, self._heard_at)
        if length >= _CHUNK and length % _CHUNK < 4:
            left_us += _CHUNK * self._character_us
        silent = left_us <= 0
        may_be_echo = self._echo_at >= 0 and self._hears_echo(now, length, silent)
        if (fresh or silent) and not may_be_echo:
            self._request_size = scanner.scan(silent)
            if self._request_size:
                self.requests = self.requests + 1 & 0xFFFF
                if self._fast:
                    self._kit.hurry = _HURRY_CHECKS
                self._asked_after = self._came_after
                if self._abandoned(now, self._request_size) and not self.RUNS_ALL:
                    return self._drop_request()
                return self._run()
            self._busy = not silent
        if not (length and scanner.line[0] == self._address and 0 < left_us < _NEAR_US):
            return 0
        return SOON if self._queued and length <= _EARLY else EXPECTING

    def _abandoned(self, now: int, size: int) -> bool:
        """Whether the master has moved on since the request that the line starts with.

        A reply would then collide with another frame, or pass for the answer to a later request.
        Nobody waits for the reply to a broadcast, so that is never given up.
        """
        scanner = self.scanner
        if scanner.line[0] == BROADCAST and size:
            return False
        waited_us = elapsed(now, self._asked_after)
        followed = scanner.length() > size + 1  # one byte may be a glitch as the master lets go
        return waited_us >= (_HOLD_UP_US if followed else _STALE_US)

    def _drop_request(self) -> int:
        self.scanner.drop(0, self._request_size)
        self._state = _LISTENING
        self._busy = True
        return 0

    def _hears_echo(self, now: int, in_line: int, silent: bool) -> bool:
        """True while the line may still turn out to be our own reply. Drops that once it is whole.

        A reply can equal a request, or the start of one. It is an echo if it began before we had
        finished, or if the transceiver has echoed before, or if it is no request.
        """
        scanner = self.scanner
        at = self._echo_at
        size = self._reply_size
        heard = in_line - at
        length = heard if heard < size else size
        reply = self._server.reply
        if matching(scanner.line, at, reply, 0, length) < length:
            self._echoes = False
        else:
            if self._just_sent:  # a flag, since the ticks come round again
                window_us = _ECHO_CHARACTERS * self._character_us
                self._just_sent = elapsed(now, self._sent_at) < window_us
            doubtful = heard == size and request_length(reply, 0, size) != size
            if heard >= size and (self._echoes or self._just_sent or (doubtful and silent)):
                self._echoes = True
                scanner.drop(at, at + size)
            elif (doubtful or heard < size) and not (silent and at + heard):
                self._busy = self._just_sent or not silent
                return True
        self._echo_at = _NO_ECHO
        return False

    def _rerun(self, now: int) -> int:
        """To run a request again in every turn would slow down the store that it waits for."""
        store = self._kit.store
        starting = store.ledger and not store.ledger.restored
        if starting and self._abandoned(now, self._request_size):
            return self._drop_request()
        if (store.memory.busy or store.awaited) and elapsed(now, self._run_at) < self._rerun_us:
            return AWAITING
        return self._run()

    def _run(self) -> int:
        server = self._server
        if self._state == _LISTENING:
            self._unwanted = self._abandoned(self._ticks_us(), self._request_size)
        self._state = _RUNNING
        size = server.run(self.scanner.line, self._request_size)
        if size == LATER:
            self._run_at = self._ticks_us()
            return ACTED | AWAITING
        self.scanner.drop(0, self._request_size)
        moved_on = self.scanner.length() > 1 and self._abandoned(self._ticks_us(), 0)
        if not size or self._unwanted or moved_on:
            self._state = _LISTENING
            return ACTED
        self.exceptions = self.exceptions + (server.reply[1] >> 7) & 0xFFFF
        self._reply_size = seal(server.reply, size)
        self._state = _REPLYING
        return (ACTED if server.reply[1] > 4 else 0) | self._reply(self._ticks_us())

    def _reply(self, now: int) -> int:
        left_us = self._silence_us - elapsed(now, self._heard_at)
        if left_us > _IMMINENT_US or not self._port.has_room(self._reply_size):
            self._kit.replying = self._fast
            return EXPECTING if left_us < _NEAR_US else 0
        port, reply, size = self._port, self._server.reply, self._reply_size
        began, ticks_us = now, self._ticks_us
        while (now - began) & WRAP < left_us:  # each call or look-up from here on delays the reply
            now = ticks_us()
        port.send(reply, size)
        self._kit.replying = False
        self._sent_at = now
        self._state = _SENDING
        self._echo_at = self.scanner.length()
        self._just_sent = True
        return self._releasing(self._reply_size * self._character_us)

    def _releasing(self, left_us: int) -> int:
        if not -_NEAR_US < left_us < (_BRIEF_US if self._queued else _LONG_US):
            return 0
        return EXPECTING | DUE if left_us < (_STEP_US if self._queued else _BRIEF_US) else SOON

    def _watch_sending(self, now: int) -> int:
        """The line must be let go promptly, and a request that is waiting needs a silence too."""
        left_us = self._reply_size * self._character_us - elapsed(now, self._sent_at)
        if left_us > 0 or self._port.sending():
            return self._releasing(left_us)
        self._state = _LISTENING
        self._heard_at = now
        return self._listen(now, True)
