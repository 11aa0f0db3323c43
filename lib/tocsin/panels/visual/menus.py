"""The menus for parameters, texts and the input test. Imported when one is first opened."""

from tocsin.core.viper import const
from tocsin.io.keys import AUX, LEFT, MINUS, PLUS, RIGHT
from tocsin.panels.visual.annunciator import spell_contacts
from tocsin.panels.visual.parameters import MODE, ON_OFF, SIZE, TYPES
from tocsin.panels.visual.texts import FIXED, LINES, WIDTH, line_of
from tocsin.ui.accents import Accents
from tocsin.ui.screen import UNDERLINE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.io.keys import Keys
    from tocsin.panels.visual.panel import VisualPanel


def open_menu(panel: "VisualPanel", keys: int) -> "Menu":
    """The menu for the key that is down with RESET."""
    if keys & PLUS:
        return ParameterMenu(panel)
    return TextEditor(panel) if keys & MINUS else InputTest(panel)


class Menu:
    """It shows its title until the keys that opened it are let go.

    Words are in Latin-1, and come in pairs: Italian, English.
    """

    TITLE = (b"", b"")

    def __init__(self, panel: "VisualPanel") -> None:
        self.panel = panel
        self.screen = panel.device.screen
        self.language = int(panel.device.settings["language"] == "en")
        self._opening = True
        self.screen.clear()
        for row, line in enumerate(self.TITLE[self.language].split(b"|")):
            self.screen.write(row, 0, line)

    def tick(self, keys: "Keys") -> None:
        if self._opening:
            self._opening = keys.down != 0
            if not self._opening:
                self.draw()
        elif self.take(keys):
            self.draw()

    def take(self, keys: "Keys") -> bool:
        """True if the screen must be drawn again."""
        raise NotImplementedError

    def draw(self) -> None:
        raise NotImplementedError


_HEADING = (b"TEST INGRESSI:", b"INPUT TEST:")


class InputTest(Menu):
    TITLE = (b"Test Ingressi", b"Input Test")
    _closed = 0

    def take(self, keys: "Keys") -> bool:
        return self.panel.annunciator.closed != self._closed

    def draw(self) -> None:
        screen = self.screen
        self._closed = self.panel.annunciator.closed
        screen.clear()
        screen.write(0, 0, _HEADING[self.language])
        spell_contacts(screen.image, screen.columns, self._closed)


_MARK_COLUMN = const(15)

# Each parameter's name and choices. The last row serves all the inputs.
_WORDS = (
    (
        (b"Ingressi:", b"ON/OFF", b"BCD", b"Bin"),
        (b"Modo:", b"PRIMO EVENTO", b"SEQUENZA EVENTI"),
        (b"Memoria:", b"CON", b"SENZA"),
        (
            b"Ingresso 00:",
            b"N.A. rel\xe8 SI",
            b"N.A. rel\xe8 NO",
            b"N.C. rel\xe8 SI",
            b"N.C. rel\xe8 NO",
        ),
    ),
    (
        (b"Inputs:", b"ON/OFF", b"BCD", b"Bin"),
        (b"Display:", b"FIRST EVENT", b"EVENT SEQUENCE"),
        (b"Memory:", b"WITH", b"WITHOUT"),
        (b"Input 00:", b"N.O. relay YES", b"N.O. relay NO", b"N.C. relay YES", b"N.C. relay NO"),
    ),
)


class ParameterMenu(Menu):
    """`+` and `-` choose a parameter, `>` and `<` a value, and AUX confirms it."""

    TITLE = (b"Programmazione|Parametri", b"Programming|Parameters")

    def __init__(self, panel: "VisualPanel") -> None:
        super().__init__(panel)
        self._accents = Accents()
        self._parameter = 0
        self._choice = 0
        self._marked = False

    def take(self, keys: "Keys") -> bool:
        annunciator = self.panel.annunciator
        if keys.typed & (PLUS | MINUS):
            self._parameter = (self._parameter + (1 if keys.typed & PLUS else -1)) % SIZE
            self._choice = 0
        elif keys.pressed & (RIGHT | LEFT):
            choices = len(self._words()) - 1
            if self._parameter == MODE:
                choices = len(annunciator.numbers)
            self._choice = (self._choice + (1 if keys.pressed & RIGHT else -1)) % choices
        elif keys.tapped == AUX:
            annunciator.set_parameters(self._parameter, bytes((self._choice,)))
        else:
            return self._marked != self._in_force()  # a host can change it too
        return True

    def draw(self) -> None:
        screen = self.screen
        words = self._words()
        screen.clear()
        screen.write(0, 0, words[0])
        if self._parameter >= TYPES:
            screen.write_number(0, len(words[0]) - 3, 2, self._parameter - TYPES + 1)
        screen.write(1, 0, words[1 + self._choice])
        self._marked = self._in_force()
        if self._marked:
            screen.write(1, _MARK_COLUMN, b"*")
        self._accents.apply(screen)

    def _in_force(self) -> bool:
        return self._choice == self.panel.annunciator.parameters[self._parameter]

    def _words(self) -> tuple[bytes, ...]:
        return _WORDS[self.language][min(self._parameter, TYPES)]


