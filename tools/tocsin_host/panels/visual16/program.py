"""Programming a VISUAL16. It acknowledges nothing, so polls show that it is still listening."""

from collections.abc import Iterator

import serial

from tocsin.panels.visual.parameters import MEMORY, MODE, SIZE, TYPES, VIEW
from tocsin_host.errors import UserError
from tocsin_host.panels.visual.program import Line, letters, lines, parameter_step
from tocsin_host.panels.visual16 import client as commands
from tocsin_host.program.plan import Route, Session, Step
from tocsin_host.project.model import Project

_ATTEMPTS = 5
_COMMANDS_PER_POLL = 16


def steps(project: Project, route: Route) -> Iterator[Step]:
    if (record := project.parameters) is not None:
        types, mode, view, memory = letters(record)
        yield parameter_step("the input types", record, TYPES, SIZE, commands.set_types(types))
        for what, at, command in (
            ("the input mode", MODE, commands.set_mode(mode)),
            ("the display mode", VIEW, commands.set_view(view)),
            ("the alarm memory", MEMORY, commands.set_memory(memory)),
        ):
            yield parameter_step(what, record, at, at + 1, command)
    yield from map(_text_step, lines(project))


def _text_step(line: Line) -> Step:
    try:
        if line.number is None:
            command = commands.store_fixed_text(line.row, line.stored)
        else:
            command = commands.store_text(line.number, line.row, line.stored)
    except UserError:
        return line.over_modbus("a command cannot hold a $ or a lone parenthesis")
    return Step(line.what, command, registers=line.registers)


class _Session:
    def __init__(self, port: serial.Serial) -> None:
        self._client = commands.Client(port, _ATTEMPTS)
        self._unconfirmed = 0

    def begin(self, project: Project) -> None:
        self.settle()

    def has_alarms(self) -> bool:
        return bool(self._client.alarms())

    def send(self, step: Step) -> None:
        if self._unconfirmed == _COMMANDS_PER_POLL:
            self.settle()
        self._client.send(step.command)
        self._unconfirmed += 1

    def settle(self) -> None:
        self._client.inputs()
        self._unconfirmed = 0

    def holds(self, step: Step) -> bool | None:
        return None


def session(port: serial.Serial, route: Route) -> Session:
    return _Session(port)
