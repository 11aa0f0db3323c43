"""Carries out the commands that the scanner hands on. A bad parameter makes one do nothing."""

from tocsin.core.buffers import copy
from tocsin.core.ticks import elapsed, pause
from tocsin.core.viper import const
from tocsin.panels.qtp03 import scanner as codes
from tocsin.panels.qtp03.buzzer import BEEP_MS
from tocsin.panels.qtp03.data import KEY_CODES, KEYCLICK, LINES, MESSAGE, PRESENCE, ROLES
from tocsin.panels.qtp03.lines import ALL, KEY, NO_CODE
from tocsin.ui.screen import GLYPHS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin.core.interfaces import Port
    from tocsin.panels.qtp03.panel import Qtp03

VERSION = b"2.0"

_ACK = const(0x06)
_NAK = const(0x15)
_DIMMEST = const(3)
_LONGEST_TURN_MS = const(12)  # a host that never pauses must leave time for the rest


class TerminalLink:
    def __init__(self, panel: "Qtp03", port: "Port") -> None:
        self.port = port
        self._panel = panel
        self._data = panel.data
        self._scanner = codes.Scanner(panel.terminal)
        self._reply = bytearray(MESSAGE)
        self._held = 0  # a command that waits, for the EEPROM or for room to reply
        self._key = NO_CODE  # likewise
        # Each is given the parameters, and returns True if it has to wait.
        self._commands: dict[int, Callable[[bytearray], bool | None]] = {
            codes.VERSION: self._version,
            codes.READY: self._ready,
            codes.DIM: self._dim,
            codes.BUZZER: self._buzzer,
            codes.STORE_PRESENCE: self._store_presence,
            codes.READ_PRESENCE: self._read_presence,
            codes.KEY_CODE: self._key_code,
            codes.CLICK_ON: self._click,
            codes.CLICK_OFF: self._click,
            codes.STORE_CLICK_ON: self._store_click,
            codes.STORE_CLICK_OFF: self._store_click,
            codes.GLYPH: self._glyph,
            codes.STORE_GLYPH: self._store_glyph,
            codes.LAST_MESSAGE: self._last_message,
            codes.STORE_MESSAGE: self._store_message,
            codes.READ_MESSAGE: self._read_message,
            codes.SHOW_MESSAGES: self._show_messages,
            codes.SCROLL: self._scroll,
            codes.LINE_ROLE: self._line_role,
            codes.WRITE_LINES: self._write_lines,
            codes.READ_LINES: self._read_lines,
            codes.PRESENTATION: self._presentation,
        }

    async def run(self) -> None:
        while True:
            self._serve()
            await pause()

    def _serve(self) -> None:
        if self._key != NO_CODE:
            self.send_key(self._key)
        port = self.port
        if not (port.receive() or self._held):
            return
        panel = self._panel
        if panel.presenter.greeting:
            panel.presenter.end_greeting()
        scanner = self._scanner
        ticks_ms = panel.device.ticks_ms
        began = ticks_ms()
        while True:
            self._held = command = self._held or scanner.scan(port)
            if command and self._commands[command](scanner.parameters):
                break
            self._held = 0
            if port.start == port.end and (
                elapsed(ticks_ms(), began) >= _LONGEST_TURN_MS or not port.receive()
            ):
                break
        panel.terminal.publish()
        if panel.terminal.rung():
            panel.sounder.blip(BEEP_MS)

    def send_key(self, code: int) -> None:
        self._key = code if self._send_byte(code) else NO_CODE

    def _send_byte(self, byte: int) -> bool:
        """True if there was no room."""
        self._reply[0] = byte
        return self._send(self._reply, 1)

    def _send(self, data: "bytes | bytearray", count: int) -> bool:
        if not self.port.has_room(count):
            return True
        self.port.send(data, count)
        return False

    def _version(self, parameters: bytearray) -> bool:
        return self._send(VERSION, len(VERSION))

    def _ready(self, parameters: bytearray) -> bool:
        store = self._panel.device.store
        return self._send_byte(_NAK if store.down() or store.unsaved() else _ACK)

    def _dim(self, parameters: bytearray) -> None:
        if parameters[0] <= _DIMMEST:
            self._panel.device.screen.dimming = parameters[0]

    def _buzzer(self, parameters: bytearray) -> None:
        if parameters[0] == 0xFF:
            self._panel.sounder.set(parameters[1])

    def _store_presence(self, parameters: bytearray) -> None:
        self._data.put(self._data.options, PRESENCE, parameters)

    def _read_presence(self, parameters: bytearray) -> bool:
        return self._send_byte(self._data.options.data[PRESENCE])

    def _key_code(self, parameters: bytearray) -> None:
        if parameters[0] < LINES:
            self._data.put(self._data.options, KEY_CODES + parameters[0], parameters, 1)
            self._panel.lines.take_roles()

    def _click(self, parameters: bytearray) -> None:
        self._panel.keyclick = self._held & 0xFF == codes.CLICK_ON

    def _store_click(self, parameters: bytearray) -> None:
        self._click(parameters)
        self._data.set_option(KEYCLICK, self._panel.keyclick)

    def _glyph(self, parameters: bytearray) -> None:
        if parameters[0] < GLYPHS:
            self._panel.device.screen.define_glyph(parameters[0], parameters, 1)

    def _store_glyph(self, parameters: bytearray) -> None:
        if parameters[0] < GLYPHS:
            self._glyph(parameters)
            self._data.put(self._data.glyphs, parameters[0], parameters, 1)

    def _last_message(self, parameters: bytearray) -> bool:
        return self._send_byte(self._data.last_message)

    def _store_message(self, parameters: bytearray) -> None:
        if parameters[0] <= self._data.last_message:
            self._data.put(self._data.messages, parameters[0], parameters, 1)

    def _read_message(self, parameters: bytearray) -> bool:
        number = parameters[0]
        if number > self._data.last_message:
            return False
        if not self._data.fetch(number, MESSAGE):
            return True
        copy(self._reply, 0, self._data.messages.data, number * MESSAGE, MESSAGE)
        return self._send(self._reply, MESSAGE)

    def _show_messages(self, parameters: bytearray) -> bool:
        first = parameters[0]
        length = parameters[1] * MESSAGE
        if self._panel.presenter.fits(first, parameters[1]):
            if not self._data.fetch(first, length):
                return True
            self._panel.terminal.draw(self._data.messages.data, first * MESSAGE, length)
        return False

    def _scroll(self, parameters: bytearray) -> bool:
        first = parameters[0]
        length = parameters[1]
        presenter = self._panel.presenter
        if not length or presenter.can_scroll(first, length):
            if not self._data.fetch(first, length):
                return True
            presenter.scroll(first, length)
        return False

    def _line_role(self, parameters: bytearray) -> None:
        if 1 <= parameters[0] <= LINES and parameters[1] <= KEY:
            self._data.put(self._data.options, ROLES + parameters[0] - 1, parameters, 1)
            self._panel.lines.take_roles()

    def _write_lines(self, parameters: bytearray) -> None:
        if parameters[0] <= ALL:
            self._panel.lines.write(parameters[0])

    def _read_lines(self, parameters: bytearray) -> bool:
        levels = self._panel.lines.read()
        return levels < 0 or self._send_byte(levels)

    def _presentation(self, parameters: bytearray) -> None:
        self._panel.presenter.define(parameters[0], parameters, 1)
