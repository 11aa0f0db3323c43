"""Carries out a host's commands, one at a time. An OK is sent once its change is in the EEPROM."""

from tocsin.core.buffers import write_decimal
from tocsin.core.ticks import elapsed, hold_slow_tasks, pause
from tocsin.core.viper import const
from tocsin.io.inputs import INPUTS
from tocsin.panels.visual.annunciator import spell_contacts
from tocsin.panels.visual.commands import Commands
from tocsin.panels.visual16x2 import scanner as frames

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Port
    from tocsin.panels.visual.commands import Request
    from tocsin.panels.visual.panel import VisualPanel

_POSITIONS = const(64)
_SPIN_BYTES = const(3)  # at 9600 baud they come sooner than the link's next turn may
_SPIN_US = const(3300)
_OK = const(4)  # bytes: `&`, the command's letter and `OK`


class PercentLink:
    def __init__(self, panel: "VisualPanel", port: "Port", address: int) -> None:
        self.scanner = frames.Scanner(address)
        self._panel = panel
        self.port = port
        self._store = panel.device.store
        self._ticks_us = panel.device.wiring.ticks_us
        self._delay_us = 1000 * panel.device.settings.get("reply_delay_ms", 0)
        self.reply = bytearray(b"&" * frames.LONGEST_REPLY)
        self.commands = commands = Commands(panel)
        self._actions = {
            frames.SHOW: commands.show,
            frames.RESUME: commands.resume,
            frames.RAISE: commands.raise_alarm,
            frames.RESET: commands.reset,
            frames.STORE_FIXED_TEXT: commands.store_fixed_text,
            frames.STORE_TEXT: commands.store_text,
            frames.CONFIGURE: self._configure,
        }

    @property
    def rejected(self) -> int:
        return self.scanner.rejected

    async def run(self) -> None:
        port, scanner = self.port, self.scanner
        while True:
            await pause()
            if not (port.receive() and (scanner.scan(port) or self._expect_rest())):
                continue
            asked_at = self._ticks_us()
            command = scanner.command
            size = self.act(command)
            if size and (command == frames.RAISE or command == frames.RESET):
                await self._store.saved()  # the alarm has come or gone, even if that fails
            elif size and command in frames.STORING and not await self._store.saved():
                size = 0
            if size:
                while not self.ready(asked_at):
                    await pause()
                port.send(self.reply, frames.seal(self.reply, size))

    def _expect_rest(self) -> bool:
        """Be ready for a poll that is coming in. True if it is now whole."""
        port, scanner = self.port, self.scanner
        lacking = scanner.poll_lacks()
        if 0 < lacking <= _SPIN_BYTES:
            began = self._ticks_us()
            while scanner.poll_lacks() and elapsed(self._ticks_us(), began) < _SPIN_US:
                if port.receive() and scanner.scan(port):
                    return True
        if lacking:
            hold_slow_tasks(2)  # until the next byte
        return False

    def ready(self, since: int) -> bool:
        early = self._delay_us and elapsed(self._ticks_us(), since) < self._delay_us
        return not early and self.port.has_room(frames.LONGEST_REPLY)

    def act(self, command: int) -> int:
        """Returns the length of the reply without its BCC, or 0 if a value is out of range."""
        reply = self.reply
        if command == frames.READ_INPUTS:
            size = spell_contacts(reply, 1, self._panel.annunciator.closed)
        elif command == frames.READ_ALARM:
            size = self._read_alarm(self.scanner.number - 1)
        else:
            reply[1] = command
            reply[2] = 0x4F  # O
            reply[3] = 0x4B  # K
            size = _OK if self._actions[command](self.scanner) else 0
        if not size:
            self.scanner.reject()
        return size

    def _read_alarm(self, position: int) -> int:
        if not 0 <= position < _POSITIONS:
            return 0
        engine = self._panel.engine
        write_decimal(
            self.reply, 1, 3, engine.number(position) if position < engine.order.count else 0
        )
        return 4

    def _configure(self, request: "Request") -> bool:
        """On the wire the inputs' types come first, and in the record last."""
        letters = request.line[request.text : request.text + request.size]
        return self.commands.set_parameters(0, letters[INPUTS:] + letters[:INPUTS])
