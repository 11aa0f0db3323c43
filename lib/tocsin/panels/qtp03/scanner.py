"""The QTP 03's byte stream: ADDS Viewpoint codes, and grifo's own commands.

Whatever only moves the cursor or changes the text is done here, in viper, so that a stream of any
mix keeps up with the line. Every other command is collected whole and handed on.

- A command has a fixed length, and uses up all its bytes even if a parameter is bad.
- ESC ESC draws code 27. ESC, or ESC !, and an unknown byte are dropped.
- Below 32, a code that is no command is drawn. In display mode they all are, except ESC.
"""

from tocsin.core.buffers import fill
from tocsin.core.viper import const, micropython, ptr8
from tocsin.ui.screen import BLOCK, HIDDEN, SPACE, UNDERLINE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Bytes, Port
    from tocsin.ui.screen import Screen

# A command is named by the byte after ESC, or by _BANG plus the byte after ESC !.
_BANG = const(0x100)
VERSION = const(0x56)
DIM = const(0x6C)
BUZZER = const(0x32)
READY = const(0x33)
KEY_CODE = const(0x37)
CLICK_ON = const(0x35)
CLICK_OFF = const(0x36)
GLYPH = const(0x42)
LAST_MESSAGE = const(0x6E)
LINE_ROLE = const(0xB3)
WRITE_LINES = const(0xA6)
READ_LINES = const(0xA7)
PRESENTATION = const(0x96)
STORE_PRESENCE = const(_BANG | 0x4E)
READ_PRESENCE = const(_BANG | 0x6E)
STORE_CLICK_ON = const(_BANG | 0x35)
STORE_CLICK_OFF = const(_BANG | 0x36)
STORE_GLYPH = const(_BANG | 0x42)
STORE_MESSAGE = const(_BANG | 0x43)
READ_MESSAGE = const(_BANG | 0x45)
SHOW_MESSAGES = const(_BANG | 0x44)
SCROLL = const(_BANG | 0x53)
_GO_TO = const(0x59)
_ERASE_TO_ROW_END = const(0x4B)
_ERASE_TO_PAGE_END = const(0x6B)
_CURSOR_HIDDEN = const(0x50)
_CURSOR_UNDERLINE = const(0x4F)
_CURSOR_BLOCK = const(0x51)
_MODE = const(0x41)

# The commands, by their number of parameters.
_COMMANDS = (
    (0, (_ERASE_TO_ROW_END, _ERASE_TO_PAGE_END, _CURSOR_HIDDEN, _CURSOR_UNDERLINE, _CURSOR_BLOCK)),
    (0, (VERSION, READY, CLICK_ON, CLICK_OFF, LAST_MESSAGE, READ_LINES)),
    (0, (READ_PRESENCE, STORE_CLICK_ON, STORE_CLICK_OFF)),
    (1, (_MODE, DIM, WRITE_LINES, STORE_PRESENCE, READ_MESSAGE)),
    (2, (_GO_TO, BUZZER, KEY_CODE, LINE_ROLE, SHOW_MESSAGES, SCROLL)),
    (6, (PRESENTATION,)),
    (9, (GLYPH, STORE_GLYPH)),
    (21, (STORE_MESSAGE,)),
)
_UNKNOWN = const(0xFF)

_HOME = const(0x01)
_RIGHT = const(0x06)
_BELL = const(0x07)
_BACKSPACE = const(0x08)
_DOWN = const(0x0A)
_ERASE_PAGE = const(0x0C)
_RETURN = const(0x0D)
_LEFT = const(0x15)
_ERASE_ROW = const(0x19)
_UP = const(0x1A)
_ESC = const(0x1B)
_NEW_LINE = const(0x1D)

# The terminal's state, which all ports share.
_CURSOR = const(0)
_COLUMNS = const(1)
_CELLS = const(2)
_STYLE = const(3)
_DISPLAY_MODE = const(4)
_RUNG = const(5)

# A scanner's state follows the parameters of its command, and is followed by the table of lengths.
_PHASE = const(21)
_CODE = const(22)  # two bytes
_COUNT = const(24)
_LENGTHS = const(25)

