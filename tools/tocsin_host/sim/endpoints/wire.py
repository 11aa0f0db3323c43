"""A drop on an RS-485 line that several simulated boards share."""

from collections.abc import Callable

from tocsin_host.sim.endpoints.base import Line

_LONGEST_FRAME = 256
_MOST_WAITING = 4096  # bytes: two boards that talk at once send more than the line carries


class Drop:
    """The boards take turns to run, which would put gaps into a frame. So each is passed on whole.

    `line` is the list of all the drops, and `driving` tells whether this board's driver is on.
    """

    name = "the shared line"
    url: str | None = None

    def __init__(self, line: list["Drop"], driving: Callable[[], bool]) -> None:
        self._line = line
        self._driving = driving
        self._said = bytearray()
        self._heard = bytearray()
        line.append(self)

    def follow(self, line: Line) -> None:
        pass

    def read(self, limit: int, quiet_us: int) -> bytes:
        for drop in self._line:
            drop._pass_on()
        data = bytes(self._heard[:limit])
        del self._heard[:limit]
        return data

    def write(self, data: bytes) -> None:
        self._said += data

    def close(self) -> None:
        self._line.remove(self)

    def _pass_on(self) -> None:
        if self._said and (len(self._said) >= _LONGEST_FRAME or not self._driving()):
            for drop in self._line:
                if drop is not self and len(drop._heard) < _MOST_WAITING:
                    drop._heard += self._said
            self._said.clear()
