"""What a panel is given to work with."""

from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.screen import Screen
    from tocsin.interfaces import Clock, Config
    from tocsin.storage.store import Store

# What a link's `serve` reports.
ACTED = const(1)  # the panel's outputs may have changed
EXPECTING = const(2)  # a request is about to end, and a long transfer would delay its reply


class Kit:
    def __init__(
        self, settings: "Config", screen: "Screen", store: "Store", ticks_ms: "Clock"
    ) -> None:
        self.settings = settings
        self.screen = screen
        self.store = store
        self.ticks_ms = ticks_ms