_TEXT = const(0)
_AFTER_ESC = const(1)
_AFTER_BANG = const(2)
_PARAMETERS = const(3)
_WHOLE = const(4)


@micropython.viper
def _draw(state: ptr8, image: ptr8, data: ptr8, at: int, end: int, lowest: int) -> int:
    """Draw bytes until one is below `lowest`. Returns where it stopped."""
    cursor = state[_CURSOR]
    cells = state[_CELLS]
    while at < end and data[at] >= lowest:
        image[cursor] = data[at]
        at += 1
        cursor += 1
        if cursor == cells:
            cursor = 0
    state[_CURSOR] = cursor
    return at


@micropython.viper
def _control(state: ptr8, image: ptr8, code: int) -> int:
    """Carry out a command of one byte. Returns 0 if the code is none."""
    cursor = state[_CURSOR]
    columns = state[_COLUMNS]
    cells = state[_CELLS]
    row = 0  # its first cell
    while row + columns <= cursor:
        row += columns
    if code == _HOME or code == _ERASE_PAGE:
        cursor = 0
    elif code == _RIGHT:
        cursor += 1
    elif code == _LEFT or code == _BACKSPACE:
        cursor += cells - 1
    elif code == _DOWN:
        cursor += columns
    elif code == _UP:
        cursor += cells - columns
    elif code == _RETURN or code == _ERASE_ROW:
        cursor = row
    elif code == _NEW_LINE:
        cursor = row + columns
    elif code == _BELL:
        state[_RUNG] = 1
    else:
        return 0
    if cursor >= cells:
        cursor -= cells
    state[_CURSOR] = cursor
    if code == _BACKSPACE:
        image[cursor] = int(SPACE)  # to viper, an imported constant is an object
    elif code == _ERASE_ROW:
        fill(image, row, SPACE, columns)
    elif code == _ERASE_PAGE:
        fill(image, 0, SPACE, cells)
    return 1


@micropython.viper
def _escape(state: ptr8, image: ptr8, code: int, parameters: ptr8) -> int:
    """Carry out a longer command. Returns 0 if it is one to hand on."""
    cursor = state[_CURSOR]
    columns = state[_COLUMNS]
    cells = state[_CELLS]
    if code == _GO_TO:
        column = parameters[1] - 0x20
        cursor = (parameters[0] - 0x20) * columns
        if cursor >= 0 and cursor < cells and column >= 0 and column < columns:
            state[_CURSOR] = cursor + column
    elif code == _ERASE_TO_ROW_END:
        end = columns
        while end <= cursor:
            end += columns
        fill(image, cursor, SPACE, end - cursor)
    elif code == _ERASE_TO_PAGE_END:
        fill(image, cursor, SPACE, cells - cursor)
    elif code == _CURSOR_HIDDEN:
        state[_STYLE] = int(HIDDEN)
    elif code == _CURSOR_UNDERLINE:
        state[_STYLE] = int(UNDERLINE)
    elif code == _CURSOR_BLOCK:
        state[_STYLE] = int(BLOCK)
    elif code == _MODE:
        if parameters[0] == 0 or parameters[0] == 0xFF:
            state[_DISPLAY_MODE] = parameters[0]
    else:
        return 0
    return 1


@micropython.viper
def _collect(scan: ptr8, data: ptr8, at: int, end: int) -> int:
    """Go on with the command that an ESC has begun. Returns where it stopped."""
    phase = scan[_PHASE]
    code = scan[_CODE] | (scan[_CODE + 1] << 8)
    while at < end and phase != _TEXT and phase != _WHOLE:
        byte = data[at]
        at += 1
        if phase == _PARAMETERS:
            scan[scan[_COUNT]] = byte
            scan[_COUNT] = scan[_COUNT] + 1
        elif phase == _AFTER_ESC and byte == 0x21:
            phase = _AFTER_BANG
        else:
            code = byte if phase == _AFTER_ESC else _BANG | byte
            scan[_COUNT] = 0
            phase = _TEXT if scan[_LENGTHS + code] == _UNKNOWN else _PARAMETERS
        if phase == _PARAMETERS and scan[_COUNT] == scan[_LENGTHS + code]:
            phase = _WHOLE
    scan[_PHASE] = phase
    scan[_CODE] = code & 0xFF
    scan[_CODE + 1] = code >> 8
    return at


