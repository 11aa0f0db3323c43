"""A serial line between the processor's UART and the host, paced at the line rate both ways."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tocsin_host.rig.circuit import Circuit

_FALLBACK = {"baud": 9600, "parity": "none", "stop": 1}


def frame_ns(settings: "dict[str, Any]") -> int:
    """The length of one character: start bit, eight data bits, parity and stop bits."""
    bits = 9 + (settings["parity"] != "none") + settings["stop"]
    return int(bits * 1_000_000_000 // settings["baud"])


class Line:
    def __init__(self, circuit: "Circuit", name: str, configured: "dict[str, Any] | None") -> None:
        self.name = name
        self.wiring = circuit.board[name]
        self.settings: dict[str, Any] | None = None  # those of the UART, while it is open
        self.heard = bytearray()  # by the host
        self._circuit = circuit
        self._configured = configured or _FALLBACK  # the host's rate while no UART listens
        self._deliver: Callable[[int], None] | None = None
        self._incoming = b""
        self._delivered = 0
        self._arrival_ns = 0
        self._sending = False
        self._enable = circuit.net(self.wiring["enable"]) if "enable" in self.wiring else None
        if self._enable:
            self._enable.watchers.append(self._check_enable)

    def open(self, settings: "dict[str, Any]", deliver: "Callable[[int], None]") -> None:
        self.settings = settings
        self._deliver = deliver

    def close(self) -> None:
        self.settings = self._deliver = None
        self._sending = False

    def send(self, data: bytes) -> None:
        """The host sends `data`, straight after whatever it is still sending."""
        idle = self._delivered == len(self._incoming)
        self._incoming = self._incoming[self._delivered :] + bytes(data)
        self._delivered = 0
        if idle and data:
            self._arrival_ns = self._circuit.clock.now * 1000
            self._plan_arrival()

    def begin_byte(self, byte: int) -> None:
        """The UART puts a start bit on the line."""
        self._circuit.record(self.name + ".tx", byte)
        self._sending = True
        self._check_enable()

    def end_byte(self, byte: int) -> None:
        """The UART's last stop bit is over."""
        if self._sending:
            self.heard.append(byte)
        self._sending = False

    def _check_enable(self) -> None:
        if self._sending and self._enable and self._enable.driven != 1:
            self._sending = False
            self._circuit.complain(f"{self.name}: the driver was not enabled for a whole byte")

    def _plan_arrival(self) -> None:
        self._arrival_ns += frame_ns(self.settings or self._configured)
        self._circuit.clock.at((self._arrival_ns + 999) // 1000, self._arrive)

    def _arrive(self) -> None:
        byte = self._incoming[self._delivered]
        self._delivered += 1
        if self._delivered < len(self._incoming):
            self._plan_arrival()
        self._circuit.record(self.name + ".rx", byte)
        if self._deliver:
            self._deliver(byte)
