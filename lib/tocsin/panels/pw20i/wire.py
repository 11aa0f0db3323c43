"""The load cell's end of a line: a buffer of replies, and when they may be sent.

The original has four wires, and a Tocsin board may have two. On two wires:

- A reply waits until the host has paused, so that it does not collide with the host's next command.
- Some transceivers echo what is sent. The first reply shows whether this one does. If it does not,
  the port stops dropping echoes, or it could take a host's byte for one.
"""

from tocsin.core.buffers import copy
from tocsin.core.ticks import elapsed, hold_slow_tasks
from tocsin.core.viper import const
from tocsin.panels.pw20i.values import AS_BUILT

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes, Config, Port, Wiring

_OUTBOX = const(160)
_LONGEST_REPLY = const(40)
_LONGEST_PAUSE_US = const(7000)
_PARITIES = ("none", "even")


class Wire:
    def __init__(self, wiring: "Wiring", port: "Port", settings: "Config") -> None:
        self._built = settings
        self.count = 0  # in the outbox
        self._outbox = bytearray(_OUTBOX)
        self._wiring = wiring
        self._ticks_us = wiring.ticks_us
        self._name = "serial" if port is wiring.ports.get("serial") else "rs485"
        self._half_duplex = port.drops_echo
        self._heard_at = -1  # in µs, when the host's last byte came; -1 once it has paused
        self._probing = False  # a reply is on the line, and may yet come back as an echo
        self._take(port, settings["baud"], int(settings["parity"] != "none"))

    def receive(self) -> bool:
        """True if the port has bytes to use. Call it often: it also releases an RS-485 line."""
        port = self.port
        known = port.start < port.end
        fresh = port.receive()
        if fresh and self._half_duplex and not known:
            self._heard_at = self._ticks_us()
        if self._probing and not port.sending():
            self._probing = False
            port.drops_echo = port.overheard
        return fresh

    def has_room(self) -> bool:
        return self.count <= _OUTBOX - _LONGEST_REPLY

    def put(self, data: "Bytes", count: int) -> None:
        """Queue a reply that `has_room` has allowed."""
        self.count = copy(self._outbox, self.count, data, 0, count)

    def send_now(self) -> None:
        """Send what is queued, whoever else is talking."""
        port = self.port
        count = self.count
        if count and port.has_room(count):
            self._probing = port.drops_echo
            port.send(self._outbox, count)
            self.count = 0
            if self._probing:
                self.receive()  # let the line go in time, or a quick host would pass for an echo

    def flush(self) -> None:
        """Send what is queued once the line is free."""
        if self._heard_at >= 0 and elapsed(self._ticks_us(), self._heard_at) >= self._pause_us:
            self._heard_at = -1
        if self._heard_at < 0 or not self.has_room():
            self.send_now()
        elif self.count:
            hold_slow_tasks()

    def set_line(self, baud: int, parity: int) -> bool:
        """Change the line. False if that must wait for what is still to be sent."""
        built = self._built
        if baud == AS_BUILT:
            baud = built["baud"]
        if parity == AS_BUILT:
            parity = int(built["parity"] != "none")
        if baud != self.baud or parity != self.parity:
            if self.count or self.port.sending():
                return False
            settings = dict(built, baud=baud, parity=_PARITIES[parity])
            self._take(self._wiring.reopen_serial(self._name, settings), baud, parity)
        return True

    def _take(self, port: "Port", baud: int, parity: int) -> None:
        self.port = port
        self.baud = baud
        self.parity = parity
        self.character_us: int = (9 + parity + self._built["stop"]) * 1_000_000 // baud
        self._pause_us = min(self.character_us * 3 // 2, _LONGEST_PAUSE_US)
        self._probing = False
