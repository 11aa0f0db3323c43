"""What the QTP 03 keeps in the EEPROM. A record that was never written has its factory value."""

from tocsin.alarms.events import ALL, SETTING
from tocsin.core.buffers import matching
from tocsin.core.viper import const
from tocsin.ui.screen import GLYPH_ROWS, GLYPHS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.recorder import Recorder
    from tocsin.storage.store import Store
    from tocsin.storage.table import Table

MESSAGE = const(20)  # bytes
PRESENTATION = const(5)  # first message, length, shift, row, column
PRESENTATIONS = const(9)
LINES = const(3)
_MESSAGES = const(97)

# The options, a record of one byte each.
PRESENCE = const(0)
KEY_CODES = const(1)  # one for each line, like the next
ROLES = const(4)
KEYCLICK = const(7)
_FACTORY_OPTIONS = b"\xff123\x03\x03\x03\x01"

# The record of the local set-up. 0xFF stands for what `tocsin build` was given.
ON_I2C = const(0)
BAUD = const(1)  # a place in BAUDS
STOP_BITS = const(2)
ADDRESS = const(3)  # in 7 bits
AS_BUILT = const(0xFF)
BAUDS = (38400, 19200, 9600, 4800, 2400, 1200)
LINK_RANGES = ((0, 1), (0, 5), (1, 2), (0, 0x7F))  # any other value counts as AS_BUILT

# The number of a SETTING event is one of these, plus the record's.
_LINK_SETTING = const(0)
_OPTION_SETTINGS = const(1)
_GLYPH_SETTINGS = const(20)
_PRESENTATION_SETTINGS = const(30)
_MESSAGE_SETTINGS = const(100)

_BLANK = b"\xff" * MESSAGE


class Data:
    def __init__(self, store: "Store", last_message: int, recorder: "Recorder") -> None:
        self.last_message = last_message
        self.link = store.table(1, 4, 0xFF)
        self.options = store.table(len(_FACTORY_OPTIONS), 1)
        self.options.data[:] = _FACTORY_OPTIONS
        self.glyphs = store.table(GLYPHS, GLYPH_ROWS, 0xFF)
        self.presentations = store.table(PRESENTATIONS, PRESENTATION, 0xFF)
        for table in (self.link, self.options, self.glyphs, self.presentations):
            table.fetch(0, table.count)
        self.messages = store.table(_MESSAGES, MESSAGE, 0xFF)
        self._store = store
        self._recorder = recorder
        self._settings = {
            self.link: _LINK_SETTING,
            self.options: _OPTION_SETTINGS,
            self.glyphs: _GLYPH_SETTINGS,
            self.presentations: _PRESENTATION_SETTINGS,
            self.messages: _MESSAGE_SETTINGS,
        }
        self._byte = bytearray(1)

    def put(self, table: "Table", index: int, source: bytearray, start: int = 0) -> None:
        """Store a record of one of these tables, and log it if that is a change."""
        if matching(table.data, table.offset(index), source, start, table.size) < table.size:
            self._recorder.record(SETTING, self._settings[table] + index)
        table.put(index, source, start)

    def set_option(self, option: int, value: int) -> None:
        self._byte[0] = value
        self.put(self.options, option, self._byte)

    def holds(self, first: int, length: int) -> bool:
        """Whether there are so many characters from the start of that message on."""
        return first * MESSAGE + length <= (self.last_message + 1) * MESSAGE

    def fetch(self, first: int, length: int) -> bool:
        """False while some of those characters are still on their way from the EEPROM."""
        return self.has_read(first, length) or self._store.down()

    def has_read(self, first: int, length: int) -> bool:
        """Like `fetch`, but it stays False while the EEPROM is down."""
        return self.messages.fetch(first, (length + MESSAGE - 1) // MESSAGE)

    def initialise(self) -> None:
        """Everything but the set-up's own choices goes back to its factory value."""
        if self._store.foreign is not None:
            self._store.discard()
        self._recorder.record(SETTING, ALL)
        for option in range(KEYCLICK):
            self.options.put(option, _FACTORY_OPTIONS, option)
        for table in (self.glyphs, self.presentations, self.messages):
            for index in range(table.count):
                table.put(index, _BLANK)
