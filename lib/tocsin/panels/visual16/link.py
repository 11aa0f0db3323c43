"""Carries out a host's commands in their order. One with a value out of range does nothing.

A reply waits out the manual's fixed pause, while later commands are carried out. The slow tasks
are held at both ends of that pause, which they would otherwise stretch.
"""

from tocsin.core.buffers import write_decimal
from tocsin.core.ticks import elapsed, hold_slow_tasks, pause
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
_NEAR_US = const(6500)  # a slow task's turn could delay a reply that is due so soon
_SPIN_US = const(1200)  # a shorter wait is not worth letting the other tasks run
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
            if replies.waiting:
                replies.send_if_due()
            if port.receive() and replies.waiting < _PLACES:
                if scanner.scan(port):
                    self._carry_out(scanner.command, self._ticks_us())
                elif scanner.is_in_poll():
                    hold_slow_tasks(4)  # until the next byte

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

    def send_if_due(self) -> None:
        """Send the oldest reply at the end of its pause, if that is about to come."""
        place = self._oldest
        left_us = _PAUSE_US - self._waited_us()
        if left_us <= _SPIN_US and self._port.has_room(self._lengths[place]):
            while self._waited_us() < _PAUSE_US:
                pass
            self._port.send(self._buffers[place], self._lengths[place])
            self._oldest = (place + 1) % _PLACES
            self.waiting -= 1
        elif 0 < left_us < _NEAR_US:
            hold_slow_tasks()

    def _waited_us(self) -> int:
        return elapsed(self._ticks_us(), self._asked_at[self._oldest])
