"""The registers that the panels share, and the making of a port's server."""

from array import array

from tocsin.core.buffers import copy, fill
from tocsin.core.viper import const
from tocsin.modbus.frames import DONE, put_mask, put_words
from tocsin.modbus.rtu import ModbusLink
from tocsin.modbus.server import ACCESS, Server

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.alarms.engine import Engine
    from tocsin.core.interfaces import Component, Config, Panel, Port
    from tocsin.modbus import events
    from tocsin.panels import Device
    from tocsin.ui.health import Health

_MAP_VERSION = const(1)
_MAP_EDITION = const(2)  # it has every block of the one before
_STATUS = const(16)
_SPACE = const(0x20)


class AlarmRegisters:
    """The alarm list. Each panel that has one offers this among its `registers()`."""

    def __init__(self, engine: "Engine") -> None:
        self.order = engine.order

    def read_list(self, data: bytearray, at: int, offset: int, count: int) -> int:
        self.order.put_keys(data, at, offset, count)
        return DONE

    def read_standing(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """One for each alarm number from 0: 1 while that alarm stands."""
        self.order.put_presence(data, at, offset, count)
        return DONE


class Registers:
    """The `links` that it is given speak the panel's own protocol."""

    def __init__(
        self, panel: "Panel", device: "Device", health: "Health", links: "list[Component]"
    ) -> None:
        self._panel_links = links
        self._device = device
        self._panel = panel
        screen = device.screen
        self.health = health
        self.inputs = device.wiring.inputs
        self.providers = panel.registers() + (self,)
        self.events: events.EventRegisters | None = None
        self.links: list[ModbusLink] = []  # those that speak Modbus
        self._state = array("H", bytes(2 * _STATUS))
        for at, value in enumerate(
            (_MAP_VERSION, device.PANELS[device.name], screen.columns, screen.rows)
        ):
            self._state[12 + at] = value
        if device.recorder.calendar:  # a clock chip is fitted for the sake of the log's readers
            self._load()

    def link(self, port: "Port", settings: "Config") -> ModbusLink:
        access = ACCESS.index(settings.get("access", "operate"))
        server = Server(self.providers, access, self._device.name, self._panel)
        self.links.append(ModbusLink(server, port, settings, self._device.wiring))
        return self.links[-1]

    def read_contacts(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """Inputs 1 to 16, debounced: 1 for closed."""
        return put_mask(data, at, self.inputs.levels(), offset, count)

    def read_outputs(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The relay, the buzzer and the healthy output: 1 for on."""
        return put_mask(data, at, self.outputs(), offset, count)

    def read_terminals(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """All the board's contacts and numbered outputs, 16 to a register, the lowest in bit 0.

        | Offset | Value |
        |---|---|
        | 0 | The edition of this map: 2. Each has all the blocks of those before it |
        | 1, 2 | How many contacts the board has, and how many numbered outputs |
        | 3 | 0 |
        | 4 … 11 | Contacts 1 to 128, debounced: 1 for closed |
        | 12 … 15 | Outputs 1 to 64: 1 for energised |
        """
        inputs, outputs = self.inputs, self._device.wiring.outputs
        for register in range(offset, offset + count):
            if register >= 12:
                value = outputs.levels(16 * (register - 12)) if outputs else 0
            elif register >= 4:
                value = inputs.levels(16 * (register - 4))
            elif register >= 2:
                value = outputs.count if outputs and register == 2 else 0
            else:
                value = inputs.count if register else _MAP_EDITION
            data[at] = value >> 8
            data[at + 1] = value & 0xFF
            at += 2
        return DONE

    def read_list(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The numbers of the standing alarms, oldest first, and 0xFFFF where there is none."""
        fill(data, at, 0xFF, 2 * count)
        return DONE

    def read_display(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The panel's screen, row after row, two of the display's codes to a register.

        Cells that the display lacks read as spaces. The notice of a fault is not included.
        """
        fill(data, at, _SPACE, 2 * count)
        there = min(2 * count, self._device.screen.cells - 2 * offset)
        copy(data, at, self._device.screen.image, 2 * offset, there)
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
        status = self._state
        status[0] = self._device.engine.order.count if self._device.engine else 0
        status[1] = self.health.standing
        status[2] = self.health.checks
        status[3] = self.inputs.levels()
        if offset + count > 4:
            status[4] = self.outputs()
            self.update()
        return put_words(data, at, status, offset, count)

    def read_log(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The state of the [event log](events.md). Of two registers, the high word is first.

        Gives exception 4 if the EEPROM has been out of use since power-on.

        | Offset | Value |
        |---|---|
        | 0, 1 | The sequence number of the newest event, or 0 if there is none yet |
        | 2, 3 | That of the oldest |
        | 4 | How many events the log can keep |
        | 5 | The number of this boot |
        | 6, 7 | Seconds since it began |
        | 8 | Milliseconds, 0 to 999 |
        | 9 | Events that wait to be stored, and cannot be read yet |
        | 10 | Missed events that the log has yet to tell of, up to 65535 |
        | 11 | The DS3231: 0 not fitted, 1 running, 2 has lost the time, 3 does not answer |
        | 12 … 15 | 0 |
        """
        return self._load().read_log(data, at, offset, count)

    def read_events(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """The [events](events.md). That of sequence number s is at offset 16 (s mod 2048).

        Check the sequence number that comes back: where the log has no event, all is 0. The reply
        waits for the EEPROM, about 2 ms for each event, and is exception 4 if that is out of use.

        | Offset | Value |
        |---|---|
        | 0, 1 | The sequence number, high word first |
        | 2 | The [kind](events.md#what-is-recorded), or 0xFFFF if the event is damaged |
        | 3 | The kind's number |
        | 4 | The number of the boot |
        | 5, 6 | Seconds since that boot began |
        | 7 | Milliseconds, 0 to 999 |
        | 8 | Days since 1970-01-01. 0 unless the event is of this boot and the clock is set |
        | 9, 10 | Milliseconds since midnight, likewise |
        | 11 … 15 | 0 |

        An event of kind 16 has 0 in 5 to 7, and in 8 to 10 the time at which its boot began.
        """
        return self._load().read_events(data, at, offset, count)

    def read_clock(self, data: bytearray, at: int, offset: int, count: int) -> int:
        """Year (2000 to 2099), month, day, hour, minute, second and millisecond. All 0 until set.

        Write all seven at once, or the first six; anything else gives exception 2. A write also
        sets the DS3231, if there is one. A broadcast sets all the panels on a line alike.
        """
        return self._load().read_clock(data, at, offset, count)

    async def write_clock(self, data: bytearray, at: int, offset: int, count: int) -> int:
        return self._load().write_clock(data, at, offset, count)

    def _load(self) -> "events.EventRegisters":
        """Few masters ask for the log or the clock, so the first that does waits for the code."""
        if not self.events:
            from tocsin.modbus.events import EventRegisters

            self.events = EventRegisters(self._device.recorder, self._device.store)
        return self.events

    def outputs(self) -> int:
        return self._panel.relay() | self._panel.buzzer() << 1 | (not self.health.standing) << 2

    def update(self) -> None:
        """Add up the links' counters."""
        requests = damaged = exceptions = rejected = 0
        for link in self.links:
            requests += link.requests
            damaged += link.scanner.damaged()
            exceptions += link.exceptions
        for other in self._panel_links:
            rejected += getattr(other, "rejected", 0)
        status = self._state
        status[5] = requests & 0xFFFF
        status[6] = damaged & 0xFFFF
        status[7] = exceptions & 0xFFFF
        status[8] = rejected & 0xFFFF
