"""Writing to something that may block, without making the simulator wait."""

import contextlib
import queue
import threading
from collections.abc import Callable

BACKLOG_WRITES = 1000
CLOSE_WAIT_S = 0.5


class BackgroundWriter:
    """Calls `write` on its own thread. What a stuck or broken reader cannot take is dropped."""

    def __init__(self, write: Callable[[bytes], object]) -> None:
        self._write = write
        self._backlog: queue.Queue[bytes | None] = queue.Queue(BACKLOG_WRITES)
        self._thread = threading.Thread(target=self._drain, daemon=True)
        self._thread.start()

    def write(self, data: bytes) -> None:
        with contextlib.suppress(queue.Full):
            self._backlog.put_nowait(data)

    def close(self) -> None:
        with contextlib.suppress(queue.Full):
            self._backlog.put_nowait(None)
        self._thread.join(CLOSE_WAIT_S)

    def _drain(self) -> None:
        while (data := self._backlog.get()) is not None:
            with contextlib.suppress(OSError):
                self._write(data)
