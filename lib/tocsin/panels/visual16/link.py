"""Carries out a host's commands in their order. One with a value out of range does nothing.

A reply waits out the manual's fixed pause, while later commands are carried out.
"""

from tocsin.core.buffers import write_decimal
from tocsin.core.ticks import elapsed, pause
from tocsin.core.viper import const
from tocsin.panels.visual.annunciator import spell_contacts
from tocsin.panels.visual.commands import Commands
from tocsin.panels.visual.parameters import MEMORY, MODE, TYPES, VIEW
from tocsin.panels.visual16 import scanner as frames

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Clock, Port
    from tocsin.panels.visual.commands import Request
    from tocsin.panels.visual.panel import VisualPanel

_PLACES = const(32)
_PAUSE_US = const(20_000)
_FIRST_PARAMETERS = {
    frames.SET_MODE: MODE,
    frames.SET_VIEW: VIEW,
    frames.SET_MEMORY: MEMORY,
    frames.SET_TYPES: TYPES,
}


class DollarLink:
    def __init__(self, panel: "VisualPanel", port: "Port") -> None:
        self._panel = panel
        self._port = port
        self._scanner = frames.Scanner(panel.device.settings["charset"] == "latin1")
        self._replies = _Replies(port, panel.device.wiring.ticks_us)
        self._commands = commands = Commands(panel)
        self._actions = {
            frames.STORE_TEXT: self._store_text,
            frames.SHOW: commands.show,
            frames.RESUME: commands.resume,
            frames.RESET: commands.reset,
            frames.RAISE: commands.raise_alarm,
        }

    async def run(self) -> None:
        port, scanner, replies = self._port, self._scanner, self._replies
        while True:
            await pause()
            replies.send_due()
            if port.receive() and replies.waiting < _PLACES and scanner.scan(port):
                self._carry_out(scanner.command)

    def _carry_out(self, command: int) -> None:
        request = self._scanner
        if command in self._actions:
            self._actions[command](request)
        elif command in _FIRST_PARAMETERS:
            letters = request.line[request.text : request.text + request.size]
            self._commands.set_parameters(_FIRST_PARAMETERS[command], letters)
        else:
            reply = self._replies.draft()
            if command == frames.READ_INPUTS:
                end = spell_contacts(reply, frames.REPLY_BODY, self._panel.annunciator.closed)
            else:
                end = self._spell_alarms(reply, frames.REPLY_BODY)
            self._replies.post(frames.enclose(reply, command, end))

    def _store_text(self, request: "Request") -> bool:
        commands = self._commands
        return (
            commands.store_text(request) if request.number else commands.store_fixed_text(request)
        )

    def _spell_alarms(self, reply: bytearray, at: int) -> int:
        engine = self._panel.engine
        for position in range(engine.order.count):
            write_decimal(reply, at + 2 * position, 2, engine.number(position))
        return at + 2 * engine.order.count


class _Replies:
    """A ring of the replies that are waiting out their pause."""

    def __init__(self, port: "Port", ticks_us: "Clock") -> None:
        self.waiting = 0
        self._port = port
        self._ticks_us = ticks_us
        self._buffers = [bytearray(frames.LONGEST_REPLY) for _ in range(_PLACES)]
        self._lengths = bytearray(_PLACES)
        self._asked_at = [0] * _PLACES
        self._oldest = 0

    def draft(self) -> bytearray:
        """The buffer for the next reply."""
        return self._buffers[(self._oldest + self.waiting) % _PLACES]

    def post(self, length: int) -> None:
        """Start the draft's pause."""
        place = (self._oldest + self.waiting) % _PLACES
        self._lengths[place] = length
        self._asked_at[place] = self._ticks_us()
        self.waiting += 1

    def send_due(self) -> None:
        place = self._oldest
        due = self.waiting and elapsed(self._ticks_us(), self._asked_at[place]) >= _PAUSE_US
        if due and self._port.has_room(self._lengths[place]):
            self._port.send(self._buffers[place], self._lengths[place])
            self._oldest = (place + 1) % _PLACES
            self.waiting -= 1
