"""Joins a panel to its inputs, outputs, keys and display, and has the tasks started."""

from tocsin import unload
from tocsin.core.ticks import pause
from tocsin.core.viper import const
from tocsin.io.keys import RESET, RIGHT
from tocsin.ui.health import Health

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from tocsin.core.interfaces import Component, Panel
    from tocsin.drivers.hd44780 import Hd44780
    from tocsin.io.inputs import Inputs
    from tocsin.io.keys import Keys
    from tocsin.panels import Device
    from tocsin.ui import history, notices

_TICK_MS = const(10)


class App:
    """Its own task works the front of the panel: the keys, the timers and the screen buffer."""

    def __init__(self, device: "Device", panel: "Panel", display: "Hd44780") -> None:
        self.device = device
        self.panel = panel
        self.display = display
        self.wiring = wiring = device.wiring
        display.waits = device.store.busy  # on the bus, saving a change comes first
        self.health = Health(device, display, self._show_faults)
        self._notices: notices.Notices | None = None
        self._sounds = 0  # a bit each for the engine's horns and its ringback
        if device.engine:
            device.engine.on_change.insert(0, self._on_alarm)
        self._history: history.History | None = None
        # Edges and bytes wait in their queues for the stored settings that give them a meaning.
        device.to_start += (wiring.inputs, self.health)
        wiring.inputs.on_input = self.on_input

    def start(self, start_task: "Callable[[Component], None]") -> None:
        self.start_task = start_task
        for component in (self.device.store, self.display, self.device.recorder, self):
            start_task(component)

    async def run(self) -> None:
        wiring = self.wiring
        while not self.device.is_open():
            wiring.inputs.poll()
            await pause(1)
        while True:
            while self.device.preparations:
                await self.device.preparations[0]()
                self.device.preparations.pop(0)
            now_ms = wiring.ticks_ms()
            wiring.inputs.poll()  # their own task has only one turn in a round
            wiring.keypad.scan(now_ms)
            self.panel.tick(now_ms, self._share_keys(now_ms, wiring.keypad.keys))
            self._set_outputs()
            if self.device.engine:
                self.device.engine.tick(wiring.ticks_us())
            while self.device.to_start:
                self.start_task(self.device.to_start.pop(0))
            await pause(_TICK_MS)

    def on_input(self, index: int, inputs: "Inputs") -> None:
        self.panel.on_input(index, inputs)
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
        self.wiring.relay.set(self.panel.relay())
        self.wiring.buzzer.set(self.panel.buzzer())

    def _show_faults(self, standing: int) -> None:
        if standing and not self._notices:
            from tocsin.ui.notices import Notices

            self._notices = Notices(self.display, self.device)
        if self._notices:
            self._notices.update(standing, self.wiring.ticks_ms(), self.wiring.keypad.keys)

    def _share_keys(self, now_ms: int, keys: "Keys") -> "Keys":
        """The keys as the panel is to see them: the history takes all but MUTE while it is open."""
        if keys.pressed and keys.down == RESET | RIGHT:
            if not self._history:
                from tocsin.ui.history import History

                unload("tocsin.ui.history")
                self._history = History(self.display, self.device)
            self._history.open(now_ms)
        if self._history and self._history.is_open():
            self._history.tick(now_ms, keys)
            return self._history.keys
        self._history = None
        return keys
