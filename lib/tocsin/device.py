"""Joins a panel to the parts of a board. The firmware's tasks call `serve`, `tick` and `check`.

A transfer on the bus blocks for up to 4.5 ms, and what is urgent is done between two of them. The
end of a debounce and the end of a request can both be seen coming, and no transfer starts then.
"""

from tocsin.core.debounce import NEARLY, settle
from tocsin.core.keys import RESET, RIGHT
from tocsin.core.screen import Screen
from tocsin.core.ticks import elapsed
from tocsin.drivers.hd44780 import Hd44780
from tocsin.health import Health
from tocsin.kit import ACTED, AWAITING, EXPECTING, RELEASING, Kit
from tocsin.modbus.common import Common
from tocsin.panels import PANELS, create_panel
from tocsin.recorder.recorder import Recorder
from tocsin.recorder.timebase import Timebase
from tocsin.storage.store import Store
from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin import history
    from tocsin.core.keys import Keys
    from tocsin.interfaces import Config, Link
    from tocsin.parts import Parts

_TRANSFERS_PER_TURN = const(3)
_LONGEST_EXPECTATION_US = const(10_000)  # those of two ports can follow one another
_PATIENCE_MS = const(60)  # longer than a full redraw; twice that while a host's text is stored


class Device:
    def __init__(self, config: "Config", parts: "Parts") -> None:
        name = config["panel"]
        columns, rows = config["display"].split("x")
        screen = Screen(int(columns), int(rows))
        dimmable = config["board"]["lcd"].get("fluorescent", False)
        self._parts = parts
        self._display = Hd44780(parts.lcd, screen, parts.ticks_us, dimmable)
        self._store = Store(parts.memory, PANELS[name], parts.ticks_ms)
        self.recorder = Recorder(Timebase(parts.ticks_us, parts.started_us))
        kit = Kit(config["settings"], screen, self._store, parts, parts.ticks_ms, self.recorder)
        self._kit = kit
        self._panel = create_panel(name, kit)
        self.recorder.open(self._store, "eeprom" not in config["board"], parts.clock_chip)
        self._history: history.History | None = None
        self.health = Health(parts, kit, self._display)
        self._links = [link.serve for link in self._open_links(config, kit)]
        self._poll_inputs = parts.inputs.poll
        self._debouncer = parts.inputs.debouncer
        self._open = False
        self._stood_up = False  # what was expected has not come
        self._drawn_at = 0  # when the display was last seen up to date, in ms

    def serve(self) -> None:
        if not self._open:
            # Edges and bytes wait in their queues for the settings that give them a meaning.
            self._poll_inputs()
            self._store.step()
            self._open = self._store.ready or self._store.down()
            self.tick()
            return
        store = self._store
        transfers = _TRANSFERS_PER_TURN
        rested = True  # while a host waits, the other tasks get one turn in each write cycle
        while True:
            outcome = self._react()
            if outcome & EXPECTING:
                outcome = self._expect(outcome)
            else:
                self._stood_up = False
            if transfers and self._use_bus(outcome & AWAITING):
                rested = False
                if not store.awaited:
                    transfers -= 1
            elif not (rested and store.awaited and store.memory.busy and not store.down()):
                return

    def tick(self) -> None:
        """Call about every 10 ms."""
        if self._open:
            parts = self._parts
            now_ms = parts.ticks_ms()
            parts.keypad.scan(now_ms)
            self._panel.tick(now_ms, self._share_keys(now_ms, parts.keypad.keys))
            self._set_outputs()

    def check(self) -> None:
        """Call several times a second."""
        self.recorder.check()
        if self._open:
            self.health.check()
            self._display.brief = self._common.hurried()

    def load_project(self, path: str) -> None:
        from tocsin.loader import Loader

        Loader(self._panel, self._common, self._store, self.health, self._links).start(path)

    def _share_keys(self, now_ms: int, keys: "Keys") -> "Keys":
        """The keys as the panel is to see them: the history takes all but MUTE while it is open."""
        if keys.pressed and keys.down == RESET | RIGHT:
            if not self._history:
                from tocsin.history import History

                self._history = History(self._display, self._kit)
            self._history.open(now_ms)
        if self._history and self._history.is_open():
            self._history.tick(now_ms, keys)
            return self._history.keys
        return keys

    def _open_links(self, config: "Config", kit: Kit) -> "list[Link]":
        parts = self._parts
        self._common = common = Common(config["panel"], self._panel, kit, self.health)
        servers: list[Link] = []
        for name, port in parts.ports.items():
            settings = config["ports"][name]
            if settings["protocol"] == "modbus":
                servers.append(common.link(port, settings, parts.ticks_us))
            elif settings["protocol"] == "panel":
                common.panel_links.append(self._panel.link(port, settings))
            elif settings["protocol"] == "poll":
                from tocsin.poller.link import Poller

                servers.append(Poller(self._panel, port, settings, config))
            else:
                raise ValueError("unknown protocol")
        return common.panel_links + servers

    def _react(self) -> int:
        """Take inputs and commands. Returns the flags in `tocsin.kit`."""
        debouncer = self._debouncer
        now_us = self._poll_inputs()
        index = settle(debouncer.state, now_us)
        while index >= 0:
            self._panel.on_input(index, debouncer)
            self._set_outputs()
            index = settle(debouncer.state, now_us)
        outcome = EXPECTING if index == NEARLY else 0
        for serve in self._links:
            outcome |= serve()
        if outcome & ACTED:
            self._set_outputs()
        return outcome

    def _expect(self, outcome: int) -> int:
        ticks_us = self._parts.ticks_us
        began = ticks_us()
        while outcome & EXPECTING and (outcome & RELEASING or not self._stood_up):
            outcome = self._react()
            self._stood_up = elapsed(ticks_us(), began) > _LONGEST_EXPECTATION_US
        return outcome

    def _use_bus(self, awaited: int) -> bool:
        """Give the store or the display a step. False if neither had anything to do.

        A write that something waits for has the bus to itself, and otherwise the display goes
        first. Once the display has been behind for long, it gets the pauses of the store instead.
        """
        store = self._store
        display = self._display
        now_ms = self._parts.ticks_ms()
        if not display.screen.changed:
            self._drawn_at = now_ms
        if elapsed(now_ms, self._drawn_at) < _PATIENCE_MS << bool(store.awaited):
            if awaited or store.urgent():
                return store.step()
            return display.step() or store.step()
        return store.step() or display.step()

    def _set_outputs(self) -> None:
        self._parts.relay.set(self._panel.relay())
        self._parts.buzzer.set(self._panel.buzzer())
