"""A UART as a `Port`. It never asks for more than has come, nor writes more than fits."""

from tocsin.core import ticks
from tocsin.core.buffers import copy, matching
from tocsin.core.ticks import earlier, elapsed
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin.core.interfaces import Bytes, Clock, Config, Pin, Uart

SEND_BUFFER = const(256)  # the UART's own

_INBOX = const(64)
_REQUESTS_BUFFER = const(600)  # two of the longest Modbus frames, and some short ones
_REPLIES_BUFFER = const(255)
_SPIN_US = const(1200)  # so near the end of a frame, the other tasks could make the release late


def receive_buffer(settings: "Config") -> int:
    """The size for the UART's own buffer. A panel's keeps the line for as long as the start takes.

    On Modbus and on a polled line an old frame is of no use, so a few whole frames are enough.
    """
    size: int = 256 + settings["baud"] // 9
    if settings["protocol"] == "panel":
        return size
    return min(size, _REPLIES_BUFFER if settings["protocol"] == "poll" else _REQUESTS_BUFFER)


class SerialPort:
    def __init__(self, uart: "Uart") -> None:
        self.inbox = bytearray(_INBOX)
        self.start = self.end = 0
        self.heard_at = -1
        self.stamped = self.drops_echo = self.overheard = False
        self._ticks_us: Clock | None = None
        self._since = self._noted = 0  # when the line last fell idle, and the bytes then waiting
        self._uart = uart
        self.queued = 0  # since the transmitter was last seen idle

    def receive(self) -> bool:
        if self.start < self.end:
            self.heard_at = -1  # more may have come behind these
            self.stamped = False
            return True
        count = self._uart.any()
        if not count:
            return False
        now = self._ticks_us() if self._ticks_us else -1
        self.start = 0
        self.end = self._uart.readinto(self.inbox, min(count, _INBOX)) or 0
        self.stamped = self._noted == count  # nothing has come since the line fell idle
        self.heard_at = self._since if self.stamped else now
        self._noted = count - self.end if self.stamped else 0
        return self.end > 0

    def idle_handler(self, ticks_us: "Clock", baud: int) -> "Callable[[object], None]":
        """For an rp2 UART's hard interrupt, which comes when unread bytes have waited 32 bits."""
        self._ticks_us = ticks_us
        idle_us = 31_000_000 // baud

        def note(_: object) -> None:
            self._since = earlier(ticks_us(), idle_us)
            self._noted = self._uart.any()

        return note

    def has_room(self, count: int) -> bool:
        if self.queued + count > SEND_BUFFER and self._uart.txdone():
            self.queued = 0
        return self.queued + count <= SEND_BUFFER

    def send(self, data: "Bytes", count: int) -> None:
        self._uart.write(data, count)
        self.queued += count

    def sending(self) -> bool:
        return not self._uart.txdone()


class HalfDuplexPort(SerialPort):
    """RS-485: drives the line only while sending, and drops the echo of a transceiver that has one.

    The line is let go in `receive`, when any task pauses, and before a transfer on the bus.
    """

    def __init__(self, uart: "Uart", enable: "Pin", ticks_us: "Clock", settings: "Config") -> None:
        super().__init__(uart)
        self.now_us = ticks_us
        bits = 9 + (settings["parity"] != "none") + settings["stop"]
        self._character_us: int = bits * 1_000_000 // settings["baud"]
        self._driving = False
        self._sent_at = self._sending_us = 0  # the line is driven for so long from then
        self.drops_echo = settings["protocol"] == "panel"
        self.enable = enable
        self._sent = bytearray(SEND_BUFFER if self.drops_echo else 0)
        self._echoed = 0

    def receive(self) -> bool:
        if not self.queued:
            return super().receive()
        self.release_within()
        done = not self._driving
        self.overheard = self.overheard or (not done and self._uart.any() > 0)
        if not self.drops_echo:
            self.queued = 0 if done else self.queued
            return super().receive()
        caught_up = self.start == self.end  # or the echo may still lie behind the bytes in hand
        while self.start == self.end and super().receive():
            count = min(self.end, self.queued - self._echoed)
            self.start = matching(self.inbox, 0, self._sent, self._echoed, count)
            self._echoed += self.start
        if done and caught_up:
            self.queued = self._echoed = 0
        return self.start < self.end

    def sending(self) -> bool:
        return self._driving

    def release_within(self, us: int = _SPIN_US) -> None:
        """If the line is due to be let go so soon, wait for that and do it."""
        if self._driving and self._time_left() <= us:
            while not self._uart.txdone():
                pass
            self.overheard = self.overheard or self._uart.any() > 0
            self.enable.value(0)
            self._driving = False
            ticks.turnstile.ports.remove(self)

    def has_room(self, count: int) -> bool:
        if self.queued + count > SEND_BUFFER and self._uart.txdone():
            self.release_within(self._sending_us)
            self.queued = self._echoed = 0
        return self.queued + count <= SEND_BUFFER

    def send(self, data: "Bytes", count: int) -> None:
        self.enable.value(1)
        self._uart.write(data, count)
        self._sending_us = (self._time_left() if self._driving else 0) + count * self._character_us
        self._sent_at = self.now_us()
        self.overheard = False
        if not self._driving:
            ticks.turnstile.ports.append(self)
        self._driving = True
        copy(self._sent, self.queued, data, 0, min(count, len(self._sent) - self.queued))
        self.queued += count

    def _time_left(self) -> int:
        return max(self._sending_us - elapsed(self.now_us(), self._sent_at), 0)
