"""The panel's texts: three fixed lines, then four for each message."""

from tocsin.alarms import events
from tocsin.core.buffers import copy, fill, write_decimal
from tocsin.core.viper import const
from tocsin.storage.table import PagedTable

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.recorder import Recorder
    from tocsin.core.interfaces import Bytes
    from tocsin.storage.store import Store

WIDTH = const(16)
LINES = const(4)  # of a message

COUNTER = const(0)
IDLE = const(1)  # and the next
FIXED = const(3)

_FIXED_SETTING = const(512)  # the number of the event; a message's is its own
_SPACE = const(0x20)

# The fixed lines, the start of a message never programmed, and what stands for a damaged line.
_ITALIAN = const(
    (b"ALLARMI PRESENTI", b"NESSUN  ALLARME", b"PRESENTE", b"ALLARME ", b"TESTO GUASTO ")
)
_ENGLISH = const((b"ALARMS  PRESENT", b"NO ALARM", b"PRESENT", b"ALARM ", b"TEXT DAMAGED "))
_UNPROGRAMMED = const(3)
_DAMAGED = const(4)


def line_of(number: int, row: int) -> int:
    """Rows count from 0."""
    return FIXED + number * LINES + row


class Texts:
    def __init__(self, store: "Store", count: int, language: str, recorder: "Recorder") -> None:
        """`count` is the number of messages."""
        self.table = store.add(PagedTable(store, line_of(count, 0), WIDTH))
        self.texts = {"it": _ITALIAN, "en": _ENGLISH}[language]
        self._line = bytearray(WIDTH)
        self.recorder = recorder
        self.typed = -1  # a line whose change has been logged, and which is still being typed
        self.lent = range(0)  # the lines that hold the alarm schedule
        self.table.on_change = self.on_change

    def store(self, line: int, source: "Bytes", start: int, count: int) -> bool:
        """False if the EEPROM has no place for the line, or has failed and too many are waiting."""
        if line >= self.table.count or line in self.lent or not self.table.has_room():
            return False
        self.typed = -1
        pad(self._line, 0, source, start, count)
        self.table.put(line, self._line)
        return True

    def retype(self, line: int, text: "Bytes", first: bool) -> None:
        """Store a line after each key. Only the `first` of a series is logged as a change."""
        if self.store(line, text, 0, WIDTH):
            self.typed = line
            if first:
                self._record(line)

    def programmed(self, number: int) -> bool:
        """Whether a message has a text. One that has not been read yet counts as having none."""
        for line in range(line_of(number, 0), line_of(number + 1, 0)):
            if self._is_text(line) or self.table.is_damaged(line):
                return True
        return False

    def fetch(self, line: int, count: int) -> bool:
        """True if these lines have been read. If not, they soon will be."""
        return line >= self.table.count or self.table.fetch(line, count)

    def read(self, line: int, target: bytearray, at: int) -> None:
        """Put `WIDTH` bytes into the target."""
        table = self.table
        has_place = line < table.count
        if has_place and self._is_text(line):
            copy(target, at, table.data, table.offset(line), WIDTH)
            return
        if has_place and table.is_damaged(line):
            text = self.texts[_DAMAGED]
        elif line < FIXED:
            text = self.texts[line]
        else:
            text = b"" if (line - FIXED) % LINES else self.texts[_UNPROGRAMMED]
        pad(target, at, text, 0, len(text))
        if text and line >= FIXED:
            write_decimal(target, at + len(text), 3, (line - FIXED) // LINES)

    def on_change(self, line: int) -> None:
        """Most lines are not in RAM, so only the store's comparison shows whether one is new."""
        if line != self.typed and (self._is_text(line) or not self.table.present(line)):
            self._record(line)

    def _is_text(self, line: int) -> bool:
        """A line of an alarm schedule, in force or not, begins with a control code."""
        return self.table.present(line) and self.table.data[self.table.offset(line)] >= _SPACE

    def _record(self, line: int) -> None:
        subject = _FIXED_SETTING if line < FIXED else (line - FIXED) // LINES
        self.recorder.record(events.SETTING, subject)


def pad(target: bytearray, at: int, source: "Bytes", start: int, count: int) -> None:
    """Make a line of `WIDTH` bytes. Control codes would show user glyphs, so they become spaces."""
    fill(target, at, _SPACE, WIDTH)
    for place in range(min(count, WIDTH)):
        if source[start + place] > _SPACE:
            target[at + place] = source[start + place]