_JUMP = const(40)  # lines
_ARROWS = PLUS | MINUS | LEFT | RIGHT

_FIXED_LABELS = (
    (b"A Inizio Ciclo:", b"A Riposo Riga1:", b"A Riposo Riga2:"),
    (b"Over Counter:", b"Idle Line1:", b"Idle Line2:"),
)
_LABELS = (  # by input mode
    (b"Ingresso00 Riga0:", b"In BCD 000 Riga0:", b"In Bin 000 Riga0:"),
    (b"Input00 Line0:", b"In BCD 000 Line0:", b"In Bin 000 Line0:"),
)
_AFTER_NUMBER = const(7)  # characters of a label
_BEYOND_ASCII = {"rom": b"\xdf", "latin1": b"\xb0\xe0\xe8\xe9\xec\xf2\xf9"}  # ° and accents


class TextEditor(Menu):
    """`>` and `<` move the cursor, and `+` and `-` change the character there.

    With AUX held, `+` and `-` go to the next and the previous line, and `>` and `<` ten messages on
    and back. A change is stored when its key is let go, so a `+` that comes down just before AUX
    changes nothing.
    """

    TITLE = (b"Programmazione|Testi", b"Programming|Texts")

    def __init__(self, panel: "VisualPanel") -> None:
        super().__init__(panel)
        self._alphabet = bytes(range(0x20, 0x7E)) + _BEYOND_ASCII[panel.device.settings["charset"]]
        self._text = bytearray(WIDTH)
        self._mode = panel.annunciator.parameters[MODE]
        self._place = 0  # among the lines of this input mode
        self._line = 0
        self._column = 0
        self._loaded = False
        self._edited = False
        self._retyping = False  # this line has been changed since the editor came to it
        self._paging = False  # AUX has been down since the keys were last all up

    def take(self, keys: "Keys") -> bool:
        texts = self.panel.texts
        mode = self.panel.annunciator.parameters[MODE]
        if mode != self._mode:  # a host has changed it, and the message on show may be gone
            self._mode = mode
            self._go_to(0)
        if not keys.down:
            if self._edited:
                texts.retype(self._line, self._text, not self._retyping)
                self._retyping = True
            self._edited = self._paging = False
        elif keys.down & AUX:
            self._paging = True
            if keys.typed & (AUX | _ARROWS) and keys.down & _ARROWS:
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
        self._draw_label()
        if self._loaded:
            screen.write(1, 0, self._text)
            screen.cursor = screen.columns + self._column
            screen.style = UNDERLINE
        panel.accent()

    def _page(self, down: int) -> None:
        distance = 1 if down & (PLUS | MINUS) else _JUMP
        self._go_to(self._place + (distance if down & (PLUS | RIGHT) else -distance))

    def _go_to(self, place: int) -> None:
        annunciator = self.panel.annunciator
        numbers = annunciator.numbers[self._mode]
        if self._mode == ON_OFF:  # the instruments' messages follow those of the inputs
            numbers = range(1, max([numbers.stop - 1] + list(annunciator.memory.watched)) + 1)
        self._place = place % line_of(len(numbers), 0)
        self._line = self._place + (numbers.start * LINES if self._place >= FIXED else 0)
        self._column = 0
        self._loaded = self._edited = self._retyping = False

    def _edit(self, typed: int) -> None:
        direction = 1 if typed & (PLUS | RIGHT) else -1
        if typed & (LEFT | RIGHT):
            self._column = (self._column + direction) % WIDTH
        elif typed & (PLUS | MINUS):
            alphabet = self._alphabet
            place = len(alphabet) - 1
            while place and alphabet[place] != self._text[self._column]:
                place -= 1  # a character that it lacks counts as the first
            self._text[self._column] = alphabet[(place + direction) % len(alphabet)]
            self._edited = True

    def _draw_label(self) -> None:
        screen = self.screen
        if self._line < FIXED:
            screen.write(0, 0, _FIXED_LABELS[self.language][self._line])
            return
        as_inputs = self.panel.annunciator.numbers[self._mode].start == 1
        label = _LABELS[self.language][ON_OFF if as_inputs else self._mode]
        line = self._line - FIXED
        digits = 2 if as_inputs and line < 100 * LINES else 3
        screen.write(0, 0, label)
        screen.write_number(0, len(label) - _AFTER_NUMBER - digits, digits, line // LINES)
        screen.write_number(0, len(label) - 2, 1, line % LINES + 1)
