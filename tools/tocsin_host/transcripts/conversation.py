"""Sends requests to a target, and collects its replies, decoded and timed."""

from collections.abc import Callable
from dataclasses import dataclass

from tocsin_host.dialects import Decoder, Frame
from tocsin_host.transcripts.steps import Request
from tocsin_host.transcripts.targets import Target

PAUSE_MS = 100  # ends a frame. An adapter or a device server may hold bytes back for less


@dataclass(frozen=True)
class Heard:
    frame: Frame
    after: Request | None  # the last one sent before it was whole
    delay_ms: float  # from the end of that to its first byte


class Conversation:
    def __init__(self, target: Target, decoder: Decoder) -> None:
        self.heard: list[Heard] = []
        self.ever_heard = False
        self._target = target
        self._decoder = decoder
        self._request: Request | None = None
        self._sent_ms = self._busy_until_ms = target.now_ms()
        self._began_ms: float | None = None  # of the reply that is coming in
        self._paused = True

    def send(self, request: Request) -> list[Frame]:
        """The frames that it completes."""
        target = self._target
        self._busy_until_ms = target.now_ms() + len(request.data) * target.character_ms
        target.send(request.data)
        self._request, self._sent_ms, self._paused = request, target.now_ms(), False
        return self._decoder.feed(request.data, True)

    def listen(self, ms: float, enough: Callable[[], bool] = lambda: False) -> bool:
        """For `ms` after the line falls idle. Returns True, early, once there is `enough`."""
        now_ms = self._target.now_ms
        end = max(now_ms(), self._busy_until_ms) + ms
        latest = end + 300 * self._target.character_ms  # a reply that has begun may finish
        while not enough():
            if now_ms() >= (end if self._began_ms is None else latest):
                return False
            if data := self._target.receive():
                self._busy_until_ms = max(self._busy_until_ms, now_ms())
                self._began_ms = self._began_ms or now_ms()
                self.ever_heard, self._paused = True, False
                self._keep(self._decoder.feed(data, False))
            elif not self._paused and now_ms() - self._busy_until_ms >= PAUSE_MS:
                self._paused = True
                self._keep(self._decoder.pause())
        return True

    def finish(self) -> None:
        self._keep(self._decoder.finish())

    def _keep(self, frames: list[Frame]) -> None:
        for frame in frames:
            if not frame.from_host:
                began_ms, self._began_ms = self._began_ms or self._target.now_ms(), None
                self.heard.append(Heard(frame, self._request, max(0, began_ms - self._sent_ms)))
