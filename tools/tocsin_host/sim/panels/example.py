"""What the simulator needs to know to show a panel off."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Example:
    frame: bytes  # a harmless first frame for the user to try
    frame_purpose: str
    reply_end: bytes
    demo: Callable[[], Iterable[tuple[bytes, bytes]]]  # each frame of `--demo`, with its reply
    at: "Callable[[int], Example] | None" = None  # for another address, if every frame has one
