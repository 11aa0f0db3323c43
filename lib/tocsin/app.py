"""Joins a panel to the parts of a board. The firmware's tasks call `serve`, `tick` and `check`."""

from tocsin.alarms.health import Health
from tocsin.alarms.recorder import Recorder
from tocsin.alarms.timebase import Timebase
from tocsin.core.viper import const
from tocsin.drivers.hd44780 import Hd44780
from tocsin.io.keys import RESET, RIGHT
from tocsin.kit import Kit
from tocsin.panels import PANELS, create_panel
from tocsin.scheduler import Scheduler
from tocsin.storage.store import Store
from tocsin.ui.screen import Screen

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Config, Link
    from tocsin.io.keys import Keys
    from tocsin.modbus import registers as common
    from tocsin.parts import Parts
    from tocsin.ui import history


class Device:
    def __init__(self, config: "Config", parts: "Parts") -> None:
        name = config["panel"]
        columns, rows = config["display"].split("x")
        screen = Screen(int(columns), int(rows))
        dimmable = config["board"]["lcd"].get("fluorescent", False)
        self._parts = parts
        self._display = Hd44780(parts.lcd, screen, parts.ticks_us, dimmable)
        store = Store(parts.memory, PANELS[name], parts.ticks_ms)
        self.recorder = Recorder(Timebase(parts.ticks_us, parts.started_us))
        kit = Kit(config["settings"], screen, store, parts, parts.ticks_ms, self.recorder)
        kit.fallback = config.get("fallback", {})
        kit.queued = parts.queued is not None
        self._kit = kit
        self._panel = create_panel(name, kit)
        self.recorder.attach(store, "eeprom" not in config["board"], parts.clock_chip)
        self._history: history.History | None = None
        self.health = Health(parts, kit, self._display)
        self._name = name
        self._panel_links: list[Link] = []
        self._common: common.Common | None = None
        links = self._open_links(config)
        self._scheduler = Scheduler(parts, kit, self._panel, self._display, links, self.tick)
        # Not methods that call those: every level takes from the stack.
        self.serve = self._scheduler.serve
        self.finish_transfer = self._scheduler.finish_transfer

    def tick(self) -> None:
        """Call about every 10 ms."""
        if self._scheduler.open:
            parts = self._parts
            now_ms = parts.ticks_ms()
            parts.keypad.scan(now_ms)
            self._panel.tick(now_ms, self._share_keys(now_ms, parts.keypad.keys))
            self._scheduler.set_outputs()

    def check(self) -> None:
        """Call several times a second."""
        kit = self._kit
        if kit.hurry:  # a tick before or after this would make one long wait of the two
            self._scheduler.catch_up()
        self.recorder.check()
        if self._scheduler.open:
            self.health.check()
        if kit.hurry:
            kit.hurry -= 1
            self._scheduler.catch_up()

    def load_project(self, path: str) -> None:
        from tocsin.panels.loader import Loader

        chores = self._scheduler.chores
        Loader(self._panel, self._modbus(), self._kit.store, self.health, chores).start(path)

    def _share_keys(self, now_ms: int, keys: "Keys") -> "Keys":
        """The keys as the panel is to see them: the history takes all but MUTE while it is open."""
        if keys.pressed and keys.down == RESET | RIGHT:
            if not self._history:
                from tocsin.ui.history import History

                self._history = History(self._display, self._kit)
            self._history.open(now_ms)
        if self._history and self._history.is_open():
            self._history.tick(now_ms, keys)
            return self._history.keys
        return keys

    def _open_links(self, config: "Config") -> "list[Link]":
        servers: list[Link] = []
        for name, port in self._parts.ports.items():
            settings = config["ports"][name]
            if settings["protocol"] == "modbus":
                servers.append(self._modbus().link(port, settings))
            elif settings["protocol"] == "panel":
                self._panel_links.append(self._panel.link(port, settings))
            elif settings["protocol"] == "poll":
                from tocsin.poller.link import Poller

                servers.append(Poller(self._panel, port, settings, config))
            else:
                raise ValueError("unknown protocol")
        return self._panel_links + servers

    def _modbus(self) -> "common.Common":
        if not self._common:
            from tocsin.modbus.registers import Common

            self._common = Common(
                self._name, self._panel, self._kit, self.health, self._panel_links
            )
        return self._common
