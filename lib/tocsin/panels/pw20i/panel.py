"""The PW20i: a load cell on a serial line, with input 1 as its trigger."""

from tocsin.core.ticks import pause
from tocsin.core.viper import const
from tocsin.panels.pw20i.cell import Cell
from tocsin.panels.pw20i.link import CellLink
from tocsin.panels.pw20i.measuring import LIMIT_1, LIMIT_2, OVER, STILL
from tocsin.panels.pw20i.values import ADR, TAS
from tocsin.panels.pw20i.wire import Wire

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Component, Config, Panel, Port
    from tocsin.io.inputs import Inputs
    from tocsin.io.keys import Keys
    from tocsin.panels import Device
    from tocsin.panels.pw20i.cell import Cell

_REDRAW_MS = const(250)
_WIDTH = const(8)


class Display:
    """Shows the weight and the state. The original has no display.

    ```
        1500 kg  @31
    NET   STILL  1 2
    ```
    """

    def __init__(self, cell: "Cell") -> None:
        self._cell = cell
        self._screen = cell.device.screen
        self._value = 0  # these three are as drawn
        self._state = -1
        self._unit = b""

    async def run(self) -> None:
        while True:
            self._draw()
            await pause(_REDRAW_MS)

    def _draw(self) -> None:
        cell = self._cell
        value = cell.chain.value
        status = cell.chain.status | (OVER if cell.void else 0)
        state = cell.values[ADR] << 9 | cell.values[TAS] << 8 | status
        unit = cell.memory.unit
        if value != self._value or state != self._state:
            self._draw_value(value, status & OVER != 0)
        if state != self._state or unit is not self._unit:
            self._draw_state(status, unit)
        self._value = value
        self._state = state
        self._unit = unit

    def _draw_value(self, value: int, over: bool) -> None:
        screen = self._screen
        screen.write(0, 0, b"--------" if over else b"        ")
        if over:
            return
        at = _WIDTH
        size = abs(value)
        while size or at == _WIDTH:
            at -= 1
            screen.image[at] = 0x30 + size % 10
            size //= 10
        if value < 0:
            screen.image[at - 1] = 0x2D

    def _draw_state(self, status: int, unit: bytes) -> None:
        screen = self._screen
        values = self._cell.values
        screen.write(0, 9, b"    " if unit == b"XXXX" else unit)
        screen.write(0, 13, b"@")
        screen.write_number(0, 14, 2, values[ADR])
        screen.write(1, 0, b"GROSS" if values[TAS] else b"NET  ")
        screen.write(
            1, 6, b"OVER  " if status & OVER else b"STILL " if status & STILL else b"MOVING"
        )
        screen.write(1, 13, b"1" if status & LIMIT_1 else b" ")
        screen.write(1, 15, b"2" if status & LIMIT_2 else b" ")


_NO_LINE = {"baud": 9600, "parity": "none", "stop": 1}


class Pw20i:
    def __init__(self, device: "Device") -> None:
        self._device = device
        self._cell = Cell(device)
        device.to_start.append(Display(self._cell))
        self._begun = self._loaded = False

    def relay(self) -> bool:
        return self._cell.engine.order.count > 0

    def buzzer(self) -> bool:
        return False

    def link(self, port: "Port", settings: "Config") -> "Component":
        cell = self._cell
        if "baud" not in settings:  # the project loader's link has no line and no address
            return CellLink(cell, Wire(self._device.wiring, port, _NO_LINE))
        link = CellLink(cell, Wire(self._device.wiring, port, settings))
        cell.links.append(link)
        cell.outputs.append(link.output)
        cell.memory.address = settings["address"]
        return link

    def registers(self) -> tuple[object, ...]:
        from tocsin.modbus.registers import AlarmRegisters

        return (AlarmRegisters(self._cell.engine), self._cell.signals)

    def on_input(self, index: int, inputs: "Inputs") -> None:
        if index == 0:
            # A pulse may have come and gone since the link's last turn.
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
        cell.check()


def create(device: "Device") -> "Panel":
    return Pw20i(device)
