"""What a host can have a VISUAL panel do. The two protocols only spell it differently.

Each command takes the scanner's request, and returns False, with nothing changed, if a value in it
is out of range.
"""

from tocsin.alarms.events import ALL
from tocsin.core.viper import const
from tocsin.panels.visual.parameters import MODE, from_letters
from tocsin.panels.visual.texts import FIXED, LINES, line_of

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from tocsin.core.interfaces import Bytes
    from tocsin.panels.visual.panel import VisualPanel

    class Request(Protocol):
        """Its text is `line[text:text + size]`."""

        line: bytearray
        number: int
        row: int
        text: int
        size: int


class Commands:
    def __init__(self, panel: "VisualPanel") -> None:
        self._panel = panel
        self._annunciator = panel.annunciator

    def store_fixed_text(self, request: "Request") -> bool:
        return request.row < FIXED and self._store(request.row, request)

    def store_text(self, request: "Request") -> bool:
        if not (self._annunciator.valid(request.number) and 1 <= request.row <= LINES):
            return False
        return self._store(line_of(request.number, request.row - 1), request)

    def set_parameters(self, first: int, letters: "Bytes") -> bool:
        values = from_letters(first, letters)
        if not values or (first == MODE and values[0] >= len(self._annunciator.numbers)):
            return False
        self._annunciator.set_parameters(first, values)
        return True

    def show(self, request: "Request") -> bool:
        if not 1 <= request.row <= 2:
            return False
        self._panel.viewer.show_host_text(request.row - 1, request.line, request.text, request.size)
        return True

    def resume(self, request: "Request") -> bool:
        self._panel.viewer.resume()
        return True

    def raise_alarm(self, request: "Request") -> bool:
        if not self._annunciator.valid(request.number):
            return False
        self._annunciator.raise_by_command(request.number)
        return True

    def reset(self, request: "Request") -> bool:
        if not (request.number == ALL or self._annunciator.valid(request.number)):
            return False
        self._annunciator.reset_by_command(request.number)
        return True

    def _store(self, line: int, request: "Request") -> bool:
        return self._panel.texts.store(line, request.line, request.text, request.size)
