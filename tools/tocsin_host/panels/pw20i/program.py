"""Programming a PW20i. A step ends with `ESR?`, which is answered in every output format."""

from collections.abc import Iterator
from contextlib import suppress

import serial

from tocsin_host.panels.pw20i import client as pw20i
from tocsin_host.panels.pw20i.client import command
from tocsin_host.program.plan import Route, Session, Step
from tocsin_host.project.model import Project, Values

_ATTEMPTS = 5
_ASK, _NO_ERROR, _STOP = pw20i.query("ESR"), b"000" + pw20i.END, command("STP")
_CALIBRATION = ("CWT", "LDW", "LWT")
_CALIBRATING = ", ".join(_CALIBRATION)
_LOCKING = "locking"


def steps(project: Project, route: Route) -> Iterator[Step]:
    values = dict(project.values)
    [password] = values.pop("SPW", (pw20i.FACTORY_PASSWORD,))
    if not values:
        return
    needs_password = not values.keys().isdisjoint(pw20i.PROTECTED)
    yield _step("stopping any stream", _STOP, checked=False, reply=b"")
    if needs_password:
        yield _step("the password", command("SPW", password), checked=False)
    if "LWT" in values:  # it wants the scaling off, and takes effect as a whole
        calibration = (command(name, *values.pop(name)) for name in _CALIBRATION)
        yield _step(_CALIBRATING, command("NOV", 0), *calibration)
    for name in sorted(values, key=lambda name: name == "LFT"):  # which would count the others
        yield _step(name, *_commands(name, values[name]))
    yield _step("saving", command("TDD", 1), checked=False)
    if needs_password:
        wrong = command("SPW", "+" if password == "-" else "-")
        yield _step(_LOCKING, wrong, checked=False, reply=b"")


def _step(what: str, *commands: bytes, checked: bool = True, reply: bytes = _NO_ERROR) -> Step:
    parts = (*commands, _ASK)
    return Step(what, b"".join(parts), reply, checked=checked, parts=parts)


def _commands(name: str, values: tuple[int | str, ...]) -> list[bytes]:
    if name == "LIC":
        return [command(name, *pair) for pair in enumerate(values)]
    if name.startswith("LIV"):
        return [command("LIV", int(name[3]), *values)]
    return [command(name, *values), *[_STOP] * (name == "COF")]


class _Session:
    def __init__(self, port: serial.Serial, address: int) -> None:
        self._client = pw20i.Client(port, address, _ATTEMPTS)
        self._values: Values = {}

    def begin(self, project: Project) -> None:
        self._values = project.values
        self._client.stop()
        self._client.errors()

    def has_alarms(self) -> bool:
        return False

    def send(self, step: Step) -> None:
        if step.checked and self.holds(step):  # a repeat would lose the tare, or count in TCR
            return
        for request in step.parts[:-1]:
            if step.what == _LOCKING:
                with suppress(pw20i.RefusedError):
                    self._client.run(request)
            elif request != _STOP:
                self._client.run(request)

    def settle(self) -> None:
        pass

    def holds(self, step: Step) -> bool | None:
        return all(map(self._holds, step.what.split(", ")))

    def _holds(self, name: str) -> bool:
        client, wanted = self._client, list(self._values[name])
        if name == "ENU":
            return client.get(name).rstrip() == str(wanted[0]).rstrip()
        if name == "IDN":
            return f",{wanted[0]:<15}," in client.get(name)
        if name.startswith("LIV"):
            return client.numbers("LIV", int(name[3]))[1:] == wanted
        return client.numbers(name)[-len(wanted) :] == wanted  # of CWT, the one that was used


def session(port: serial.Serial, route: Route) -> Session:
    return _Session(port, 1 if route.address is None else route.address)
