"""What every menu does: show its title until the keys that opened it are let go."""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.io.keys import Keys
    from tocsin.panels.visual.base import VisualPanel


class Menu:
    """Words are in Latin-1, and come in pairs: Italian, English."""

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
