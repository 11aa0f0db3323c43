"""A Modbus server on its line: when a request is over, when to reply, and what is an echo.

A request that has waited until more bytes have followed it, or for 100 ms, is dropped. Its master
has moved on, and a reply would collide with another frame or pass for the answer to a later one.
"""

from tocsin.core.buffers import matching
from tocsin.core.ticks import WRAP, elapsed, hold_slow_tasks, pause
from tocsin.core.viper import const
from tocsin.modbus.frames import BROADCAST, LATER, Scanner, is_write, request_length, seal

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from tocsin.core.interfaces import Config, Port, Wiring

    class Responder(Protocol):
        """Both methods return the length of `reply` without its CRC, or 0 if there is none."""

        reply: bytearray

        def read(self, request: bytearray, size: int) -> int:
            """For every request that is no write. LATER means that it must be asked again."""

        async def write(self, request: bytearray, size: int) -> int: ...


_SHORTEST_SILENCE_US = const(1750)
_SPIN_US = const(1200)  # a shorter wait is not worth letting the other tasks run
_SLOW_TURN_US = const(4500)
_WORK_US = const(2000)  # that a reply takes to make
_READ = const(8)  # bytes in a request to read, and no other that is answered at once has more
_STALE_US = const(100_000)
_HOLD_UP_US = const(10_000)  # no master sends again sooner than this
_CHUNK = const(120)  # an ESP32 hands a long frame over in pieces of this size
_ECHO_CHARACTERS = const(15)  # a write's reply and its repeat cannot both pass in this time
_NO_ECHO = const(-1)


