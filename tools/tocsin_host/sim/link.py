"""The cable between one of the rig's ports and its endpoint, which the page may borrow.

The page gets the line between two of the host's exchanges. While it has the line, the host's bytes
wait and the panel's bytes go to the page alone.
"""

import math
from collections import deque

from tocsin_host.rig import Rig
from tocsin_host.rig.line import frame_ns
from tocsin_host.sim.endpoints.base import Endpoint, Line
from tocsin_host.sim.endpoints.tcp import TURN_US
from tocsin_host.sim.endpoints.wire import Drop
from tocsin_host.sim.traffic import Tap

# The rig is given only this much line time in advance. The rest waits with the sender.
LOOKAHEAD_US = 100_000
DISCARD_BYTES = 4096
PATIENCE_US = 2_000_000  # of the page for the line, and of the host for the end of the page's reply


class Link:
    def __init__(self, rig: Rig, port: str, endpoint: Endpoint, tap: Tap) -> None:
        self.port = port
        self._rig = rig
        self._endpoint = endpoint
        self._tap = tap
        self._line: Line | None = None
        self._sent_until_us = 0  # when the last byte given to the rig will have arrived
        self._replied_us = 0
        self._waiting: deque[tuple[bytes, int]] = deque()  # the page's frames, and their deadlines
        self._lent = False

    def is_shared(self) -> bool:
        return isinstance(self._endpoint, Drop)

    def interject(self, frame: bytes) -> None:
        """Send a frame of the page's as soon as the line is free."""
        self._waiting.append((frame, self._rig.now_us() + PATIENCE_US))

    def feed(self, now_us: int) -> None:
        """Move the host's bytes to the panel, no faster than the line carries them."""
        line = self._rig.line(self.port)
        if line and line != self._line:
            self._endpoint.follow(line)
        self._line = line

        quiet_us = now_us - max(self._sent_until_us, self._replied_us)
        if quiet_us >= TURN_US or (self._lent and now_us - self._sent_until_us >= PATIENCE_US):
            self._tap.pause()
            self._lend(False)
        if line is None:
            self._discard(quiet_us)
            return
        while self._waiting and self._waiting[0][1] < now_us:
            self._tap.lose(
                self._waiting.popleft()[0], "not sent: the line never fell quiet", "page"
            )

        byte_us = math.ceil(frame_ns(line) / 1000)
        start_us = max(now_us, self._sent_until_us)
        room = (now_us + LOOKAHEAD_US - start_us) // byte_us
        if self._waiting and quiet_us >= TURN_US:
            self._lend(True)
            self._send(self._waiting.popleft()[0], start_us, byte_us)
        elif room > 0 and not self._host_waits() and (data := self._endpoint.read(room, quiet_us)):
            self._send(data, start_us, byte_us)

    def deliver(self, data: bytes, now_us: int) -> None:
        if data:
            if not self._lent:
                self._endpoint.write(data)
            self._tap.hear(data, from_host=False)
            self._replied_us = now_us

    def _host_waits(self) -> bool:
        """A host that polls without a pause is stopped just after it has had a reply."""
        return self._lent or (bool(self._waiting) and self._replied_us >= self._sent_until_us)

    def _lend(self, lent: bool) -> None:
        self._lent = lent
        self._tap.talker = "page" if lent else self._tap.peer

    def _send(self, data: bytes, start_us: int, byte_us: int) -> None:
        self._rig.send(data, self.port)
        self._tap.hear(data, from_host=True)
        self._sent_until_us = start_us + len(data) * byte_us

    def _discard(self, quiet_us: int) -> None:
        reason = "nothing listens: the power or the port is off"
        if data := self._endpoint.read(DISCARD_BYTES, quiet_us):
            self._tap.lose(data, reason)
        while self._waiting:
            self._tap.lose(self._waiting.popleft()[0], reason, "page")
