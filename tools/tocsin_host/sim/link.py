"""The cable between one of the rig's ports and its endpoint."""

import math

from tocsin_host.rig import Rig
from tocsin_host.rig.line import frame_ns
from tocsin_host.sim.endpoints.base import Endpoint, Line

# The rig is given only this much line time in advance. The rest waits with the sender.
LOOKAHEAD_US = 100_000
DISCARD_BYTES = 4096


class Link:
    def __init__(self, rig: Rig, port: str, endpoint: Endpoint) -> None:
        self.port = port
        self._rig = rig
        self._endpoint = endpoint
        self._line: Line | None = None
        self._sent_until_us = 0  # when the last byte given to the rig will have arrived
        self._replied_us = 0

    def feed(self, now_us: int) -> None:
        """Move the host's bytes to the panel, no faster than the line carries them."""
        line = self._rig.line(self.port)
        if line and line != self._line:
            self._endpoint.follow(line)
        self._line = line

        quiet_us = now_us - max(self._sent_until_us, self._replied_us)
        if line is None:  # the power or the port is off, so nothing listens
            self._endpoint.read(DISCARD_BYTES, quiet_us)
            return
        byte_us = math.ceil(frame_ns(line) / 1000)
        start_us = max(now_us, self._sent_until_us)
        room = (now_us + LOOKAHEAD_US - start_us) // byte_us
        if room > 0 and (data := self._endpoint.read(room, quiet_us)):
            self._rig.send(data, self.port)
            self._sent_until_us = start_us + len(data) * byte_us

    def deliver(self, data: bytes, now_us: int) -> None:
        if data:
            self._endpoint.write(data)
            self._replied_us = now_us
