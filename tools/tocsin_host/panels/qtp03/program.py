"""Programming a QTP 03. It acknowledges nothing, but reads every message back."""

from collections.abc import Iterator

import serial

from tocsin_host.errors import UserError
from tocsin_host.panels.qtp03 import client as codes
from tocsin_host.program.plan import Route, Session, Step
from tocsin_host.project.model import Project

# After a lost byte, a command takes the next queries as its missing bytes.
_ATTEMPTS = 5
_NUMBER = 3  # its place in the command, with the text behind it


def steps(project: Project, route: Route) -> Iterator[Step]:
    for number, (text, *_) in sorted(project.messages.items()):
        yield Step(f"message {number}", codes.store_message(number, text))


class _Session:
    def __init__(self, port: serial.Serial) -> None:
        self._client = codes.Client(port, _ATTEMPTS)

    def begin(self, project: Project) -> None:
        self._client.wait_until_ready()
        highest = max(project.messages, default=0)
        if highest > (last := self._client.last_message()):
            raise UserError(
                f"The project has message {highest}, and this terminal's last is {last}. "
                "Nothing was sent."
            )

    def has_alarms(self) -> bool:
        return False

    def send(self, step: Step) -> None:
        if not self.holds(step):  # an original would wear its EEPROM for nothing
            self._client.store(step.command)

    def settle(self) -> None:
        self._client.wait_until_ready()

    def holds(self, step: Step) -> bool | None:
        return self._client.message(step.command[_NUMBER]) == step.command[_NUMBER + 1 :]


def session(port: serial.Serial, route: Route) -> Session:
    return _Session(port)
