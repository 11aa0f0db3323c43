"""The TLY's timing: it replies after three characters, and lets a request take its time."""

from tocsin.core.buffers import crc16
from tocsin.core.ticks import pause
from tocsin.core.viper import const
from tocsin.modbus.frames import request_length, seal
from tocsin.modbus.rtu import ModbusLink

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Config, Port, Wiring
    from tocsin.panels.tly.archive import Archive
    from tocsin.panels.tly.server import TlyServer

_LONGEST_GAP_US = const(20_000)


class TlyLink(ModbusLink):
    RUNS_ALL = True  # it is the panel's own line

    def __init__(
        self, server: "TlyServer", port: "Port", settings: "Config", wiring: "Wiring"
    ) -> None:
        super().__init__(server, port, settings, wiring)
        self._address = settings["address"]
        # A UART hands a byte over before its stop bits have ended.
        self._silence_us = self._character_us * 13 // 4

    def _end_of_frame_us(self) -> int:
        """Only half a request gets the long gap: any other frame would be answered too late."""
        if self._half_heard():
            return _LONGEST_GAP_US + self._character_us
        return ModbusLink._end_of_frame_us(self)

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

    async def run(self) -> None:
        port, server = self._port, self._server
        while True:
            await pause()
            if not self._archive.busy() and port.receive():
                size = await server.write(port.inbox, port.end)
                port.start = port.end
                port.send(server.reply, seal(server.reply, size))
