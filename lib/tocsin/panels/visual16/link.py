"""Carries out a host's commands in their order. One with a value out of range does nothing."""

from tocsin.core.buffers import write_decimal
from tocsin.core.viper import const
from tocsin.kit import ACTED
from tocsin.panels.visual.amending import amend
from tocsin.panels.visual.base import VisualPanel, spell_contacts
from tocsin.panels.visual.parameters import MEMORY, MODE, SIZE, TYPES, VIEW
from tocsin.panels.visual.spelling import take_letter, take_types
from tocsin.panels.visual.texts import FIXED, LINES, line_of
from tocsin.panels.visual16 import scanner as commands
from tocsin.panels.visual16.replies import Replies

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Port

_PARAMETERS = {commands.SET_MODE: MODE, commands.SET_VIEW: VIEW, commands.SET_MEMORY: MEMORY}


class DollarLink:
    def __init__(self, panel: VisualPanel, port: "Port") -> None:
        self._panel = panel
        self._port = port
        self._annunciator = panel.annunciator
        self._scanner = commands.Scanner(panel.kit.settings["charset"] == "latin1")
        self._replies = Replies(port, panel.kit.ticks_ms)
        self._holding = False  # a request that has not run yet; later bytes wait in the port
        self._actions = {
            commands.STORE_TEXT: self._store_text,
            commands.SET_TYPES: self._set_types,
            commands.SET_MODE: self._set_parameter,
            commands.SET_MEMORY: self._set_parameter,
            commands.SET_VIEW: self._set_parameter,
            commands.SHOW: self._show,
            commands.RESUME: panel.viewer.resume,
            commands.RESET: self._reset,
            commands.RAISE: self._raise,
            commands.READ_INPUTS: self._read_inputs,
            commands.READ_ALARMS: self._read_alarms,
        }

    def serve(self) -> int:
        outcome = self._replies.serve() if self._replies.waiting else 0
        if self._port.receive() and not self._holding:
            self._holding = self._scanner.scan(self._port)
        if self._holding and self._can_run():
            self._holding = False
            self._actions[self._scanner.command]()
            return outcome | ACTED
        return outcome

    def _can_run(self) -> bool:
        """Just after power-on, whatever concerns the alarm list waits until that has been read."""
        command = self._scanner.command
        if command == commands.READ_INPUTS:
            return self._replies.has_room()
        if command == commands.SHOW or command == commands.RESUME or command == commands.STORE_TEXT:
            return True
        return self._panel.alarms_known() and (
            command != commands.READ_ALARMS or self._replies.has_room()
        )

    def _store_text(self) -> None:
        request = self._scanner
        if request.number == 0 and request.row < FIXED:
            line = request.row
        elif self._annunciator.valid(request.number) and 1 <= request.row <= LINES:
            line = line_of(request.number, request.row - 1)
        else:
            return
        self._panel.texts.store(line, request.line, request.text, request.size)

    def _set_types(self) -> None:
        draft = self._panel.draft()
        if take_types(draft, self._scanner.line, self._scanner.text):
            amend(self._annunciator, draft, TYPES, SIZE)

    def _set_parameter(self) -> None:
        request = self._scanner
        draft = self._panel.draft()
        parameter = _PARAMETERS[request.command]
        known = take_letter(draft, parameter, request.line[request.text])
        if known and draft[MODE] < len(self._annunciator.numbers):
            amend(self._annunciator, draft, parameter, parameter + 1)

    def _show(self) -> None:
        request = self._scanner
        if 1 <= request.row <= 2:
            viewer = self._panel.viewer
            viewer.show_host_text(request.row - 1, request.line, request.text, request.size)

    def _reset(self) -> None:
        number = self._scanner.number
        if number == commands.ALL:
            self._annunciator.reset_all()
        elif self._annunciator.valid(number):
            self._annunciator.reset(number)

    def _raise(self) -> None:
        if self._annunciator.valid(self._scanner.number):
            self._annunciator.raise_alarm(self._scanner.number)

    def _read_inputs(self) -> None:
        reply = self._replies.draft()
        end = spell_contacts(reply, commands.REPLY_BODY, self._panel.closed)
        self._replies.post(commands.enclose(reply, commands.READ_INPUTS, end))

    def _read_alarms(self) -> None:
        reply = self._replies.draft()
        alarms = self._annunciator.alarms
        end = commands.REPLY_BODY
        for position in range(alarms.order.count):
            write_decimal(reply, end, 2, alarms.number(position))
            end += 2
        self._replies.post(commands.enclose(reply, commands.READ_ALARMS, end))
