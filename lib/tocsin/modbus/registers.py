"""The registers that every panel offers, and the making of a port's server."""

from array import array

from tocsin.core.buffers import copy, fill
from tocsin.core.viper import const
from tocsin.modbus.events import EventRegisters
from tocsin.modbus.frames import DONE, put_mask, put_words
from tocsin.modbus.rtu import ModbusLink
from tocsin.modbus.server import ACCESS, Server

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Component, Config, Panel, Port
    from tocsin.panels import Device
    from tocsin.ui.health import Health

_MAP_VERSION = const(1)
_STATUS = const(16)
_SPACE = const(0x20)


class Registers:
    """`panel_links` are those that speak the panel's own protocol."""

    def __init__(
        self, panel: "Panel", device: "Device", health: "Health", panel_links: "list[Component]"
    ) -> None:
        self._panel_links = panel_links
        self._device = device
        self._panel = panel
        self._screen = screen = device.screen
        self._health = health
        self._debouncer = device.wiring.inputs.debouncer
        self._providers = panel.registers() + (EventRegisters(device.recorder, device.store), self)
        self._links: list[ModbusLink] = []
        self._status = array("H", bytes(2 * _STATUS))
        for at, value in enumerate(
            (_MAP_VERSION, device.NUMBERS[device.name], screen.columns, screen.rows)
        ):
            self._status[12 + at] = value

    def server(self, access: str) -> Server:
        return Server(self._providers, ACCESS.index(access), self._device.name)

    def link(self, port: "Port", settings: "Config") -> ModbusLink:
        server = self.server(settings.get("access", "operate"))
        self._links.append(ModbusLink(server, port, settings, self._device.wiring))
        return self._links[-1]

    def read_contacts(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """Inputs 1 to 16, debounced: 1 for closed."""
        return put_mask(data, at, self._debouncer.levels(), offset, count)

    def read_outputs(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The relay, the buzzer and the healthy output: 1 for on."""
        return put_mask(data, at, self._outputs(), offset, count)

    def read_list(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The numbers of the standing alarms, oldest first, and 0xFFFF where there is none."""
        fill(data, at, 0xFF, 2 * count)
        return DONE

    def read_display(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The panel's screen, row after row, two of the display's codes to a register.

        Cells that the display lacks read as spaces. The notice of a fault is not included.
        """
        fill(data, at, _SPACE, 2 * count)
        there = min(2 * count, self._screen.cells - 2 * offset)
        copy(data, at, self._screen.image, 2 * offset, there)
        return DONE

    def read_status(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The state of the panel. Counters start from 0 at power-on, and wrap.

        | Offset | Value |
        |---|---|
        | 0 | The number of standing alarms |
        | 1 | The [faults](faults.md#over-modbus) that stand, a bit each |
        | 2 | The alive counter, which goes up about 20 times a second |
        | 3 | The contacts: bit 0 is input 1, and set for closed |
        | 4 | Bit 0 the relay, bit 1 the buzzer, bit 2 the healthy output |
        | 5 | Modbus requests for this panel, on both ports |
        | 6 | Modbus frames with a bad CRC, for whatever address |
        | 7 | Modbus exceptions sent |
        | 8 | Frames that a VISUAL16X2's own protocol has rejected, or commands that a PW20i has |
        | 9 … 11 | 0 |
        | 12 | The version of this map: 1 |
        | 13 | The panel: 1 VISUAL16X2, 2 VISUAL16, 3 QTP 03, 4 TLY, 5 PW20i |
        | 14, 15 | The display's columns and rows |
        """
        status = self._status
        status[0] = self._device.engine.order.count if self._device.engine else 0
        status[1] = self._health.standing
        status[2] = self._health.checks
        status[3] = self._debouncer.levels()
        if offset + count > 4:
            status[4] = self._outputs()
            self._count_frames()
        return put_words(data, at, status, offset, count)

    def _outputs(self) -> int:
        return self._panel.relay() | self._panel.buzzer() << 1 | (not self._health.standing) << 2

    def _count_frames(self) -> None:
        requests = damaged = exceptions = rejected = 0
        for link in self._links:
            requests += link.requests
            damaged += link.scanner.damaged()
            exceptions += link.exceptions
        for other in self._panel_links:
            rejected += getattr(other, "rejected", 0)
        status = self._status
        status[5] = requests & 0xFFFF
        status[6] = damaged & 0xFFFF
        status[7] = exceptions & 0xFFFF
        status[8] = rejected & 0xFFFF
