"""What a transcript holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from tocsin_host.dialects.notation import ANY_BYTE, ANY_RUN

VERSION = 1
HEADING = "tocsin transcript"


@dataclass(frozen=True, slots=True)
class Step:
    line: int
    text: str  # as written, without its comment


@dataclass(frozen=True, slots=True)
class Request(Step):
    data: bytes


@dataclass(frozen=True, slots=True)
class Reply(Step):
    codes: Sequence[int] = field(hash=False)  # bytes and wildcards, in an array to save memory

    def matches(self, data: bytes) -> bool:
        return matches(self.codes, data)


@dataclass(frozen=True, slots=True)
class Wait(Step):
    ms: float


@dataclass(frozen=True, slots=True)
class Action(Step):
    """What the plant or the operator does: an `input`, a `key`, the `power` or a `signal`."""

    kind: str
    name: str
    on: bool = False
    value: float = 0  # of a signal


@dataclass(frozen=True, slots=True)
class Look(Step):
    """What the panel must show: an output `on` or `off`, or a row's text, by the row's number."""

    name: str
    wanted: str


@dataclass(frozen=True, slots=True)
class SimulatorOnly(Step):
    """On a real port, the transcript ends here."""


@dataclass
class Transcript:
    name: str
    panel: str = ""
    board: str | None = None
    display: str | None = None
    line: dict[str, Any] = field(default_factory=dict)  # where it may differ from the factory's
    settings: dict[str, str] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)


def matches(codes: Sequence[int], data: bytes) -> bool:
    pieces = [b""]
    for is_run, run in groupby(codes, lambda code: code == ANY_RUN):
        if is_run:
            pieces.append(b"")
        else:
            pieces[-1] = b"".join(b"." if code == ANY_BYTE else b"\\x%02x" % code for code in run)
    first, *others = pieces
    # Atomic groups, as in fnmatch, keep many wildcards from taking for ever.
    pattern = first + b"".join(b"(?>.*?%s)" % piece for piece in others[:-1])
    pattern += b".*" + others[-1] if others else b""
    return re.fullmatch(pattern, data, re.DOTALL) is not None
