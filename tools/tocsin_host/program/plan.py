"""A project as steps: in the panel's own commands, or in Modbus where only that can carry them.

The `program.py` in each panel's folder fits `Planner`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol, cast

from tocsin_host.config.panels import panel_module
from tocsin_host.project.model import Project, Registers

if TYPE_CHECKING:
    import serial


@dataclass(frozen=True)
class Step:
    """One thing to store. Every step bears repeating."""

    what: str  # for people: "message 7, line 2"
    command: bytes = b""  # in the panel's own protocol, or empty if that cannot carry it
    reply: bytes = b""  # that acknowledges the command, if any does
    registers: Registers | None = None  # the same in the Modbus map
    why_modbus: str = ""  # if there is no command
    checked: bool = True  # False if it only serves the others, and leaves nothing to read back
    parts: tuple[bytes, ...] = ()  # the command's own, if it is several. The last gets the reply


@dataclass(frozen=True)
class Route:
    """The ways to the panel."""

    legacy: bool = True
    modbus: bool = True
    address: int | None = None  # for a protocol whose frames may carry one


class Session(Protocol):
    """A panel on its own line. A silent one is a `UserError`."""

    def begin(self, project: Project) -> None:
        """Make sure that the panel is there and can take the project. Stores nothing."""

    def has_alarms(self) -> bool: ...

    def send(self, step: Step) -> None:
        """Send a command, at a pace that the original keeps up with."""

    def settle(self) -> None:
        """Return once the panel has shown that it is past all that was sent."""

    def holds(self, step: Step) -> bool | None:
        """Whether the panel holds what the step stores. None if its protocol cannot tell."""


class Planner(Protocol):
    def steps(self, project: Project, route: Route) -> Iterable[Step]: ...
    def session(self, port: "serial.Serial", route: Route) -> Session: ...


def planner(panel: str) -> Planner:
    return cast("Planner", panel_module(panel, "program"))


def plan(project: Project, route: Route) -> list[Step]:
    """A panel's settings go before its texts, so that the alarms work as soon as they can.

    The old schedule then also has given up the lines that a new text may need.
    """
    steps = list(planner(project.config["panel"]).steps(project, route))
    if not route.legacy:
        steps = [replace(step, command=b"", reply=b"") for step in steps]
    first = [it for it in steps if it.registers and it.registers.block == "parameters"]
    settings = [
        Step(it.what, registers=it, why_modbus="the panel's own protocol has no command for it")
        for it in project.registers
    ]
    rest = sorted((it for it in steps if it not in first), key=lambda step: not step.command)
    return first + settings + rest
