"""Replies that wait out the fixed pause after their requests, while the panel carries on."""

from tocsin.core.ticks import elapsed
from tocsin.core.viper import const
from tocsin.kit import EXPECTING
from tocsin.panels.visual16.scanner import LONGEST_REPLY

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Clock, Port

_PLACES = const(32)
_DUE_MS = const(21)  # 20 ms at least, however late in its millisecond the request came
_NEAR_MS = const(19)


class Replies:
    def __init__(self, port: "Port", ticks_ms: "Clock") -> None:
        self.waiting = 0
        self._port = port
        self._ticks_ms = ticks_ms
        self._buffers = [bytearray(LONGEST_REPLY) for _ in range(_PLACES)]
        self._lengths = bytearray(_PLACES)
        self._asked_at = [0] * _PLACES
        self._oldest = 0

    def has_room(self) -> bool:
        return self.waiting < _PLACES

    def draft(self) -> bytearray:
        """The buffer for the next reply, which `has_room` has allowed."""
        return self._buffers[(self._oldest + self.waiting) % _PLACES]

    def post(self, length: int) -> None:
        """Start the draft's pause."""
        place = (self._oldest + self.waiting) % _PLACES
        self._lengths[place] = length
        self._asked_at[place] = self._ticks_ms()
        self.waiting += 1

    def serve(self) -> int:
        """While one is waiting: send it if it is due. Returns EXPECTING if it nearly is."""
        place = self._oldest
        age = elapsed(self._ticks_ms(), self._asked_at[place])
        if age < _DUE_MS:
            return EXPECTING if age >= _NEAR_MS else 0
        if self._port.has_room(self._lengths[place]):
            self._port.send(self._buffers[place], self._lengths[place])
            self._oldest = (place + 1) % _PLACES
            self.waiting -= 1
        return 0
