"""What a host can have a VISUAL panel do. The two protocols only spell it differently.

Each command takes the scanner's request, and returns False, with nothing changed, if a value in it
is out of range.
"""

from tocsin.core.viper import const
from tocsin.panels.visual.amending import amend
from tocsin.panels.visual.parameters import MODE, TYPES
from tocsin.panels.visual.texts import FIXED, LINES, line_of

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from tocsin.core.interfaces import Bytes
    from tocsin.panels.visual.base import VisualPanel

    class Request(Protocol):
        """Its text is `line[text:text + size]`."""

        line: bytearray
        number: int
        row: int
        text: int
        size: int


ALL = const(-2)  # in place of a number

# For each parameter, the letter of each choice. The last serves all the inputs.
_LETTERS = (b"OBN", b"PS", b"SN", b"0123")


def spell_parameters(draft: bytearray, first: int, letters: "Bytes") -> bool:
    """Set the parameters from `first` on. False if a letter is none of its parameter's choices."""
    for parameter, letter in enumerate(letters, first):
        choice = _LETTERS[min(parameter, TYPES)].find(bytes((letter,)))
        if choice < 0:
            return False
        draft[parameter] = choice
    return True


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
        draft = self._panel.draft()
        if not spell_parameters(draft, first, letters):
            return False
        if draft[MODE] >= len(self._annunciator.numbers):
            return False
        amend(self._annunciator, draft, first, first + len(letters))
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
        self._annunciator.raise_alarm(request.number)
        return True

    def reset(self, request: "Request") -> bool:
        if request.number == ALL:
            self._annunciator.reset_all()
        elif self._annunciator.valid(request.number):
            self._annunciator.reset(request.number)
        else:
            return False
        return True

    def _store(self, line: int, request: "Request") -> bool:
        return self._panel.texts.store(line, request.line, request.text, request.size)
