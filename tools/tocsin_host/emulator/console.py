"""A terminal on the chip's USB port."""

from rp2040py.rp2040 import RP2040
from rp2040py.usb.cdc import USBCDC


class Console:
    """One terminal outlasts many boots of the chip."""

    def __init__(self) -> None:
        self.printed = bytearray()
        self._typed = bytearray()
        self._waiting: tuple[int, int] | None = None  # the endpoint and size of the chip's read

    def attach(self, chip: RP2040) -> None:
        self._usb = chip.usb_ctrl
        USBCDC(self._usb).on_serial_data = self.printed.extend
        # rp2040py answers each read at once, if only with nothing, and the interrupts that follow
        # would take most of the chip's time. A real host keeps quiet until it has data.
        self._usb.on_endpoint_read = self._read_requested

    def detach(self) -> None:
        self._waiting = None
        self._typed.clear()

    def type(self, data: bytes) -> None:
        self._typed += data
        self._deliver()

    def _read_requested(self, endpoint: int, size: int) -> None:
        if endpoint:
            self._waiting = endpoint, size
            self._deliver()

    def _deliver(self) -> None:
        if self._waiting and self._typed:
            (endpoint, size), self._waiting = self._waiting, None
            packet, self._typed = self._typed[:size], self._typed[size:]
            self._usb.endpoint_read_done(endpoint, packet)
