"""What the bench tools and the simulator's page need to know about a protocol."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from tocsin_host.config import Config


@dataclass(frozen=True)
class Frame:
    data: bytes
    from_host: bool
    meaning: str  # "raise alarm 7"
    problem: str = ""  # why the device ignores it: "BCC is 0269, got 0268"
    answered: bool = False  # a reply is due
    doubt: str = ""  # why it may be ignored after all, for a setting that the line does not show
    refusal: bool = False  # a sound reply that says no
    unasked: bool = False  # from the device, but no reply: a key's code


class Decoder(Protocol):
    """Follows both directions of one line. Every byte ends up in exactly one frame."""

    def feed(self, data: bytes, from_host: bool) -> list[Frame]: ...
    def pause(self) -> list[Frame]:
        """The line has been silent for a while: give up the frames that this completes."""

    def finish(self) -> list[Frame]:
        """Nothing more will come: give up the unfinished frames too."""


class Dialect(Protocol):
    """A panel's `dialect` module, or this package's `modbus`."""

    examples: Sequence[tuple[str, str]]  # a command as people type it, and what it does
    line: Mapping[str, Any]  # the factory's baud, parity, stop and address
    binary: bool  # its frames read best in hex

    def encode(self, command: str, address: int) -> bytes:
        """Add the framing and the checksum. Raises `UserError` if the command makes no sense."""

    def decoder(self, address: int, config: Config | None = None) -> Decoder:
        """Without the device's `config`, what depends on its settings is a frame's `doubt`."""


class Buffered:
    """A decoder that keeps each direction's bytes until `_next` makes a frame of them."""

    def __init__(self) -> None:
        self._pending = {True: b"", False: b""}

    def feed(self, data: bytes, from_host: bool) -> list[Frame]:
        self._pending[from_host] += data
        return self._drain(from_host, silent=False)

    def pause(self) -> list[Frame]:
        return self._drain(True, silent=True) + self._drain(False, silent=True)

    def finish(self) -> list[Frame]:
        frames = self.pause()
        for from_host, data in self._pending.items():
            if data:
                frames.append(Frame(data, from_host, "part of a frame", "it is unfinished"))
        self._pending = {True: b"", False: b""}
        return frames

    def _drain(self, from_host: bool, silent: bool) -> list[Frame]:
        take = self._request if from_host else self._reply
        frames = []
        while (data := self._pending[from_host]) and (frame := take(data, silent)):
            self._pending[from_host] = data[len(frame.data) :]
            frames.append(frame)
        return frames

    def _request(self, data: bytes, silent: bool) -> Frame | None:
        """The frame that `data` starts with, or None if that takes more bytes."""
        raise NotImplementedError

    def _reply(self, data: bytes, silent: bool) -> Frame | None:
        raise NotImplementedError


def outside(what: str, value: int, first: int, last: int) -> str:
    """The problem with a value, if it has one."""
    return "" if first <= value <= last else f"{what} {value} is out of range: {first} to {last}"
