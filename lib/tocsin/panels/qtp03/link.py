"""Carries out the commands that the scanner hands on. A bad parameter makes one do nothing.

Commands run in their order. While one waits for the EEPROM or for room to reply, the bytes behind
it stay in the port.
"""

from tocsin.core.buffers import copy
from tocsin.core.ticks import elapsed, pause
from tocsin.core.viper import const
from tocsin.panels.qtp03 import scanner as codes
from tocsin.panels.qtp03.data import KEY_CODES, KEYCLICK, LINES, MESSAGE, PRESENCE, ROLES
from tocsin.panels.qtp03.lines import ALL, KEY, NO_CODE
from tocsin.ui.screen import GLYPHS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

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
        self._key = bytearray((NO_CODE,))  # a key's code that waits for room in the port
        # Each is given the parameters. One that answers fills `_reply` and returns its length.
        self._commands: dict[int, Callable[[bytearray], int | None]] = {
            codes.VERSION: self._version,
            codes.READY: self._ready,
            codes.DIM: self._dim,
            codes.BUZZER: self._buzzer,
            codes.STORE_PRESENCE: self._store_presence,
            codes.READ_PRESENCE: self._read_presence,
            codes.KEY_CODE: self._key_code,
            codes.CLICK_ON: lambda _: self._click(True, False),
            codes.CLICK_OFF: lambda _: self._click(False, False),
            codes.STORE_CLICK_ON: lambda _: self._click(True, True),
            codes.STORE_CLICK_OFF: lambda _: self._click(False, True),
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
        panel, scanner = self._panel, self._scanner
        parameters = scanner.parameters
        ticks_ms = panel.device.ticks_ms
        while True:
            await pause()
            self._offer_key()
            if not self.port.receive():
                continue
            if panel.presenter.greeting:
                panel.presenter.end_greeting()
            began = ticks_ms()
            while self.port.receive() and elapsed(ticks_ms(), began) < _LONGEST_TURN_MS:
                command = scanner.scan(self.port)
                if not command:
                    continue
                while not self._can_run(command, parameters):
                    await self._pause()
                size = self._commands[command](parameters)
                if size:
                    while not self.port.has_room(size):
                        await self._pause()
                    self.port.send(self._reply, size)
            self._publish()

    def send_key(self, code: int) -> None:
        self._key[0] = code
        self._offer_key()

    def _offer_key(self) -> None:
        if self._key[0] != NO_CODE and self.port.has_room(1):
            self.port.send(self._key, 1)
            self._key[0] = NO_CODE

    def _pause(self) -> "Awaitable[None]":
        """For a command that waits. The text before it is shown, and keys are still sent."""
        self._publish()
        self._offer_key()
        self.port.receive()  # which also releases an RS-485 line
        return pause()

    def _publish(self) -> None:
        panel = self._panel
        panel.terminal.publish()
        if panel.terminal.rung():
            panel.beep()

    def _can_run(self, command: int, parameters: bytearray) -> bool:
        """False while its messages are on their way from the EEPROM, or its lines are settling."""
        if command == codes.READ_LINES:
            return not self._panel.lines.settling()
        length = self._text_length(command, parameters)
        return not length or self._data.fetch(parameters[0], length)

    def _text_length(self, command: int, parameters: bytearray) -> int:
        """How many stored characters a command uses, or 0 if its parameters are bad."""
        first = parameters[0]
        count = parameters[1]
        if command == codes.READ_MESSAGE:
            return MESSAGE if first <= self._data.last_message else 0
        if command == codes.SHOW_MESSAGES:
            return count * MESSAGE if self._panel.presenter.fits(first, count) else 0
        if command == codes.SCROLL:
            return count if self._panel.presenter.can_scroll(first, count) else 0
        return 0

    def _answer(self, byte: int) -> int:
        self._reply[0] = byte
        return 1

    def _version(self, parameters: bytearray) -> int:
        return copy(self._reply, 0, VERSION, 0, len(VERSION))

    def _ready(self, parameters: bytearray) -> int:
        store = self._panel.device.store
        return self._answer(_NAK if store.down() or store.unsaved() else _ACK)

    def _dim(self, parameters: bytearray) -> None:
        if parameters[0] <= _DIMMEST:
            self._panel.device.screen.dimming = parameters[0]

    def _buzzer(self, parameters: bytearray) -> None:
        if parameters[0] == 0xFF:
            self._panel.sounder.set(parameters[1])

    def _store_presence(self, parameters: bytearray) -> None:
        self._data.put(self._data.options, PRESENCE, parameters)

    def _read_presence(self, parameters: bytearray) -> int:
        return self._answer(self._data.options.data[PRESENCE])

    def _key_code(self, parameters: bytearray) -> None:
        if parameters[0] < LINES:
            self._data.put(self._data.options, KEY_CODES + parameters[0], parameters, 1)
            self._panel.lines.take_roles()

    def _click(self, on: bool, stored: bool) -> None:
        self._panel.keyclick = on
        if stored:
            self._data.set_option(KEYCLICK, on)

    def _glyph(self, parameters: bytearray) -> None:
        if parameters[0] < GLYPHS:
            self._panel.device.screen.define_glyph(parameters[0], parameters, 1)

    def _store_glyph(self, parameters: bytearray) -> None:
        if parameters[0] < GLYPHS:
            self._glyph(parameters)
            self._data.put(self._data.glyphs, parameters[0], parameters, 1)

    def _last_message(self, parameters: bytearray) -> int:
        return self._answer(self._data.last_message)

    def _store_message(self, parameters: bytearray) -> None:
        if parameters[0] <= self._data.last_message:
            self._data.put(self._data.messages, parameters[0], parameters, 1)

    def _read_message(self, parameters: bytearray) -> int:
        length = self._text_length(codes.READ_MESSAGE, parameters)
        return copy(self._reply, 0, self._data.messages.data, parameters[0] * MESSAGE, length)

    def _show_messages(self, parameters: bytearray) -> None:
        length = self._text_length(codes.SHOW_MESSAGES, parameters)
        self._panel.terminal.draw(self._data.messages.data, parameters[0] * MESSAGE, length)

    def _scroll(self, parameters: bytearray) -> None:
        if not parameters[1] or self._text_length(codes.SCROLL, parameters):
            self._panel.presenter.scroll(parameters[0], parameters[1])

    def _line_role(self, parameters: bytearray) -> None:
        if 1 <= parameters[0] <= LINES and parameters[1] <= KEY:
            self._data.put(self._data.options, ROLES + parameters[0] - 1, parameters, 1)
            self._panel.lines.take_roles()

    def _write_lines(self, parameters: bytearray) -> None:
        if parameters[0] <= ALL:
            self._panel.lines.write(parameters[0])

    def _read_lines(self, parameters: bytearray) -> int:
        return self._answer(self._panel.lines.read())

    def _presentation(self, parameters: bytearray) -> None:
        self._panel.presenter.define(parameters[0], parameters, 1)
