"""What the bench tools and the simulator's page need to know about a protocol."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class Frame:
    data: bytes
    from_host: bool
    meaning: str  # "raise alarm 7"
    problem: str = ""  # why the device ignores it: "BCC is 0269, got 0268"


class Decoder(Protocol):
    """Follows both directions of one line. Every byte ends up in exactly one frame."""

    def feed(self, data: bytes, from_host: bool) -> list[Frame]: ...
    def pause(self) -> list[Frame]:
        """The line has been silent for a while: give up the frames that this completes."""


class Dialect(Protocol):
    examples: Sequence[tuple[str, str]]  # a command as people type it, and what it does

    def encode(self, command: str, address: int) -> bytes:
        """Add the framing and the checksum. Raises `UserError` if the command makes no sense."""

    def decoder(self, address: int) -> Decoder: ...
