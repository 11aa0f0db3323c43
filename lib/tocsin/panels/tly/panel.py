"""The TLY: joins its control law to the keys, the pins, the display and the line."""

from tocsin.core.ticks import elapsed, pause, slow_turn
from tocsin.core.viper import const
from tocsin.io.keys import AUX, LEFT, MINUS, MUTE, PLUS, RESET
from tocsin.panels.tly.archive import Archive
from tocsin.panels.tly.controller import Controller
from tocsin.panels.tly.parameters import FBD, OUT1, OUT2, OUT3, OUT4, SPAT, USRB
from tocsin.panels.tly.server import LoaderLink, TlyLink, TlyServer
from tocsin.panels.tly.settings import Settings
from tocsin.panels.tly.view import View
from tocsin.ui import health as faults

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Component, Config, Panel, Port
    from tocsin.io.inputs import Inputs
    from tocsin.io.keys import Keys
    from tocsin.panels import Device

_STEP_MS = const(100)
_DEFROST_HOLD_MS = const(5000)

# Fbd and USrb.
_TOGGLES_AUXILIARY = const(1)
_TOGGLES_CYCLE = const(2)
_TOGGLES_SET_POINT = const(3)
_TOGGLES_STANDBY = const(4)


class Tly:
    """Its task steps the control law ten times a second. Keys, inputs and writes add steps."""

    def __init__(self, device: "Device") -> None:
        self.device = device
        self.settings = Settings(device.recorder)
        self.archive = Archive(device.store, self.settings)
        self.controller = Controller(device, self.settings)
        self._view = View(device.screen, self.controller)
        self._lines = [device.wiring.output_line(index) for index in (1, 2)]  # Out2 and Out3
        self._stepped_at = device.ticks_ms()
        self._asked_defrost = False
        device.to_start.append(self)

    async def run(self) -> None:
        while True:
            await slow_turn()
            self.step()
            self._view.draw()
            await pause(_STEP_MS)

    def relay(self) -> bool:
        return self._output(OUT1)

    def buzzer(self) -> bool:
        return self._output(OUT4)

    def link(self, port: "Port", settings: "Config") -> "Component":
        server = TlyServer(self)
        if "baud" not in settings:
            return LoaderLink(server, port, self.archive)
        return TlyLink(server, port, settings, self.device.wiring)

    def registers(self) -> tuple[object, ...]:
        from tocsin.panels.tly.registers import TlyRegisters

        return (TlyRegisters(self), self.controller.signals)

    def on_input(self, index: int, inputs: "Inputs") -> None:
        closed = inputs.levels() & 1 == 1
        if closed != self.controller.contact.closed:
            self.controller.contact.closed = closed
            self.step()

    def tick(self, now_ms: int, keys: "Keys") -> None:
        self.archive.tick()
        if keys.down or keys.tapped:
            self._take_keys(keys)
        if keys.pressed or keys.tapped:
            self.step()
            self._view.draw()

    def take_effect(self, address: int) -> None:
        """A master has written that word, and its next read must show what came of it."""
        unwired = OUT2 <= address <= OUT3 and not self._lines[address - OUT2]
        if unwired and self.settings.values[address]:
            self.device.faults |= faults.NO_OUTPUTS
        self.step()

    def step(self) -> None:
        now_ms = self.device.ticks_ms()
        self.controller.step(elapsed(now_ms, self._stepped_at))
        self._stepped_at = now_ms
        for index in range(2):
            line = self._lines[index]
            if line:
                line.set(self._output(OUT2 + index))

    def _output(self, address: int) -> bool:
        return self.controller.outputs >> self.settings.values[address] & 1 == 1

    def _take_keys(self, keys: "Keys") -> None:
        if keys.pressed & MUTE or keys.tapped == RESET:
            self.controller.alarms.silence()
        if keys.tapped & (MINUS | AUX):
            self._run_key(self.settings.values[FBD])
        elif keys.tapped == LEFT:
            self._run_key(self.settings.values[USRB])
        asked = keys.down == PLUS and keys.held_ms >= _DEFROST_HOLD_MS
        if asked and not self._asked_defrost:
            self.controller.defrost.start()
        self._asked_defrost = asked

    def _run_key(self, function: int) -> None:
        controller = self.controller
        if function == _TOGGLES_AUXILIARY:
            controller.auxiliary.switched = not controller.auxiliary.switched
        elif function == _TOGGLES_CYCLE:
            controller.cycling = not controller.cycling
        elif function == _TOGGLES_SET_POINT:
            self.settings.put(SPAT, 3 - self.settings.values[SPAT])
        elif function == _TOGGLES_STANDBY:
            controller.standby = not controller.standby


def create(device: "Device") -> "Panel":
    return Tly(device)
