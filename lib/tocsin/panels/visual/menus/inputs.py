"""The input test: the contacts as they are now."""

from tocsin.core.viper import const
from tocsin.panels.visual.base import spell_contacts
from tocsin.panels.visual.menus.menu import Menu

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.io.keys import Keys

_HEADING = (b"TEST INGRESSI:", b"INPUT TEST:")


class InputTest(Menu):
    TITLE = (b"Test Ingressi", b"Input Test")
    _closed = 0

    def take(self, keys: "Keys") -> bool:
        return self.panel.closed != self._closed

    def draw(self) -> None:
        screen = self.screen
        self._closed = self.panel.closed
        screen.clear()
        screen.write(0, 0, _HEADING[self.language])
        spell_contacts(screen.image, screen.columns, self._closed)
