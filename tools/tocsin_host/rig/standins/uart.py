"""`machine.UART`, as it behaves with no time-outs: nothing here blocks."""

from tocsin_host.rig.line import frame_ns
from tocsin_host.rig.processor import Processor
from tocsin_host.rig.standins.pin import Pin, hand_over

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FIFO = 32  # bytes that the transmitter holds, beyond `txbuf`
_PARITIES = {None: "none", 0: "even", 1: "odd"}
_DEFAULTS = {
    "baudrate": 115_200,
    "bits": 8,
    "parity": None,
    "stop": 1,
    "tx": None,
    "rx": None,
    "rxbuf": 256,
    "txbuf": 256,
    "timeout": 0,
    "timeout_char": 0,
}
_POSITIONAL = ("baudrate", "bits", "parity", "stop")


class UART:
    def __init__(self, number: int, *args: "Any", **options: "Any") -> None:
        self._processor = processor = Processor.current
        with processor:
            lines = [line for line in processor.lines if line.wiring["uart"] == number]
            if not lines:
                raise ValueError(f"UART({number}) is not wired on this board")
            self._line = lines[0]
            self._options: dict[str, Any] = dict(_DEFAULTS)
            self._received: list[int] = []
            self._to_send: list[int] = []  # the first of them is on the line
            self._sent_ns = 0
            self.init(*args, **options)

    def init(self, *args: "Any", **changes: "Any") -> None:
        """Options that are not given keep their values."""
        with self._processor:
            for place, value in enumerate(args):
                changes[_POSITIONAL[place]] = value
            if any(name not in _DEFAULTS for name in changes):
                raise TypeError("extra keyword arguments given")
            options = self._options
            options.update(changes)
            if self._to_send:
                self._complain("set up again while it was sending")
            if self._line.name == "serial" and self._processor.circuit.master.target:
                self._complain("opened while the I2C target had its pins")
            if options["bits"] != 8:
                self._complain("the host sends eight data bits")
            for role in ("tx", "rx"):
                pin: Pin | int | None = options[role]
                if not hand_over(pin, self._line.wiring[role]):
                    self._complain(f"{role} is not on the board's pin")
            parity = _PARITIES[options["parity"]]
            settings = {"baud": options["baudrate"], "parity": parity, "stop": options["stop"]}
            self._frame_ns = frame_ns(settings)
            self._line.open(settings, self._receive)

    def deinit(self) -> None:
        with self._processor:
            while self._to_send:
                self._processor.wait(self._frame_ns // 1000)
            self._received.clear()
            self._line.close()

    def any(self) -> int:
        self._processor.uptime_us()
        return len(self._received)

    def txdone(self) -> bool:
        self._processor.uptime_us()
        return not self._to_send

    def readinto(self, buf: bytearray, nbytes: int | None = None) -> int | None:
        with self._processor:
            wanted = len(buf) if nbytes is None else min(nbytes, len(buf))
            count = min(wanted, len(self._received))
            if not count:
                return None if wanted else 0
            buf[:count] = bytes(self._received[:count])
            del self._received[:count]
            return count

    def write(self, buf: bytes, first: int | None = None, second: int | None = None) -> int | None:
        """write(buf), write(buf, count) or write(buf, offset, count). None if nothing fits."""
        with self._processor:
            data = bytes(buf)[:first] if second is None else bytes(buf)[first:][:second]
            if not data:
                return 0
            data = data[: self._options["txbuf"] + _FIFO - len(self._to_send)]
            if not data or self._line.settings is None:
                return None
            idle = not self._to_send
            self._to_send.extend(data)
            if idle:
                self._sent_ns = self._processor.clock.now * 1000
                self._begin_byte()
            return len(data)

    def _complain(self, breach: str) -> None:
        self._processor.circuit.complain(f"{self._line.name}: {breach}")

    def _receive(self, byte: int) -> None:
        if len(self._received) < self._options["rxbuf"]:
            self._received.append(byte)

    def _begin_byte(self) -> None:
        self._line.begin_byte(self._to_send[0])
        self._sent_ns += self._frame_ns
        self._processor.clock.at((self._sent_ns + 999) // 1000, self._end_byte)

    def _end_byte(self) -> None:
        if self._processor.alive:
            self._line.end_byte(self._to_send.pop(0))
            if self._to_send:
                self._begin_byte()
