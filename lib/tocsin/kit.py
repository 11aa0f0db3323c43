"""What a panel is given to work with."""

from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.screen import Screen
    from tocsin.interfaces import Clock, Config
    from tocsin.storage.store import Store


class Kit:
    def __init__(
        self, settings: "Config", screen: "Screen", store: "Store", ticks_ms: "Clock"
    ) -> None:
        self.settings = settings
        self.screen = screen
        self.store = store
        self.ticks_ms = ticks_ms
