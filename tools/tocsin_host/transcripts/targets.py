"""What requests are played against: a real port, or a simulated panel in virtual time."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Protocol

import serial

from tocsin_host.config import Config
from tocsin_host.errors import UserError
from tocsin_host.lines.wire import Wire
from tocsin_host.rig import Rig, VirtualRig
from tocsin_host.rig.line import frame_ns
from tocsin_host.transcripts.steps import Action

READ_TIMEOUT_S = 0.005  # for the port of a `RealPort`

_BOOT_MS = 500
_SLICE_MS = 2
_CONTACT_MS = 50  # for the debounce, and the panel's reaction


class Target(Protocol):
    character_ms: float

    def now_ms(self) -> float: ...
    def send(self, data: bytes) -> None: ...
    def receive(self) -> bytes:
        """Lets a few milliseconds pass at most."""


class RealPort:
    """With `echo`, the adapter hands back all that is sent, and that is dropped."""

    def __init__(self, port: serial.Serial, echo: bool = False) -> None:
        self.wire = Wire(port)
        self.character_ms = 1000 * self.wire.line_time_s(1)
        self._echo = echo
        self._echo_due = 0
        self.wire.read_waiting()

    def now_ms(self) -> float:
        return 1000 * monotonic()

    def send(self, data: bytes) -> None:
        self.wire.write(data)
        self._echo_due += len(data) * self._echo

    def receive(self) -> bytes:
        data = self.wire.read_some()
        dropped = min(self._echo_due, len(data))
        self._echo_due -= dropped
        return data[dropped:]


class Simulated:
    def __init__(self, rig: Rig, config: Config, port: str) -> None:
        self.character_ms = frame_ns(config["ports"][port]) / 1e6
        self._rig = rig
        self._port = port

    def now_ms(self) -> float:
        return self._rig.now_us() / 1000

    def send(self, data: bytes) -> None:
        self._rig.send(data, self._port)

    def receive(self) -> bytes:
        self._rig.run(_SLICE_MS)
        return self._rig.receive(self._port)

    def act(self, action: Action) -> float:
        """Returns how many milliseconds the panel needs to notice."""
        if action.kind == "power":
            self._rig.power(action.on)
            return _BOOT_MS if action.on else _CONTACT_MS
        if action.kind == "input":
            self._rig.set_input(int(action.name), action.on)
        elif action.kind == "signal":
            self._set_signal(action)
        else:
            self._rig.set_key(action.name, action.on)
        return _CONTACT_MS

    def _set_signal(self, action: Action) -> None:
        if action.name not in self._rig.state()["signals"]:
            raise UserError(f"Line {action.line}: this panel has no signal {action.name}.")
        self._rig.set_signal(action.name, action.value)

    def look(self, name: str) -> str:
        state = self._rig.state()
        if not name.isdecimal():
            return "on" if state[name] else "off"
        rows: list[str] = state["lines"]
        return rows[int(name) - 1].strip() if int(name) <= len(rows) else "(no such row)"


@contextmanager
def simulate(
    config: Config, port: str, eeprom: bytes | None = None, closed: Iterable[int] = ()
) -> Iterator[Simulated]:
    """A panel that has been switched on with the contacts in `closed` closed, and is in service."""
    with TemporaryDirectory() as folder:
        Path(folder, "config.json").write_text(json.dumps(config), "utf-8")
        rig = VirtualRig(folder, eeprom)
        try:
            for number in closed:
                rig.set_input(number, True)
            rig.power(True)
            rig.run(_BOOT_MS)
            yield Simulated(rig, config, port)
        finally:
            rig.close()
