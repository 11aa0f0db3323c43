"""A line on which the panel is the master, and asks instruments that speak different protocols.

A frame's `from_host` stays as the port sees it: true for an instrument's reply.
"""

import re
from dataclasses import replace

from tocsin_host.config import Config
from tocsin_host.dialects import dialect_of
from tocsin_host.dialects.base import Decoder, Frame
from tocsin_host.dialects.modbus import RtuDecoder

_MODBUS_READ = re.compile(rb"(?s).[\3\4].{6}")
_CELL_COMMAND = re.compile(rb";?[\x11A-Z][A-Z0-9?]+;")


class PolledDecoder:
    """Hands each request, and what comes back, to the decoder of the instrument that is asked."""

    def __init__(self, config: Config) -> None:
        self._cells = dialect_of("pw20i").decoder(0)
        self._servers = {
            it["address"]: _decoder_of(it["type"], it["address"])
            for it in config.get("instruments", ())
            if it["type"] != "pw20i"
        }
        self._asked = self._cells
        self._unsorted = b""  # the start of the panel's next request

    def feed(self, data: bytes, from_host: bool) -> list[Frame]:
        if from_host:
            return _turned(self._asked.feed(data, from_host=False))
        self._unsorted += data
        frames = []
        while found := self._next_request():
            frames += self._ask(*found)
        return frames

    def pause(self) -> list[Frame]:
        rest, self._unsorted = self._unsorted, b""
        cut = [Frame(rest, False, "part of a request", "it is unfinished")] if rest else []
        return _turned(self._asked.pause()) + cut

    def finish(self) -> list[Frame]:
        return self.pause() + _turned(self._asked.finish())

    def _next_request(self) -> tuple[bytes, Decoder, str] | None:
        """Its bytes, their decoder, and whom they address."""
        data = self._unsorted
        if (found := _MODBUS_READ.match(data)) and data[0] in self._servers:
            return found[0], self._servers[data[0]], f"address {data[0]}: "
        found = _CELL_COMMAND.match(data)
        return (found[0], self._cells, "") if found else None

    def _ask(self, request: bytes, decoder: Decoder, whom: str) -> list[Frame]:
        self._unsorted = self._unsorted[len(request) :]
        leftovers = self._asked.finish()
        self._asked = decoder
        frame = decoder.feed(request, from_host=True)[-1]  # a `;` in front only clears the input
        return _turned([*leftovers, replace(frame, data=request, meaning=whom + frame.meaning)])


def _decoder_of(kind: str, address: int) -> Decoder:
    if kind == "modbus":
        return RtuDecoder(address, names_blocks=False)
    return dialect_of(kind).decoder(address)


def _turned(frames: list[Frame]) -> list[Frame]:
    return [replace(frame, from_host=not frame.from_host) for frame in frames]
