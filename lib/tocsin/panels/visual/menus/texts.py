"""The text editor.

`>` and `<` move the cursor, and `+` and `-` change the character there. With AUX held, `+` and `-`
go to the next and the previous line, and `>` and `<` ten messages on and back. A change is stored
when its key is let go, so a `+` that comes down just before AUX changes nothing.
"""

from tocsin.core.keys import AUX, LEFT, MINUS, PLUS, RIGHT
from tocsin.core.screen import UNDERLINE
from tocsin.panels.visual.menus.menu import Menu
from tocsin.panels.visual.parameters import MODE
from tocsin.panels.visual.texts import FIXED, LINES, WIDTH, line_of
from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.keys import Keys
    from tocsin.panels.visual.base import VisualPanel

_JUMP = const(40)  # lines

_FIXED_LABELS = (
    ("A Inizio Ciclo:", "A Riposo Riga1:", "A Riposo Riga2:"),
    ("Over Counter:", "Idle Line1:", "Idle Line2:"),
)
_LABELS = (  # by input mode
    ("Ingresso%02d Riga%d:", "In BCD %03d Riga%d:", "In Bin %03d Riga%d:"),
    ("Input%02d Line%d:", "In BCD %03d Line%d:", "In Bin %03d Line%d:"),
)
_BEYOND_ASCII = {"rom": b"\xdf", "latin1": b"\xb0\xe0\xe8\xe9\xec\xf2\xf9"}  # ° and accents


class TextEditor(Menu):
    TITLE = (b"Programmazione|Testi", b"Programming|Texts")

    def __init__(self, panel: "VisualPanel") -> None:
        super().__init__(panel)
        self._alphabet = bytes(range(0x20, 0x7E)) + _BEYOND_ASCII[panel.kit.settings["charset"]]
        self._text = bytearray(WIDTH)
        self._place = 0  # among the lines of this input mode
        self._line = 0
        self._column = 0
        self._loaded = False
        self._edited = False
        self._paging = False  # AUX has been down since the keys were last all up

    def take(self, keys: "Keys") -> bool:
        texts = self.panel.texts
        if not keys.down:
            if self._edited:
                texts.store(self._line, self._text, 0, WIDTH)
            self._edited = self._paging = False
        elif keys.down & AUX:
            self._paging = True
            if keys.typed and keys.down != AUX:
                self._page(keys.down)
        elif keys.typed and self._loaded and not self._paging:
            self._edit(keys.typed)
            return True
        if self._loaded and (self._edited or not texts.table.changed):
            return False
        texts.table.changed = False
        return True

    def draw(self) -> None:
        panel = self.panel
        screen = self.screen
        if not self._edited:
            self._loaded = panel.texts.fetch(self._line, 1)
            panel.texts.read(self._line, self._text, 0)
        screen.clear()
        screen.write(0, 0, self._label().encode())
        if self._loaded:
            screen.write(1, 0, self._text)
            screen.cursor = screen.columns + self._column
            screen.style = UNDERLINE
        panel.accent()

    def _page(self, down: int) -> None:
        annunciator = self.panel.annunciator
        numbers = annunciator.numbers[annunciator.parameters[MODE]]
        distance = 1 if down & (PLUS | MINUS) else _JUMP
        self._place += distance if down & (PLUS | RIGHT) else -distance
        self._place %= line_of(len(numbers), 0)
        self._line = self._place + (numbers.start * LINES if self._place >= FIXED else 0)
        self._column = 0
        self._loaded = self._edited = False

    def _edit(self, typed: int) -> None:
        direction = 1 if typed & (PLUS | RIGHT) else -1
        if typed & (LEFT | RIGHT):
            self._column = (self._column + direction) % WIDTH
        elif typed & (PLUS | MINUS):
            place = self._alphabet.find(bytes((self._text[self._column],)))
            self._text[self._column] = self._alphabet[(place + direction) % len(self._alphabet)]
            self._edited = True

    def _label(self) -> str:
        if self._line < FIXED:
            return _FIXED_LABELS[self.language][self._line]
        number, row = divmod(self._line - FIXED, LINES)
        return _LABELS[self.language][self.panel.annunciator.parameters[MODE]] % (number, row + 1)


def create(panel: "VisualPanel") -> Menu:
    return TextEditor(panel)
