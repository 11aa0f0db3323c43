"""The PW20i: a load cell on a serial line, with input 1 as its trigger."""

from tocsin.core.viper import const
from tocsin.panels.pw20i.cell import Cell
from tocsin.panels.pw20i.display import Display
from tocsin.panels.pw20i.link import CellLink
from tocsin.panels.pw20i.wire import Wire

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Component, Config, Panel, Port
    from tocsin.io.inputs import Debouncer
    from tocsin.io.keys import Keys
    from tocsin.panels import Device

_NO_LINE = {"baud": 9600, "parity": "none", "stop": 1}


class Pw20i:
    def __init__(self, device: "Device") -> None:
        self._device = device
        self._cell = Cell(device)
        self._display = Display(self._cell)
        self._begun = self._loaded = False

    def relay(self) -> bool:
        return self._cell.alarms.count_alarms() > 0

    def buzzer(self) -> bool:
        return False

    def link(self, port: "Port", settings: "Config") -> "Component":
        cell = self._cell
        if "baud" not in settings:  # the loader's, which has no line to tune and no address
            return CellLink(cell, Wire(self._device.wiring, port, _NO_LINE))
        link = CellLink(cell, Wire(self._device.wiring, port, settings))
        cell.links.append(link)
        cell.outputs.append(link.output)
        cell.memory.address = settings["address"]
        return link

    def registers(self) -> tuple[object, ...]:
        return (self._cell.alarms, self._cell.signals)

    def on_input(self, index: int, inputs: "Debouncer") -> None:
        if index == 0:
            # A pulse may have come and gone while the loop was held up.
            self._cell.chain.set_input(True)
            self._cell.measure()
            self._cell.take_input()

    def tick(self, now_ms: int, keys: "Keys") -> None:
        cell = self._cell
        if not self._loaded and (self._device.store.ready or not self._begun):
            # At the first tick, and again if the EEPROM could only be read later.
            self._begun = True
            self._loaded = self._device.store.ready
            cell.memory.open()
            cell.restart()
        cell.sense()
        if not cell.links:
            cell.measure()
        cell.memory.saving()
        cell.check()
        self._display.tick(now_ms)


def create(device: "Device") -> "Panel":
    return Pw20i(device)
