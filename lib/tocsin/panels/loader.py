"""Programs the panel from the project file that `tocsin flash` left, and then removes the file.

The file's steps go to a link and a Modbus server of the loader's own, so they take the same way as
a host's commands, whatever the real ports speak. Every step bears repeating: after a power cut the
file is still there, and is applied from its start. docs/install.md has the format.
"""

import asyncio
import os
from binascii import crc32, unhexlify

from tocsin import unload
from tocsin.core.ticks import pause, reported
from tocsin.core.viper import const
from tocsin.panels import open_link
from tocsin.ui.health import CONFIG

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from tocsin.core.interfaces import Bytes, Component, Panel
    from tocsin.modbus import server
    from tocsin.panels import Device
    from tocsin.ui.health import Health

_HEADING = "tocsin-project 1 %s\n"
_LONGEST_LINE = const(600)  # a damaged file may have no line ends
_MODBUS_REPLY = const(6)  # bytes for a write, without the CRC
_PATIENCE = const(30)  # idle turns of the link, after which a step has been refused
_SETTLING = const(2)  # the same, after which a step without a reply has been carried out


class _PortClosedError(Exception):
    pass


class _StepPort:
    """The line between one step of the file and the panel's link."""

    heard_at = -1
    stamped = drops_echo = overheard = closed = False
    reader: object = None  # the link's task

    def __init__(self) -> None:
        self.load(b"", b"")

    def load(self, command: bytes, reply: bytes) -> None:
        self.inbox = bytearray(command)
        self.start = 0
        self.end = len(command)
        self.due = reply  # what has yet to be sent
        self.idle_turns = 0  # in which the link has found nothing more to read

    def receive(self) -> bool:
        """Closing ends the link's task alone: other tasks may look at its port for it."""
        if self.closed and asyncio.current_task() is self.reader:
            raise _PortClosedError
        self.idle_turns += self.start == self.end
        return self.start < self.end

    def has_room(self, count: int) -> bool:
        return True

    def send(self, data: "Bytes", count: int) -> None:
        """A PW20i may send its reply to the step before in the same piece."""
        if self.due and bytes(data[:count]).endswith(self.due):
            self.due = b""

    def sending(self) -> bool:
        return False


class Loader:
    def __init__(self, path: str, panel: "Panel", device: "Device", health: "Health") -> None:
        unload(__name__)  # it is needed once
        self._path = path
        self._port = _StepPort()
        self._panel = panel
        self._link: Component | None = None  # these two are made when a step first needs them
        self._server: server.Server | None = None
        self._device = device
        self._store = device.store
        self._health = health
        device.awaits_input_types = True

    async def run(self) -> None:
        self._port.closed = False
        self._link = None
        try:
            with open(self._path, "rb") as file:
                for _ in range(await self._count_steps(file)):
                    await self._apply(file.readline(_LONGEST_LINE).split())
                    self._device.awaits_input_types = False  # they are the first step, if any
            await self._await_store()
            os.remove(self._path)
        except (OSError, ValueError) as error:
            print("Tocsin cannot apply %s: %r" % (self._path, error))
            self._health.lasting |= CONFIG
        finally:
            self._device.awaits_input_types = False
            self._port.closed = True

    async def _serve(self, link: "Component") -> None:
        self._port.reader = task = asyncio.current_task()
        try:
            await link.run()
        except _PortClosedError:
            pass
        finally:
            reported.pop(task, None)

    async def _count_steps(self, file: "Any") -> int:
        """Check the whole file, and leave it at its first step."""
        heading = (_HEADING % self._device.name).encode()
        if file.readline(_LONGEST_LINE) != heading:
            raise ValueError("another version or panel")
        crc = crc32(heading)
        steps = 0
        line = file.readline(_LONGEST_LINE)
        while line and not line.startswith(b"end "):
            crc = crc32(line, crc)
            steps += 1
            await pause()  # a long line takes a Pico 30 ms
            line = file.readline(_LONGEST_LINE)
        if line != ("end %08x\n" % crc).encode() or file.read(1):
            raise ValueError("damaged")
        file.seek(len(heading))
        return steps

    async def _apply(self, fields: list[bytes]) -> None:
        """One step, and again if the EEPROM failed during it."""
        way, request, reply = (fields + [b""])[:3]
        while True:
            await self._await_store()  # or a link that acknowledges nothing could run out of room
            if way == b"panel":
                taken = await self._command(unhexlify(request), unhexlify(reply))
            elif way == b"modbus":
                frame = bytearray(unhexlify(request))
                taken = await self._modbus().write(frame, len(frame)) == _MODBUS_REPLY
            else:
                raise ValueError("unknown step")
            if taken:
                return
            if not self._store.down():
                raise ValueError("step refused")

    def _modbus(self) -> "server.Server":
        if not self._server:
            from tocsin.modbus.server import CONFIGURE, Server

            providers = () if hasattr(self._panel, "settings") else self._panel.registers()
            self._server = Server(providers, CONFIGURE, self._device.name, self._panel)
            unload("tocsin.modbus.server")
        return self._server

    async def _command(self, command: bytes, reply: bytes) -> bool:
        port = self._port
        if not self._link:
            self._link = open_link(self._panel, port, {"address": 1})
            asyncio.create_task(self._serve(self._link))
        port.load(command, reply)
        while port.idle_turns < (_PATIENCE if port.due else _SETTLING):
            if self._store.unsaved() and not self._store.down() and port.due:
                port.idle_turns = 0
            await pause()
        return not port.due

    async def _await_store(self) -> None:
        while not (self._device.is_open() and await self._store.saved()):
            await pause(10)
