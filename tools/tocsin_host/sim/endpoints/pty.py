"""A serial port as a pseudo-terminal, for programs that want a device path."""

import contextlib
import os
import sys

from tocsin_host.errors import UserError
from tocsin_host.sim.endpoints.base import Line


class PtyEndpoint:
    def __init__(self) -> None:
        # The device side stays open here too, so that programs can close and reopen it.
        self._master, self._device, self.name = _open_raw_pty()
        self.url: str | None = self.name

    def follow(self, line: Line) -> None:
        pass

    def read(self, limit: int, quiet_us: int) -> bytes:
        try:
            return os.read(self._master, limit)
        except BlockingIOError:
            return b""

    def write(self, data: bytes) -> None:
        with contextlib.suppress(BlockingIOError):
            os.write(self._master, data)

    def close(self) -> None:
        os.close(self._master)
        os.close(self._device)


def _open_raw_pty() -> tuple[int, int, str]:
    if sys.platform == "win32":
        raise UserError(
            "Windows has no pty. Use tcp:PORT, or one end of a virtual COM pair, such as COM5."
        )
    import tty

    master, device = os.openpty()
    tty.setraw(device)
    os.set_blocking(master, False)
    return master, device, os.ttyname(device)
