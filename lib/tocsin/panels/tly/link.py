"""The TLY's timing: it replies after three characters, and lets a request take its time."""

from tocsin.core.buffers import crc16
from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.kit import ACTED, AWAITING, EXPECTING, SOON
from tocsin.modbus.frames import LATER, request_length, seal
from tocsin.modbus.rtu import ModbusLink

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Config, Port
    from tocsin.kit import Kit
    from tocsin.panels.tly.archive import Archive
    from tocsin.panels.tly.server import TlyServer

_LONGEST_GAP_US = const(20_000)
_SAVE_WAIT_US = const(13_000)  # of the 20 ms, less a transfer on the bus and the work around it
_NEARLY_WHOLE = const(4)  # bytes


class TlyLink(ModbusLink):
    RUNS_ALL = True  # it is the panel's own line

    def __init__(self, server: "TlyServer", port: "Port", settings: "Config", kit: "Kit") -> None:
        super().__init__(server, port, settings, kit)
        self._rerun_us = 0  # a save is answered on time, safe or not
        self._usual_pause_us = self._pause_us
        # A UART hands a byte over before its stop bits have ended.
        self._silence_us = self._character_us * 13 // 4
        self._tly = server
        self._save_wait_us = max(_SAVE_WAIT_US, self._silence_us)
        self._asked_at = 0

    def _run(self) -> int:
        """The wait for a save counts from the end of its request, whatever is heard after it."""
        server = self._tly
        if not server.saving:
            self._asked_at = self._heard_at
        server.overdue = elapsed(self._ticks_us(), self._asked_at) >= self._save_wait_us
        return super()._run()

    def _listen(self, now: int, fresh: bool) -> int:
        """Only half a request gets the long gap: any other frame would be answered too late."""
        if not self._half_heard():
            self._pause_us = self._usual_pause_us
            return super()._listen(now, fresh)
        self._pause_us = _LONGEST_GAP_US + self._character_us
        outcome = super()._listen(now, fresh) & ~(EXPECTING | SOON)  # that gap's end is not urgent
        flowing = elapsed(now, self._heard_at) < 2 * self._character_us
        return (
            outcome | EXPECTING if flowing and self.scanner.length() >= _NEARLY_WHOLE else outcome
        )

    def _half_heard(self) -> bool:
        line = self.scanner.line
        length = self.scanner.length()
        if not length or line[0] != self._address:
            return False
        wanted = request_length(line, 0, length)
        return length < wanted if wanted else length < 4 or crc16(line, 0, length, 0xFFFF) != 0


class DirectLink:
    """For the loader, which hands over whole requests, and must not go on before a save is safe."""

    def __init__(self, server: "TlyServer", port: "Port", archive: "Archive") -> None:
        self._server = server
        self._port = port
        self._archive = archive

    def serve(self) -> int:
        port = self._port
        server = self._server
        if port.receive():
            size = server.run(port.inbox, port.end)
            if size == LATER:
                return AWAITING
            port.start = port.end
            port.send(server.reply, seal(server.reply, size))
        return AWAITING if self._archive.busy() else ACTED
