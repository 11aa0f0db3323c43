"""The TLY's own line, which speaks a subset of Modbus: functions 3 and 6.

It replies after three characters of silence, and allows a gap of 20 ms inside a request.
"""

from tocsin.alarms.events import SETTING
from tocsin.core.buffers import copy, crc16
from tocsin.core.ticks import elapsed, pause
from tocsin.core.viper import const
from tocsin.modbus.frames import (
    BAD_ADDRESS,
    BAD_FUNCTION,
    BAD_VALUE,
    BROADCAST,
    DONE,
    request_length,
    seal,
    word,
)
from tocsin.modbus.rtu import ModbusLink
from tocsin.panels.tly import words
from tocsin.panels.tly.controller import COMPRESSOR
from tocsin.panels.tly.parameters import DP, HOUR_MIN, SPAT, STCL, allows

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Config, Port, Wiring
    from tocsin.panels.tly.archive import Archive
    from tocsin.panels.tly.panel import Tly

_READ = const(3)
_WRITE = const(6)
_REQUEST = const(8)  # bytes, of either
_MOST_WORDS = const(4)
_NO_WORD = const(0x10000)
_SAVE_WAIT_US = const(17_500)  # of the 20 ms within which the manual promises a reply
_COMMANDS = (
    words.START_CYCLE,
    words.START_DEFROST,
    words.END_DEFROST,
    words.ENTER_STANDBY,
    words.LEAVE_STANDBY,
    words.SILENCE,
)


class TlyServer:
    def __init__(self, panel: "Tly") -> None:
        self.reply = bytearray(5 + 2 * _MOST_WORDS)
        self._panel = panel
        self._saved_last = False
        self._controller = panel.controller
        self._settings = panel.settings
        model = panel.device.settings["model"].upper()
        self._identity = ("%-10s%-15s" % (model, model + " TOCSIN")).encode()

    def read(self, request: bytearray, size: int) -> int:
        """Returns the length of `reply` without its CRC, or 0 if there is none."""
        self._saved_last = False
        if request[0] == BROADCAST or request[1] & 0x80:
            return 0
        result = _check(request, size, _READ) or self._read(
            word(request, 2, 0), word(request, 2, 1)
        )
        return self._conclude(request, result, 3 + self.reply[2])

    async def write(self, request: bytearray, size: int) -> int:
        self._saved_last = False
        if request[0] == BROADCAST:
            return 0
        address, value = word(request, 2, 0), (word(request, 2, 1) ^ 0x8000) - 0x8000
        result = _check(request, size, _WRITE)
        if result == DONE:
            result = self._save() if address == words.SAVE else self._write(address, value)
        return self._conclude(request, result, copy(self.reply, 0, request, 0, 6))

    def _conclude(self, request: bytearray, result: int, length: int) -> int:
        reply = self.reply
        copy(reply, 0, request, 0, 2)
        if result == DONE:
            return length
        reply[1] |= 0x80
        reply[2] = result
        return 3

    def _read(self, first: int, count: int) -> int:
        if not 0 < count <= _MOST_WORDS:
            return BAD_VALUE
        reply = self.reply
        reply[2] = 2 * count
        result = DONE
        for place in range(count):
            value = self._word(first + place)
            if value == _NO_WORD:
                return BAD_ADDRESS
            if not self._settings.available(first + place):
                result = words.NOT_READY
            reply[3 + 2 * place] = value >> 8 & 0xFF
            reply[4 + 2 * place] = value & 0xFF
        return result

    def _word(self, address: int) -> int:
        if address == STCL:
            return self._controller.clock.digits()
        if address in self._settings.values:
            return self._settings.read(address)
        if words.NAME <= address < words.IDENTITY_END:
            return self._identity[address - words.NAME]
        if words.OUTPUTS <= address < words.OUTPUTS + 6:
            return self._controller.outputs >> COMPRESSOR + address - words.OUTPUTS & 1
        return self._variable(address)

    def _variable(self, address: int) -> int:
        controller = self._controller
        if address == words.ROOM or address == words.EVAPORATOR:
            return (controller.room if address == words.ROOM else controller.evaporator).word()
        if address == words.DECIMALS:
            return self._settings.values[DP]
        if address == words.STATE:
            return controller.state()
        if address == words.ALARMS:
            return controller.alarms.standing | (words.STARTING if controller.starting else 0)
        return int(controller.contact.closed) if address == words.CONTACT else _NO_WORD

    def _write(self, address: int, value: int) -> int:
        if address in _COMMANDS:
            result = self._command(address) if value == 1 else BAD_VALUE
        elif address == STCL:
            result = self._set_clock(value)
        elif address not in self._settings.values:
            result = BAD_ADDRESS
        elif not self._settings.available(address):
            result = words.NOT_READY
        else:
            result = DONE if self._settings.write(address, value) else BAD_VALUE
        if result == DONE:
            self._panel.take_effect(address)
        return result

    def _command(self, address: int) -> int:
        controller = self._controller
        if address == words.START_CYCLE:
            controller.cycling = True
        elif address == words.START_DEFROST:
            controller.defrost.start()
        elif address == words.END_DEFROST:
            controller.defrost.end()
        elif address == words.SILENCE:
            controller.alarms.silence()
        else:
            controller.standby = address == words.ENTER_STANDBY
        return DONE

    def _set_clock(self, digits: int) -> int:
        row = self._settings.rows[STCL]
        if not allows(HOUR_MIN, row[3], row[4], digits):
            return BAD_VALUE
        self._controller.clock.set(digits)
        self._panel.device.recorder.record(SETTING, STCL - SPAT)
        return DONE

    def _save(self) -> int:
        self._saved_last = self._panel.archive.save()
        return DONE if self._saved_last else words.NOT_READY

    def is_saving(self) -> bool:
        """Whether the last request was a save, and the parameters are not yet safe."""
        return self._saved_last and self._panel.archive.busy()


def _check(request: bytearray, size: int, function: int) -> int:
    if request[1] != function:
        return BAD_FUNCTION
    return DONE if size == _REQUEST else BAD_VALUE


_LONGEST_GAP_US = const(20_000)


class TlyLink(ModbusLink):
    RUNS_ALL = True  # it is the panel's own line

    def __init__(
        self, server: "TlyServer", port: "Port", settings: "Config", wiring: "Wiring"
    ) -> None:
        super().__init__(server, port, settings, wiring)
        # A UART hands a byte over before its stop bits have ended.
        self._usual_silence_us = self._character_us * 13 // 4
        self._is_saving = server.is_saving

    def _send_if_due(self) -> None:
        """The reply to a save waits until the parameters are safe, or as long as it may."""
        self._silence_us = self._usual_silence_us
        if self._is_saving():
            unseen_us = elapsed(self.heard_at, self._came_after)  # for which it may have waited
            self._silence_us = max(self._silence_us, _SAVE_WAIT_US - unseen_us)
        ModbusLink._send_if_due(self)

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


class LoaderLink:
    """For the project loader, which hands over whole requests and waits for each save."""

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
