"""Carries out a host's commands in their order. One with a value out of range does nothing.

A reply waits out the manual's fixed pause, while later commands are carried out. Both ends of that
pause are also looked out for before each transfer on the bus, which would otherwise stretch it.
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
_NO_REQUEST = const(-1)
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
        self._ticks_us = panel.device.wiring.ticks_us
        self._replies = _Replies(port, self._ticks_us)
        self._asked_at = _NO_REQUEST  # of the one that the scanner holds
        self._commands = commands = Commands(panel)
        self._actions = {
            frames.STORE_TEXT: self._store_text,
            frames.SHOW: commands.show,
            frames.RESUME: commands.resume,
            frames.RESET: commands.reset,
            frames.RAISE: commands.raise_alarm,
        }

    async def run(self) -> None:
        before_transfer = self._panel.device.wiring.before_transfer
        before_transfer[self] = self._watch_line
        try:
            while True:
                await pause()
                self._watch_line(0)
                asked_at, self._asked_at = self._asked_at, _NO_REQUEST
                if asked_at != _NO_REQUEST:
                    self._carry_out(self._scanner.command, asked_at)
        finally:
            del before_transfer[self]

    def _watch_line(self, away_us: int) -> None:
        """`away_us` is how long it will be until the next look."""
        port, replies = self._port, self._replies
        replies.send_due(away_us)
        if self._asked_at != _NO_REQUEST:
            return
        if port.receive() and replies.waiting < _PLACES and self._scanner.scan(port):
            self._asked_at = self._ticks_us()

    def _carry_out(self, command: int, asked_at: int) -> None:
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
            self._replies.post(frames.enclose(reply, command, end), asked_at)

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

    def post(self, length: int, asked_at: int) -> None:
        """Start the draft's pause."""
        place = (self._oldest + self.waiting) % _PLACES
        self._lengths[place] = length
        self._asked_at[place] = asked_at
        self.waiting += 1

    def send_due(self, within_us: int) -> None:
        """Send the oldest reply at the end of its pause, if that comes within this time."""
        place = self._oldest
        due = self.waiting and self._waited_us() + within_us >= _PAUSE_US
        if due and self._port.has_room(self._lengths[place]):
            while self._waited_us() < _PAUSE_US:
                pass
            self._port.send(self._buffers[place], self._lengths[place])
            self._oldest = (place + 1) % _PLACES
            self.waiting -= 1

    def _waited_us(self) -> int:
        return elapsed(self._ticks_us(), self._asked_at[self._oldest])
