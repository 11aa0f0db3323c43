"""What every endpoint offers."""

from typing import Any, Protocol

Line = dict[str, Any]  # baud, parity and stop, as the firmware set them


class Endpoint(Protocol):
    """No method may block: they are called between two slices of the firmware's time."""

    name: str  # for the user to read
    url: str | None  # how pyserial reaches it from this computer, if it can

    def follow(self, line: Line) -> None:
        """Take on new line settings."""

    def read(self, limit: int, quiet_us: int) -> bytes:
        """Up to `limit` bytes for the panel. The line has been idle both ways for `quiet_us`."""

    def write(self, data: bytes) -> None:
        """Pass on the panel's bytes. As on a wire, those that nobody takes are lost."""

    def close(self) -> None: ...
