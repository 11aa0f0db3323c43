"""The parameter record: one byte each, valued as the choice's place in the menu."""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes

MODE = const(0)
VIEW = const(1)
MEMORY = const(2)
TYPES = const(3)  # one for each input
SIZE = const(19)

ON_OFF = const(0)
BCD = const(1)
BINARY = const(2)
MODES = ("onoff", "bcd", "binary")  # as `tocsin build` names them

FIRST_EVENT = const(0)
SEQUENCE = const(1)

WITH_MEMORY = const(0)
WITHOUT_MEMORY = const(1)

# The bits of an input's type.
SILENT = const(1)
NORMALLY_CLOSED = const(2)

# The handling's records: what all points share, four for the inputs, and the schedule's heading.
HEADING = const(5)
RECORD_SIZE = const(24)

# For each parameter, the letter of each choice in both protocols. The last serves all the inputs.
_LETTERS = (b"OBN", b"PS", b"SN", b"0123")


def from_letters(first: int, letters: "Bytes") -> bytes | None:
    """The values of the parameters from `first` on, or None if a letter is none of its choices."""
    values = [
        _LETTERS[min(parameter, TYPES)].find(bytes((letter,)))
        for parameter, letter in enumerate(letters, first)
    ]
    return None if -1 in values else bytes(values)
