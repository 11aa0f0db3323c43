"""Reads the configuration, makes the components, and has their tasks started."""

from tocsin import unload
from tocsin.core.ticks import pause
from tocsin.core.viper import const
from tocsin.drivers.hd44780 import Hd44780
from tocsin.io.keys import RESET, RIGHT
from tocsin.panels import Device, create_panel, open_link
from tocsin.ui.health import Health

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin.core.interfaces import Component, Config, Port, Wiring
    from tocsin.io.inputs import Inputs
    from tocsin.io.keys import Keys
    from tocsin.modbus import registers
    from tocsin.ui import history, notices

_TICK_MS = const(10)


class App:
    """Its own task works the front of the panel: the keys, the timers and the screen buffer."""

    def __init__(self, config: "Config", wiring: "Wiring") -> None:
        self.device = device = Device(config, wiring)
        self._wiring = wiring
        self._panel = create_panel(config["panel"], device)
        device.recorder.attach(device.store, "eeprom" not in config["board"], wiring.clock_chip)
        dimmable = config["board"]["lcd"].get("fluorescent", False)
        self._display = Hd44780(wiring.lcd, device.screen, wiring.ticks_ms, dimmable)
        self.health = Health(device, self._display, self._show_faults)
        self._notices: notices.Notices | None = None
        self._sounds = 0  # a bit each for the engine's horns and its ringback
        if device.engine:
            device.engine.on_change.insert(0, self._on_alarm)
        self._history: history.History | None = None
        self._registers: registers.Registers | None = None
        self._panel_links: list[Component] = []
        # Edges and bytes wait in their queues for the stored settings that give them a meaning.
        self._waiting = device.to_start
        self._waiting += (wiring.inputs, self.health)
        wiring.inputs.on_input = self._on_input
        for name, port in wiring.ports.items():
            self._waiting.append(self._link(port, config["ports"][name], config))

    def start(self, start_task: "Callable[[Component], None]") -> None:
        self._start_task = start_task
        for component in (self.device.store, self._display, self.device.recorder, self):
            start_task(component)

    def load_project(self, path: str) -> None:
        from tocsin.panels.loader import Loader

        self._waiting.append(Loader(path, self._panel, self.device, self.health))

    async def run(self) -> None:
        wiring = self._wiring
        while not self.device.is_open():
            wiring.inputs.poll()
            await pause(1)
        while True:
            while self.device.preparations:
                await self.device.preparations[0]()
                self.device.preparations.pop(0)
            now_ms = wiring.ticks_ms()
            wiring.keypad.scan(now_ms)
            self._panel.tick(now_ms, self._share_keys(now_ms, wiring.keypad.keys))
            self._set_outputs()
            if self.device.engine:
                self.device.engine.tick(wiring.ticks_us())
            while self._waiting:
                self._start_task(self._waiting.pop(0))
            await pause(_TICK_MS)

    def _on_input(self, index: int, inputs: "Inputs") -> None:
        self._panel.on_input(index, inputs)
        self._set_outputs()

    def _on_alarm(self, number: int, trips: bool) -> None:
        """The outputs follow at once. Of many alarms that end together, only the last matters."""
        engine = self.device.engine
        assert engine
        sounds = (engine.horns > 0) + 2 * (engine.ringing > 0)
        if trips or sounds != self._sounds:
            self._sounds = sounds
            self._set_outputs()
        if trips and self._history:
            self._history.alarmed = True

    def _set_outputs(self) -> None:
        self._wiring.relay.set(self._panel.relay())
        self._wiring.buzzer.set(self._panel.buzzer())

    def _show_faults(self, standing: int) -> None:
        if standing and not self._notices:
            from tocsin.ui.notices import Notices

            self._notices = Notices(self._display, self.device)
        if self._notices:
            self._notices.update(standing, self._wiring.ticks_ms(), self._wiring.keypad.keys)

    def _share_keys(self, now_ms: int, keys: "Keys") -> "Keys":
        """The keys as the panel is to see them: the history takes all but MUTE while it is open."""
        if keys.pressed and keys.down == RESET | RIGHT:
            if not self._history:
                from tocsin.ui.history import History

                unload("tocsin.ui.history")
                self._history = History(self._display, self.device)
            self._history.open(now_ms)
        if self._history and self._history.is_open():
            self._history.tick(now_ms, keys)
            return self._history.keys
        self._history = None
        return keys

    def _link(self, port: "Port", settings: "Config", config: "Config") -> "Component":
        protocol = settings["protocol"]
        if protocol == "modbus":
            return self._modbus().link(port, settings)
        if protocol == "poll":
            from tocsin.poller.link import Poller

            return Poller(self._panel, port, settings, config)
        if protocol != "panel":
            raise ValueError("unknown protocol")
        self._panel_links.append(open_link(self._panel, port, settings))
        return self._panel_links[-1]

    def _modbus(self) -> "registers.Registers":
        if not self._registers:
            from tocsin.modbus.registers import Registers

            self._registers = Registers(self._panel, self.device, self.health, self._panel_links)
        return self._registers
