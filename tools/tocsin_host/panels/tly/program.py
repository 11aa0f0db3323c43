"""Programming a TLY. It acknowledges each word, and reads it back."""

import struct
from collections.abc import Iterator

import serial

from tocsin_host.panels.tly import client as tly
from tocsin_host.panels.tly.words import SAVE, named
from tocsin_host.program.plan import Route, Session, Step
from tocsin_host.project.model import Project

_ATTEMPTS = 5
_FIRST = ("Unit", "dP", "SEnS", "Pr_2", "Out1", "Out2", "Out3", "Out4")  # the others depend on them
_LIMITS = ("SPLL", "SPHL")


def steps(project: Project, route: Route) -> Iterator[Step]:
    words = {name: int(value) for name, (value,) in project.values.items()}
    if not words:
        return

    def step(what: str, place: int, word: int, checked: bool = True) -> Step:
        request = tly.write(place, word, route.address or 1)
        return Step(what, request, request, checked=checked)

    def stored(names: list[str]) -> Iterator[Step]:
        return (step(name, named(name).address, words[name]) for name in names if name in words)

    yield from stored([*_FIRST])
    # The old limits may exclude the new set points, and each other's new values.
    for name, widest in zip(_LIMITS, (-58, 302)):
        if name in words:
            word = named(name).kind.parse(widest, bool(words["dP"]))
            yield step(f"{name}, opened", named(name).address, word, checked=False)
    yield from stored([name for name in words if name not in _FIRST + _LIMITS])
    yield from stored([*_LIMITS])
    yield step("saving", SAVE, 1, checked=False)


class _Session:
    def __init__(self, port: serial.Serial, address: int) -> None:
        self._client = tly.Client(port, address, _ATTEMPTS)

    def begin(self, project: Project) -> None:
        self._client.get("dP")

    def has_alarms(self) -> bool:
        return False

    def send(self, step: Step) -> None:
        self._client.ask(step.command)

    def settle(self) -> None:
        pass

    def holds(self, step: Step) -> bool | None:
        place, word = struct.unpack(">Hh", step.command[2:6])
        return self._client.read(place) == [word]


def session(port: serial.Serial, route: Route) -> Session:
    return _Session(port, route.address or 1)
