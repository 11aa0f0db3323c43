"""The latest frames on the ports, decoded for the page."""

import re
import threading
from collections import deque
from datetime import datetime
from typing import Any

from tocsin_host.dialects.base import Decoder, Frame

KEPT_FRAMES = 500
SHOWN_BYTES = 300  # of one frame

_SPELT = {0x0A: "<LF>", 0x0D: "<CR>", 0x1B: "<ESC>"}


class Traffic:
    """The loop adds to it, and the web server's threads read it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._entries: deque[dict[str, Any]] = deque(maxlen=KEPT_FRAMES)
        self._count = 0

    def add(self, entry: dict[str, Any]) -> None:
        with self._lock:
            self._count += 1
            self._entries.append({"id": self._count, **entry})

    def after(self, last_id: int) -> list[dict[str, Any]]:
        with self._lock:
            return [entry for entry in self._entries if entry["id"] > last_id]


class Tap:
    """Listens to one port. Without a decoder, nothing on the panel does.

    `binary` is None for a line with frames of both kinds.
    """

    def __init__(
        self,
        traffic: Traffic,
        port: str,
        decoder: Decoder | None,
        binary: bool | None,
        peer: str = "host",
    ) -> None:
        self.peer = peer
        self.talker = peer  # or "page"
        self._traffic = traffic
        self._port = port
        self._decoder = decoder
        self._spell = {True: _as_hex, False: _as_text, None: _as_either}[binary]
        self._paused = True

    def hear(self, data: bytes, from_host: bool) -> None:
        if not self._decoder:
            self._show(Frame(data, from_host, ""))
            return
        self._paused = False
        for frame in self._decoder.feed(data, from_host):
            self._show(frame)

    def pause(self) -> None:
        if self._decoder and not self._paused:
            self._paused = True
            for frame in self._decoder.pause():
                self._show(frame)

    def lose(self, data: bytes, reason: str, talker: str = "") -> None:
        """Bytes that never reached the firmware."""
        self._show(Frame(data, True, "", reason), talker or self.peer)

    def _show(self, frame: Frame, talker: str = "") -> None:
        more = len(frame.data) - SHOWN_BYTES
        spelt = self._spell(frame.data[:SHOWN_BYTES]) + (f" … {more} more" if more > 0 else "")
        self._traffic.add(
            {
                "time": datetime.now().time().isoformat("milliseconds"),
                "port": self._port,
                "talker": talker or self.talker,
                "reply": not frame.from_host,
                "bytes": spelt,
                "meaning": frame.meaning,
                "problem": frame.problem,
            }
        )


def _as_either(data: bytes) -> str:
    return _as_text(data) if re.fullmatch(rb"[ -~\r\n\x11]*", data) else _as_hex(data)


def _as_hex(data: bytes) -> str:
    return data.hex(" ").upper()


def _as_text(data: bytes) -> str:
    return "".join(chr(b) if 0x20 <= b < 0x7F else _SPELT.get(b, f"<{b:02X}>") for b in data)
