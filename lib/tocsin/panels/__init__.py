"""One package for each device that Tocsin stands in for.

A panel's package has a `panel` module with `create(device)`, which the firmware imports, and a
`spec` module with the defaults and limits that `tocsin build` applies.
"""

from tocsin.alarms.recorder import Recorder, Timebase
from tocsin.core.viper import const
from tocsin.storage.store import Store
from tocsin.ui.screen import Screen

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from tocsin.alarms import engine
    from tocsin.core.interfaces import Component, Config, Panel, Port, Wiring

# The number marks a store as that panel's. It is part of the stored format: never reuse one.
PANELS = {"visual16x2": 1, "visual16": 2, "qtp03": 3, "tly": 4, "pw20i": 5}


class Device:
    """What a panel is given to work with."""

    PANELS = PANELS  # for the layers below this one

    def __init__(self, config: "Config", wiring: "Wiring") -> None:
        columns, rows = config["display"].split("x")
        self.name: str = config["panel"]
        self.settings: Config = config["settings"]
        self.fallback: Config = config.get("fallback", {})  # for while the EEPROM has nothing
        self.wiring = wiring
        self.ticks_ms = wiring.ticks_ms
        self.screen = Screen(int(columns), int(rows))
        self.store = Store(wiring.memory, PANELS[self.name], wiring.ticks_ms)
        self.recorder = Recorder(Timebase(wiring.ticks_us, wiring.started_us), wiring.ticks_ms)
        self.engine: engine.Engine | None = None
        self.faults = 0  # that are already over: set by the panel, and cleared once reported
        self.standing_faults = 0  # set and cleared by whoever finds them
        self.healthy = False  # no fault stands
        self.covered = False  # a fault's notice is on the display, in place of `screen`
        self.erase_hint = ""  # a page on the panel's own way to erase the store, if it has one
        self.to_start: list[Component] = []  # the app takes each out, and starts its task
        # The app awaits each of these before it goes on, and before it starts any of those.
        self.preparations: list[Callable[[], Awaitable[None]]] = []
        self.awaits_input_types = False  # a flashed project is about to set them

    def open_alarms(self, count: int) -> "engine.Engine":
        """Make the alarm engine, for the points below `count`."""
        from tocsin.alarms.engine import Engine

        self.engine = Engine(count)
        self.engine.on_event.append(self.recorder.follow_engine)
        return self.engine

    def is_open(self) -> bool:
        """Whether the stored settings and alarms have been read, or cannot be."""
        return self.store.ready or self.store.down()


def open_link(panel: "Panel", port: "Port", settings: "Config") -> "Component":
    link = panel.link(port, settings)
    if hasattr(link, "run"):
        return link
    from tocsin.panels.served import ServedLink

    return ServedLink(link)
