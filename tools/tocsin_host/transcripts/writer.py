"""Turns timed traffic into a transcript's lines."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from tocsin_host.dialects import Frame, dialect_of
from tocsin_host.dialects.notation import spell
from tocsin_host.transcripts.steps import HEADING, VERSION

_SHORTEST_WAIT_MS = 10
_COMMENT_COLUMN = 34


def frame_line(frame: Frame, binary: bool, delay_ms: float | None = None) -> str:
    note = frame.meaning
    if frame.problem:
        note += f"; {'ignored: ' if frame.from_host else ''}{frame.problem}"
    if delay_ms is not None:
        note += f", after {delay_ms:.1f} ms"
    text = f"{'>' if frame.from_host else '<'} {spell(frame.data, binary)}"
    return f"{text:<{_COMMENT_COLUMN}}  # {note}"


class Writer:
    """Each method returns the lines that are now due."""

    def __init__(self, panel: str, line: Mapping[str, Any]) -> None:
        self.frames = 0
        self._panel = panel
        self._line = line
        self._dialect = dialect_of(panel)
        self._decoder = self._dialect.decoder(line["address"])
        # For each direction: when each byte came that is in no frame yet.
        self._times: dict[bool, list[float]] = {True: [], False: []}
        self._last_ms: float | None = None  # the end of the last frame
        self._asked_ms: float | None = None  # that of the last request, if it has had no reply

    def header(self, now: datetime) -> list[str]:
        settings = [f"{key} {self._line[key]}" for key in ("baud", "parity", "stop", "address")]
        recorded = f"# Recorded on {now:%Y-%m-%d at %H:%M:%S}. > is the PLC, and < the panel."
        return [f"{HEADING} {VERSION}", recorded, f"panel {self._panel}", *settings, ""]

    def feed(self, data: bytes, from_host: bool, now_ms: float) -> list[str]:
        self._times[from_host] += [now_ms] * len(data)
        return self._lines(self._decoder.feed(data, from_host))

    def pause(self) -> list[str]:
        return self._lines(self._decoder.pause())

    def finish(self) -> list[str]:
        return self._lines(self._decoder.finish())

    def _lines(self, frames: list[Frame]) -> list[str]:
        lines = []
        for frame in frames:
            times = self._times[frame.from_host]
            began_ms, ended_ms = times[0], times[len(frame.data) - 1]
            del times[: len(frame.data)]
            delay_ms = None
            if self._asked_ms is not None and not frame.from_host:
                delay_ms = max(0, began_ms - self._asked_ms)
            elif self._last_ms is not None and began_ms - self._last_ms >= _SHORTEST_WAIT_MS:
                lines.append(f"wait {began_ms - self._last_ms:.0f}")
            lines.append(frame_line(frame, self._dialect.binary, delay_ms))
            self._last_ms = max(ended_ms, self._last_ms or 0)
            if not frame.from_host:
                self._asked_ms = None
            elif frame.answered or frame.problem:
                self._asked_ms = ended_ms
        self.frames += len(frames)
        return lines
