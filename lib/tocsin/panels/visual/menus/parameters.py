"""The parameter menu: `+` and `-` choose a parameter, `>` and `<` a value, and AUX confirms it."""

from tocsin.core.viper import const
from tocsin.io.keys import AUX, LEFT, MINUS, PLUS, RIGHT
from tocsin.panels.visual.amending import amend
from tocsin.panels.visual.menus.menu import Menu
from tocsin.panels.visual.parameters import MODE, SIZE, TYPES
from tocsin.ui.accents import Accents

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.io.keys import Keys
    from tocsin.panels.visual.base import VisualPanel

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
            draft = self.panel.draft()
            draft[self._parameter] = self._choice
            amend(annunciator, draft, self._parameter, self._parameter + 1)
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