class ModbusLink:
    RUNS_ALL = False  # also the requests that are too old to be answered

    def __init__(
        self, server: "Responder", port: "Port", settings: "Config", wiring: "Wiring"
    ) -> None:
        self.scanner = Scanner(settings["address"])
        self.requests = self.exceptions = 0  # in 16 bits
        self._address = settings["address"]
        self.server = server
        self.port = port
        self._ticks_us = wiring.ticks_us
        bits = 9 + (settings["parity"] != "none") + settings["stop"]
        self._character_us = bits * 1_000_000 // settings["baud"]
        # 3.5 characters, and the stop bits: a UART hands a byte over before they have ended.
        half_bits = 7 * max(bits, 11) + 2 * settings["stop"]
        self._gap_us = max(_SHORTEST_SILENCE_US, half_bits * 500_000 // settings["baud"])
        self._silence_us = self._gap_us  # before a reply
        self._unscanned = False  # a silence may still make a request of the bytes in hand
        # The last bytes came between these two moments.
        self._came_after = self.heard_at = wiring.started_us
        self._looked_at = wiring.started_us  # when the port was last found empty
        self.length = self._sent_at = 0
        self._echo_at = _NO_ECHO  # where in the scanner's line one would begin
        self.due = self._just_sent = False
        self._echoes = False  # the transceiver is known to
        port.drops_echo = False  # it could take the start of the next request for one

    async def run(self) -> None:
        server, scanner, port = self.server, self.scanner, self.port
        self.due = False
        while True:
            size = self.receive() or (self._unscanned and self._expect_rest())
            if not size:
                await pause()
                continue
            self.requests = self.requests + 1 & 0xFFFF
            asked_at = self.heard_at
            stale = self._is_stale(size)
            if stale and not (self.RUNS_ALL or scanner.line[0] == BROADCAST):
                length = 0
            elif is_write(scanner.line[1]):
                length = await server.write(scanner.line, size)
                self.take()
            else:
                while (length := server.read(scanner.line, size)) == LATER:
                    await pause()
                    self.take()
            if self._is_followed(size) and elapsed(self.heard_at, asked_at) >= _HOLD_UP_US:
                stale = True
            scanner.drop(0, size)
            if stale or not length:
                await pause()
                continue

            self.exceptions = self.exceptions + (server.reply[1] >> 7) & 0xFFFF
            self.length = seal(server.reply, length)
            self.due = True
            self._send_if_due()
            while self.due:
                await pause()
                if self.take():
                    self._send_if_due()
                else:  # the line does not pause
                    scanner.drop(0, scanner.length())
                    self.due = False
            self.take()  # which lets go of the line now, if a pause could outlast the reply
            while port.sending():
                await pause()
                self.take()
            self.heard_at = self._ticks_us()  # a request that is waiting needs a silence too

    def _expect_rest(self) -> int:
        """Be ready for a request to us that is coming in. Returns its size if it is now whole."""
        missing = _READ - self.scanner.length()
        if not (0 <= missing < _READ and self.scanner.line[0] == self._address):
            return 0
        missing_us = missing * self._character_us
        if 0 < missing_us <= _SPIN_US:
            self._spin(missing_us)
            if size := self.receive():
                return size
        quiet_us = elapsed(self._looked_at, self.heard_at)
        ended = quiet_us > 2 * self._character_us  # so it is a short one, which a silence settles
        due_us = self._gap_us - quiet_us if ended else missing_us + self._silence_us - _WORK_US
        if -_WORK_US < due_us < _SLOW_TURN_US:
            hold_slow_tasks()
        return 0

    def _spin(self, us: int) -> None:
        """Until so long after the last bytes came."""
        ticks_us, heard_at = self._ticks_us, self.heard_at
        while (ticks_us() - heard_at) & WRAP < us:
            pass

    def take(self) -> bool:
        """Hand the port's bytes to the scanner. False if that has no room for them all."""
        port = self.port
        now = self._ticks_us()  # before the look, or a hold-up after it would pass for a silence
        while port.receive():
            self._unscanned = True
            self._came_after = self._looked_at
            now = self._ticks_us()
            self.heard_at = port.heard_at if port.heard_at >= 0 else now
            if not self.scanner.take(port):
                return False
        self._looked_at = now
        return True

    def receive(self) -> int:
        """The size of the request that the scanner's line now starts with, or 0."""
        scanner = self.scanner
        if not self.take() and self._echo_at >= 0:
            scanner.drop(0, scanner.length())
            self._echo_at = _NO_ECHO
        if not self._unscanned:
            return 0
        silent = elapsed(self._looked_at, self.heard_at) >= self._end_of_frame_us()
        if self._echo_at >= 0 and self._hears_echo(self._ticks_us(), silent):
            return 0
        size = scanner.scan(silent)
        self._unscanned = size > 0 or not silent
        return size

    def _end_of_frame_us(self) -> int:
        """The silence that ends the frame in hand."""
        length = self.scanner.length()
        if length >= _CHUNK and length % _CHUNK < 4:
            return self._gap_us + _CHUNK * self._character_us
        return self._gap_us

    def _is_stale(self, size: int) -> bool:
        """Where no interrupt has noted when a request came, it counts as old as it can be."""
        now = self._ticks_us()
        came_at = self.heard_at if self.port.stamped else self._came_after
        if elapsed(now, came_at) >= _STALE_US:
            return True
        return self._is_followed(size) and elapsed(now, self._came_after) >= _HOLD_UP_US

    def _is_followed(self, size: int) -> bool:
        """One byte after a request may be a glitch, as the master lets go of the line."""
        return self.scanner.length() > size + 1

    def _send_if_due(self) -> None:
        """Send the reply at the end of the silence, if that is about to come."""
        left_us = self._silence_us - elapsed(self._ticks_us(), self.heard_at)
        if left_us > _SPIN_US or not self.port.has_room(self.length):
            if 0 < left_us < _SLOW_TURN_US:
                hold_slow_tasks()
            return
        self._spin(self._silence_us)
        if self.port.receive():
            return
        self.port.send(self.server.reply, self.length)
        self._sent_at = self._ticks_us()
        self._echo_at = self.scanner.length()
        self._just_sent = True
        self.due = False

    def _hears_echo(self, now: int, silent: bool) -> bool:
        """True while the line may still turn out to be our own reply. Drops that once it is whole.

        A reply can equal a request, or the start of one. It is an echo if it began before we had
        finished, or if the transceiver has echoed before, or if it is no request.
        """
        scanner = self.scanner
        at = self._echo_at
        size = self.length
        heard = scanner.length() - at
        length = min(heard, size)
        reply = self.server.reply
        if matching(scanner.line, at, reply, 0, length) < length:
            self._echoes = False
        else:
            if self._just_sent:  # a flag, since the ticks come round again
                window_us = _ECHO_CHARACTERS * self._character_us
                self._just_sent = elapsed(now, self._sent_at) < window_us
            doubtful = heard == size and request_length(reply, 0, size) != size
            early = self._just_sent or self.port.overheard
            if heard >= size and (self._echoes or early or (doubtful and silent)):
                self._echoes = True
                scanner.drop(at, at + size)
            elif (doubtful or heard < size) and not (silent and at + heard):
                self._unscanned = self._just_sent or not silent
                return True
        self._echo_at = _NO_ECHO
        return False
