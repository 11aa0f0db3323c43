"""Programming a VISUAL16X2. It acknowledges each frame, and can read none back."""

from collections.abc import Iterator

import serial

from tocsin.panels.visual.parameters import SIZE
from tocsin_host.errors import UserError
from tocsin_host.lines.wire import NoAnswerError
from tocsin_host.panels.visual.program import Line, letters, lines, parameter_step
from tocsin_host.panels.visual16x2 import client as frames
from tocsin_host.program.plan import Route, Session, Step
from tocsin_host.project.model import Project

_ATTEMPTS = 5


def steps(project: Project, route: Route) -> Iterator[Step]:
    """The parameters go first, since Tocsin 0.1.0 takes only the numbers of its input mode."""
    if (record := project.parameters) is not None:
        command = frames.configure(*letters(record))
        yield parameter_step("the parameters", record, 0, SIZE, command, frames.framed("&sOK"))
    yield from map(_text_step, lines(project))


def _text_step(line: Line) -> Step:
    if line.number is None:
        command, reply = frames.store_fixed_text(line.row, line.stored), "&tOK"
    else:
        command, reply = frames.store_text(line.number, line.row, line.stored), "&TOK"
    return Step(line.what, command, frames.framed(reply), line.registers)


class _Session:
    def __init__(self, port: serial.Serial, route: Route) -> None:
        self._client = frames.Client(port, route.address, _ATTEMPTS)

    def begin(self, project: Project) -> None:
        self._client.inputs()

    def has_alarms(self) -> bool:
        return any(int(self._client.ask(frames.read_alarm(position))) for position in (1, 2))

    def send(self, step: Step) -> None:
        try:
            self._client.ask(step.command)
        except NoAnswerError as error:
            self._client.inputs()  # raises if the panel has fallen silent altogether
            raise UserError(
                f"The panel answers, but does not take {step.what}. Its EEPROM may be too small or "
                "faulty. On a Tocsin panel, also bring the firmware up to date with `tocsin flash`."
            ) from error

    def settle(self) -> None:
        """Each command has had its answer."""

    def holds(self, step: Step) -> bool | None:
        return None


def session(port: serial.Serial, route: Route) -> Session:
    return _Session(port, route)
