"""Joins a panel to the parts of a board. The firmware's tasks call `serve`, `tick` and `check`."""

from tocsin.core.screen import Screen
from tocsin.core.ticks import elapsed
from tocsin.drivers.hd44780 import Hd44780
from tocsin.health import Health
from tocsin.kit import ACTED, EXPECTING, Kit
from tocsin.panels import PANELS, create_panel
from tocsin.storage.store import Store
from tocsin.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.interfaces import Config
    from tocsin.parts import Parts

_LONGEST_EXPECTATION_US = const(3000)


class Device:
    def __init__(self, config: "Config", parts: "Parts") -> None:
        name = config["panel"]
        columns, rows = config["display"].split("x")
        screen = Screen(int(columns), int(rows))
        dimmable = config["board"]["lcd"].get("fluorescent", False)
        self._parts = parts
        self._display = Hd44780(parts.lcd, screen, parts.ticks_us, dimmable)
        self._store = Store(parts.memory, PANELS[name], parts.ticks_ms)
        kit = Kit(config["settings"], screen, self._store, parts, parts.ticks_ms)
        self._panel = create_panel(name, kit)
        self._links = [
            self._panel.link(port, config["ports"][name]) for name, port in parts.ports.items()
        ]
        self.health = Health(parts, kit, self._display)
        self._open = False
        self._expecting = False
        self._expecting_since = 0

    def serve(self) -> None:
        """Do what is urgent, then one short transfer on the bus, then what is urgent again."""
        store = self._store
        if not self._open:
            # Edges and bytes wait in their queues for the settings that give them a meaning.
            store.step()
            self._open = store.ready or store.down()
            if self._open:
                self.tick()
        elif not self._react():
            store.unhurried = not self._display.screen.changed
            if store.step() or self._display.step():
                self._react()

    def tick(self) -> None:
        """Call about every 10 ms."""
        if self._open:
            parts = self._parts
            now_ms = parts.ticks_ms()
            parts.keypad.scan(now_ms)
            self._panel.tick(now_ms, parts.keypad.keys)
            self._set_outputs()

    def check(self) -> None:
        """Call several times a second."""
        if self._open:
            self.health.check()

    def _react(self) -> bool:
        """Take inputs and commands. True if a reply is about to be due, so the bus should wait."""
        inputs = self._parts.inputs
        debouncer = inputs.debouncer
        now_us = inputs.poll()
        index = debouncer.settle(now_us)
        while index >= 0:
            self._panel.on_input(index, debouncer)
            self._set_outputs()
            index = debouncer.settle(now_us)
        outcome = 0
        for link in self._links:
            outcome |= link.serve()
        if outcome & ACTED:
            self._set_outputs()
        if not outcome & EXPECTING:
            self._expecting = False
            return False
        now_us = self._parts.ticks_us()
        if not self._expecting:
            self._expecting = True
            self._expecting_since = now_us
        return elapsed(now_us, self._expecting_since) < _LONGEST_EXPECTATION_US

    def _set_outputs(self) -> None:
        self._parts.relay.set(self._panel.relay())
        self._parts.buzzer.set(self._panel.buzzer())
