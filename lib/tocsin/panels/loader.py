"""Programs the panel from the project file that `tocsin flash` left, and then removes the file.

The file's steps go to a link and a Modbus server of the loader's own, so they take the same way as
a host's commands, whatever the real ports speak. Every step bears repeating: after a power cut the
file is still there, and is applied from its start. docs/install.md has the format.
"""

import os
from binascii import crc32, unhexlify

from tocsin.alarms import health as faults
from tocsin.core.viper import const
from tocsin.kit import ACTED, AWAITING
from tocsin.modbus.frames import LATER

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from tocsin.alarms.health import Health
    from tocsin.core.interfaces import Bytes, Panel
    from tocsin.modbus.registers import Common
    from tocsin.panels.visual.annunciator import Annunciator
    from tocsin.storage.store import Store

_HEADING = "tocsin-project 1 %s\n"
_LONGEST_LINE = const(600)  # a damaged file may have no line ends
_MODBUS_REPLY = const(6)  # of a write, without its CRC


class StepPort:
    """The line between one step of the file and the panel's link."""

    def __init__(self) -> None:
        self.heard_at = self.came_at = -1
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


class FirstLevels:
    """Keeps the contacts, as a VISUAL panel finds them at power-on, from its annunciator.

    The old types would make an alarm of a closed contact that the project calls normally closed.
    One that changes meanwhile waits no longer: whatever its type, it has then been in alarm.
    """

    def __init__(self, annunciator: "Annunciator") -> None:
        self._annunciator = annunciator
        self._plain_take = annunciator.take_contact
        self._seen = 0  # a bit for each input
        self._kept: list[tuple[int, int, int]] = []  # index, levels, stamp
        annunciator.take_contact = self._take  # type: ignore[method-assign]

    def release(self) -> None:
        self._annunciator.take_contact = self._plain_take  # type: ignore[method-assign]
        self._pass_on(-1)

    def _take(self, index: int, levels: int, overtakers: int, at_us: int = -1) -> None:
        bit = 1 << index
        if not self._seen & bit:
            self._seen |= bit
            self._kept.append((index, levels, at_us))
            return
        if self._has_changed(index, levels):
            self._pass_on(bit)
            self._plain_take(index, levels, overtakers, at_us)

    def _has_changed(self, index: int, levels: int) -> bool:
        """A glitch is reported too, with the level that it came back to."""
        for other, first, _ in self._kept:
            if other == index:
                return (levels ^ first) >> index & 1 == 1
        return True

    def _pass_on(self, inputs: int) -> None:
        kept = self._kept
        self._kept = [it for it in kept if not inputs >> it[0] & 1]
        for index, levels, at_us in kept:
            if inputs >> index & 1:
                self._plain_take(index, levels, 0, at_us)


class Loader:
    """Adds itself to `chores`, the scheduler's, and leaves them when it is done."""

    def __init__(
        self,
        panel: "Panel",
        common: "Common",
        store: "Store",
        health: "Health",
        chores: "list[Callable[[], int]]",
    ) -> None:
        self._port = StepPort()
        self._link = panel.link(self._port, {"address": 1})
        self._server = common.server("configure")
        self._heading = (_HEADING % common.name).encode()
        self._store = store
        self._health = health
        self._chores = chores
        self._taken = False  # the last step got its reply
        annunciator = getattr(panel, "annunciator", None)
        self._first_levels = FirstLevels(annunciator) if annunciator else None

    def start(self, path: str) -> None:
        job = self._work(path)

        def serve() -> int:
            if self._store.down():
                self._release_inputs()
            try:
                return next(job)
            except StopIteration:
                pass
            except (OSError, ValueError) as error:
                print("Tocsin cannot apply %s: %r" % (path, error))
                self._health.lasting |= faults.CONFIG
            self._release_inputs()
            self._chores.remove(serve)
            return ACTED

        self._chores.append(serve)

    def _release_inputs(self) -> None:
        if self._first_levels:
            self._first_levels.release()
            self._first_levels = None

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
                self._release_inputs()  # the types, if the project has any, are its first step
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
