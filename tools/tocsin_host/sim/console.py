"""The terminal: messages, and the panel's face whenever it changes."""

import os
import sys
from collections.abc import Callable, Mapping
from typing import Any

from tocsin_host.sim.background import BackgroundWriter

OUTPUTS = ("relay", "buzzer", "healthy")
SETTLE_US = 60_000  # longer than a redraw, so that a half-drawn display is not printed
RESTLESS_US = 1_000_000  # a display that never rests is still printed this often


class Console:
    """Standard output, safe from a full pipe, a closed one and a narrow encoding."""

    def __init__(self) -> None:
        # Not sys.stdout itself: a thread stuck on its buffer's lock would abort Python at exit.
        stream = open(sys.stdout.fileno(), "wb", buffering=0, closefd=False)  # noqa: SIM115
        self._writer = BackgroundWriter(stream.write)

    def say(self, text: str) -> None:
        lines = (text + "\n").replace("\n", os.linesep)
        self._writer.write(lines.encode(sys.stdout.encoding, "replace"))

    def close(self) -> None:
        self._writer.close()


def draw(state: Mapping[str, Any]) -> str:
    """The display in a frame, over the state of the outputs."""
    rows = ["".join(c if c.isprintable() else "?" for c in row) for row in state["lines"]]
    edge = "+" + "-" * len(rows[0]) + "+"
    outputs = "  ".join(f"{name} {'ON' if state[name] else 'off'}" for name in OUTPUTS)
    caption = outputs if state["power"] else "power off"
    return "\n".join([edge, *(f"|{row}|" for row in rows), f"{edge}  {caption}"])


class FacePrinter:
    """Prints each new face of the panel once it has stopped changing."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._printed = ""
        self._latest = ""
        self._changed_us = 0
        self._current_us = 0  # when the terminal last matched the panel

    def observe(self, state: Mapping[str, Any], now_us: int) -> None:
        face = draw(state)
        if face != self._latest:
            self._latest, self._changed_us = face, now_us
        settled = now_us - self._changed_us >= SETTLE_US
        overdue = now_us - self._current_us >= RESTLESS_US
        if face != self._printed and (settled or overdue):
            self._say(face)
            self._printed = face
        if face == self._printed:
            self._current_us = now_us
