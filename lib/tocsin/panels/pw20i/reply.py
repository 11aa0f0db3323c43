"""The answer to a query: fields between commas, and CRLF. Nothing here allocates."""

from tocsin.core.buffers import copy, write_decimal
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes

SIGNED = const(8)  # the width of a blank or a minus, and seven digits

_LONGEST = const(40)


class Reply:
    def __init__(self) -> None:
        self.data = bytearray(_LONGEST)
        self.count = 0  # each field is followed by its comma

    def number(self, value: int, width: int) -> None:
        at = self.count
        write_decimal(self.data, at, width, abs(value))
        if width == SIGNED:
            self.data[at] = 0x2D if value < 0 else 0x20
        self._close(at + width)

    def text(self, text: "Bytes") -> None:
        self._close(copy(self.data, self.count, text, 0, len(text)))

    def seal(self) -> int:
        """Returns the length, and makes room for the next reply."""
        count = self.count
        self.count = 0
        self.data[count - 1] = 0x0D
        self.data[count] = 0x0A
        return count + 1

    def _close(self, at: int) -> None:
        self.data[at] = 0x2C
        self.count = at + 1
