"""Programs the panel from the project file that `tocsin flash` left, and then removes the file.

The file's steps go to a link and a Modbus server of the loader's own, so they take the same way as
a host's commands, whatever the real ports speak. Every step bears repeating: after a power cut the
file is still there, and is applied from its start. docs/install.md has the format.
"""

import os
from binascii import crc32, unhexlify

from tocsin import faults
from tocsin.core.words import LATER
from tocsin.kit import ACTED, AWAITING
from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from tocsin.health import Health
    from tocsin.interfaces import Bytes, Panel
    from tocsin.modbus.common import Common
    from tocsin.storage.store import Store

_HEADING = "tocsin-project 1 %s\n"
_LONGEST_LINE = const(600)  # a damaged file may have no line ends
_MODBUS_REPLY = const(6)  # of a write, without its CRC


class StepPort:
    """The line between one step of the file and the panel's link."""

    def __init__(self) -> None:
        self.idle_at = -1
        self.drops_echo = False
        self.load(b"", b"")

    def load(self, command: bytes, reply: bytes) -> None:
        self.inbox = bytearray(command)
        self.start = 0
        self.end = len(command)
        self.due = reply  # what has yet to be sent

    def receive(self) -> bool:
        return self.start < self.end

    def has_room(self, count: int) -> bool:
        return True

    def send(self, data: "Bytes", count: int) -> None:
        if self.due and data[:count] == self.due:
            self.due = b""

    def sending(self) -> bool:
        return False


class Loader:
    """Adds itself to `links`, the device's, and leaves them when it is done."""

    def __init__(
        self,
        panel: "Panel",
        common: "Common",
        store: "Store",
        health: "Health",
        links: "list[Callable[[], int]]",
    ) -> None:
        self._port = StepPort()
        self._link = panel.link(self._port, {"address": 1})
        self._server = common.server("configure")
        self._heading = (_HEADING % common.name).encode()
        self._store = store
        self._health = health
        self._links = links
        self._taken = False  # the last step got its reply

    def start(self, path: str) -> None:
        job = self._work(path)

        def serve() -> int:
            try:
                return next(job)
            except StopIteration:
                pass
            except (OSError, ValueError) as error:
                print("Tocsin cannot apply %s: %r" % (path, error))
                self._health.lasting |= faults.CONFIG
            self._links.remove(serve)
            return 0

        self._links.append(serve)

    def _work(self, path: str) -> "Iterator[int]":
        heading = self._heading
        store = self._store
        with open(path, "rb") as file:
            if file.readline(_LONGEST_LINE) != heading:
                raise ValueError("another version or panel")
            crc = crc32(heading)
            steps = 0
            line = file.readline(_LONGEST_LINE)
            while line and not line.startswith(b"end "):
                crc = crc32(line, crc)
                steps += 1
                yield 0
                line = file.readline(_LONGEST_LINE)
            if line != ("end %08x\n" % crc).encode() or file.read(1):
                raise ValueError("damaged")

            while not store.ready or (store.ledger and not store.ledger.restored):
                yield 0
            file.seek(len(heading))
            for _ in range(steps):
                yield from self._apply(file.readline(_LONGEST_LINE).split())
        while store.down() or store.unsaved() or store.urgent():
            yield 0
        os.remove(path)

    def _apply(self, fields: list[bytes]) -> "Iterator[int]":
        """One step, and again if the EEPROM failed during it."""
        store = self._store
        way, request, reply = (fields + [b""])[:3]
        while True:
            # One record at a time: a link that acknowledges nothing would drop what has no room.
            while store.down() or store.unsaved():
                yield 0
            if way == b"panel":
                yield from self._command(unhexlify(request), unhexlify(reply))
            elif way == b"modbus":
                yield from self._write(bytearray(unhexlify(request)))
            else:
                raise ValueError("unknown step")
            if not (self._taken or store.down()):
                raise ValueError("step refused")
            yield ACTED
            if self._taken:
                return

    def _command(self, command: bytes, reply: bytes) -> "Iterator[int]":
        port = self._port
        port.load(command, reply)
        while self._link.serve() & AWAITING or port.receive():
            yield ACTED | AWAITING
        self._taken = not port.due

    def _write(self, request: bytearray) -> "Iterator[int]":
        while True:
            size = self._server.run(request, len(request))
            if size != LATER:
                self._taken = size == _MODBUS_REPLY
                return
            yield ACTED | AWAITING
