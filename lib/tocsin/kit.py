"""What a panel is given to work with."""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.recorder import Recorder
    from tocsin.core.interfaces import Clock, Config, Wiring
    from tocsin.storage.store import Store
    from tocsin.ui.screen import Screen

# What a link's `serve` reports.
ACTED = const(1)  # the panel's outputs may have changed
EXPECTING = const(2)  # a request is about to end, and a long transfer would delay its reply
AWAITING = const(4)  # a command waits for the store
DUE = const(8)  # with EXPECTING: a reply is about to end, which is sure to happen
SOON = const(16)  # short of EXPECTING: there is time for a brief step on the bus


class Kit:
    def __init__(
        self,
        settings: "Config",
        screen: "Screen",
        store: "Store",
        wiring: "Wiring",
        ticks_ms: "Clock",
        recorder: "Recorder",
    ) -> None:
        self.settings = settings
        self.fallback: Config = {}  # what the flashed project would have the EEPROM hold
        self.screen = screen
        self.store = store
        self.wiring = wiring
        self.ticks_ms = ticks_ms
        self.recorder = recorder
        self.faults = 0  # set by the panel, and cleared by whoever reports them
        self.standing_faults = 0  # set and cleared by whoever finds them
        self.covered = False  # a fault's notice is on the display, in place of `screen`
        self.erase_hint = ""  # a page on the panel's own way to erase the store, if it has one
        # By these the scheduler and the links of two ports make way for each other.
        self.queued = False  # the bus does not block
        self.hurry = 0  # checks for which steps are to be brief, as a fast Modbus master polls
        self.replying = False  # a fast master's reply is about to start
