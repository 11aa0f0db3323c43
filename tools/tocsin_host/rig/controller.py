"""An rp2 I2C controller in target mode, set up as MicroPython sets it up: two FIFOs and flags."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

FIFO = 16

# Interrupt flags, under the data sheet's names.
RX_FULL = 1 << 2
RD_REQ = 1 << 5
TX_ABRT = 1 << 6
RX_DONE = 1 << 7
STOP_DET = 1 << 9
START_DET = 1 << 10


class Controller:
    """Its methods are what a master does. `changed` is called when a flag may have risen."""

    def __init__(self, address: int, changed: "Callable[[], None]") -> None:
        self.received: list[int] = []
        self.to_send: list[int] = []
        self.flags = 0  # but for RX_FULL, which follows the FIFO
        self.masked = 0
        self._address = address
        self._addressed = False
        self._changed = changed

    def pending(self) -> int:
        return (self.flags | (RX_FULL if self.received else 0)) & ~self.masked

    def start(self) -> None:
        self._addressed = False
        self._raise(START_DET)

    def select(self, address: int, reading: bool) -> bool:
        self._addressed = address == self._address
        if self._addressed and reading:
            self._flush_leftovers()
        return self._addressed

    def stop(self) -> None:
        if self._addressed:
            self._raise(STOP_DET)
        self._addressed = False

    def holds_clock(self, reading: bool) -> bool:
        return not self.to_send if reading else len(self.received) == FIFO

    def put(self, byte: int) -> None:
        self.received.append(byte)
        self._changed()

    def ask(self) -> None:
        if not self.to_send:
            self._raise(RD_REQ)

    def get(self) -> int:
        return self.to_send.pop(0)

    def refuse(self) -> None:
        """The NAK that ends a read."""
        self._flush_leftovers()
        self._raise(RX_DONE)

    def _flush_leftovers(self) -> None:
        if self.to_send:
            self.to_send.clear()
            self.received.clear()  # an abort empties both FIFOs
            self._raise(TX_ABRT)

    def _raise(self, flag: int) -> None:
        self.flags |= flag
        self._changed()