@micropython.viper
def _feed(scan: ptr8, state: ptr8, image: ptr8, data: ptr8, at: int, end: int) -> int:
    """Use bytes until there is a whole command to hand on. Returns where it stopped."""
    while at < end and scan[_PHASE] != _WHOLE:
        byte = data[at]
        if scan[_PHASE] == _AFTER_ESC and byte == _ESC:
            scan[_PHASE] = _TEXT
            at = int(_draw(state, image, data, at, at + 1, 0))
        elif scan[_PHASE] != _TEXT:
            at = int(_collect(scan, data, at, end))
            code = scan[_CODE] | (scan[_CODE + 1] << 8)
            if scan[_PHASE] == _WHOLE and int(_escape(state, image, code, scan)):
                scan[_PHASE] = _TEXT
        elif byte >= 0x20:
            at = int(_draw(state, image, data, at, end, 0x20))
        elif byte == _ESC:
            scan[_PHASE] = _AFTER_ESC
            at += 1
        elif state[_DISPLAY_MODE] == 0 and int(_control(state, image, byte)):
            at += 1
        else:
            at = int(_draw(state, image, data, at, at + 1, 0))
    return at


class Terminal:
    """The text and its cursor. They are on the screen unless the screen is lent out."""

    def __init__(self, screen: "Screen") -> None:
        self.screen = screen
        self.image = screen.image
        self.state = bytearray((0, screen.columns, screen.cells, BLOCK, 0, 0))
        self.publish()

    def publish(self) -> None:
        """Call after a change."""
        screen = self.screen
        if self.image is screen.image:
            screen.cursor = self.state[_CURSOR]
            screen.style = self.state[_STYLE]
            screen.changed = True

    def draw(self, data: "Bytes", start: int, count: int) -> None:
        """Draw at the cursor, as in display mode. The caller answers for the length."""
        _draw(self.state, self.image, data, start, start + count, 0)

    def place_cursor(self, cell: int, style: int) -> None:
        self.state[_CURSOR] = cell % self.screen.cells
        self.state[_STYLE] = style

    def hide_cursor(self) -> None:
        self.state[_STYLE] = HIDDEN

    def start_afresh(self) -> None:
        fill(self.image, 0, SPACE, self.screen.cells)
        self.place_cursor(0, BLOCK)

    def rung(self) -> bool:
        """Whether a BEL has come since the last call."""
        rung = self.state[_RUNG]
        self.state[_RUNG] = 0
        return rung != 0

    def lend_screen(self) -> None:
        self.image = self.screen.image[: self.screen.cells]

    def reclaim_screen(self) -> None:
        self.screen.image[: self.screen.cells] = self.image
        self.image = self.screen.image
        self.publish()


class Scanner:
    """A command's parameters are at the start of `parameters`, until the next `scan`."""

    def __init__(self, terminal: Terminal) -> None:
        self.parameters = bytearray(_LENGTHS + 2 * _BANG)
        self._terminal = terminal
        fill(self.parameters, _LENGTHS, _UNKNOWN, 2 * _BANG)
        for length, commands in _COMMANDS:
            for command in commands:
                self.parameters[_LENGTHS + command] = length

    def scan(self, port: "Port") -> int:
        """Use the port's bytes. Returns a command for the caller to carry out, or 0."""
        scan = self.parameters
        terminal = self._terminal
        port.start = _feed(scan, terminal.state, terminal.image, port.inbox, port.start, port.end)
        if scan[_PHASE] != _WHOLE:
            return 0
        scan[_PHASE] = _TEXT
        return scan[_CODE] | scan[_CODE + 1] << 8
