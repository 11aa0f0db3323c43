"""The front-key menus. They are imported when one is first opened."""

from tocsin.core.viper import const
from tocsin.io.keys import MINUS, PLUS
from tocsin.panels.visual.menus.inputs import InputTest
from tocsin.panels.visual.menus.parameters import ParameterMenu
from tocsin.panels.visual.menus.texts import TextEditor

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels.visual.base import VisualPanel
    from tocsin.panels.visual.menus.menu import Menu


def open_menu(panel: "VisualPanel", keys: int) -> "Menu":
    """The menu for the key that is down with RESET."""
    if keys & PLUS:
        return ParameterMenu(panel)
    return TextEditor(panel) if keys & MINUS else InputTest(panel)
