"""`machine.UART`, as it behaves with no time-outs. A write that would block is a breach."""

from tocsin_host.rig.line import frame_ns
from tocsin_host.rig.processor import Processor
from tocsin_host.rig.standins.pin import Pin, hand_over

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_FIFO = 32  # bytes that the transmitter holds, beyond `txbuf`
_IDLE_BITS = 32
_LARGEST_BUFFER = 32_766
_ESP32_FIFO = 128  # ESP-IDF refuses a buffer that is no larger
_ESP32_WRITE_COST = 32  # of `txbuf`: the records around each write, besides its bytes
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
    IRQ_RXIDLE = 0x40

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
            self._writes: list[tuple[int, int]] = []  # an ESP32's: when each ends, and its cost
            self._on_idle: tuple[Callable[[UART], object], bool] | None = None
            self._idle_at = -1  # while there are bytes that the firmware has not asked about
            self._watching = False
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
            for name in ("rxbuf", "txbuf"):
                if options[name] > _LARGEST_BUFFER:
                    raise ValueError(name + " too large")
                if self._processor.is_esp32 and options[name] <= _ESP32_FIFO:
                    raise OSError(-1, "ESP_FAIL")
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
            self._on_idle = None
            self._line.close()

    def irq(self, handler: "Callable[[UART], object]", trigger: int, hard: bool = False) -> None:
        with self._processor:
            if hard and self._processor.is_esp32:
                raise ValueError("hard IRQ is not supported")
            if trigger != UART.IRQ_RXIDLE or self._processor.is_esp32:
                raise NotImplementedError("only the rp2's IRQ_RXIDLE is modelled")
            self._on_idle = handler, hard

    def any(self) -> int:
        self._processor.uptime_us()
        self._idle_at = -1  # this empties the FIFO, and an empty one raises no interrupt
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
            if self._processor.is_esp32:
                self._take_room(len(data))
            else:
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

    def _take_room(self, count: int) -> None:
        """An ESP32 never writes short: it waits for room, whatever the time-out."""
        now = self._processor.clock.now
        ends = now + (len(self._to_send) + count) * self._frame_ns // 1000
        self._writes = [write for write in self._writes if write[0] > now]
        self._writes.append((ends, _ESP32_WRITE_COST + (count + 3 & ~3)))
        if sum(cost for _, cost in self._writes) > self._options["txbuf"]:
            self._complain("a write had to wait for room in txbuf")

    def _receive(self, byte: int) -> None:
        if len(self._received) < self._options["rxbuf"]:
            self._received.append(byte)
        if self._on_idle:
            idle_us = _IDLE_BITS * 1_000_000 // self._options["baudrate"]
            self._idle_at = self._processor.clock.now + idle_us
            if not self._watching:
                self._watch_idle()

    def _watch_idle(self) -> None:
        processor = self._processor
        self._watching = self._idle_at > processor.clock.now
        if self._watching:
            processor.clock.at(self._idle_at, self._watch_idle)
        elif self._idle_at >= 0 and self._on_idle and processor.alive:
            handler, hard = self._on_idle
            processor.call(handler, self, hard)  # a hard handler may not allocate

    def _begin_byte(self) -> None:
        self._line.begin_byte(self._to_send[0])
        self._sent_ns += self._frame_ns
        self._processor.clock.at((self._sent_ns + 999) // 1000, self._end_byte)

    def _end_byte(self) -> None:
        if self._processor.alive:
            self._line.end_byte(self._to_send.pop(0))
            if self._to_send:
                self._begin_byte()
