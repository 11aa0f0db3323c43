"""Builds the drivers that a board file describes. The rarer ones are imported only if needed."""

import time

from machine import UART, Pin, disable_irq, enable_irq

from tocsin.core.viper import const
from tocsin.drivers.pins import Output, PinContacts
from tocsin.io import serial
from tocsin.io.inputs import INPUTS, Edge, Inputs, Row
from tocsin_firmware.bus import Bus

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from tocsin.core.interfaces import (
        BeforeTransfer,
        Clock,
        ClockChip,
        Config,
        Contacts,
        LcdWires,
        Memory,
        Port,
        Switch,
    )
    from tocsin.io.switches import Switches
    from tocsin.modbus.signals import Signals

_PARITIES = {"none": None, "even": 0, "odd": 1}
_LONGEST_START_MS = const(5000)  # later than this, the ticks have run on through a soft reset
_BOTH_EDGES = Pin.IRQ_RISING | Pin.IRQ_FALLING
_HOLD_US = const(18_500)  # a pulse of 20 ms must be taken, whatever the stamps' error
_STAMPED_SAMPLES = const(128)
_POLL_US = const(700)
_RAREST_POLL_US = const(7000)


class Hardware:
    """The `Wiring` of a board. It queues edges and bytes before it loads its other drivers."""

    def __init__(self, config: "Config", root: str) -> None:
        board = config["board"]
        self.chip: str = board["chip"]
        self.root = root
        self._board = board
        self._release_serial: Callable[[], None] = lambda: None
        self.ticks_us: Clock = time.ticks_us
        self.ticks_ms: Clock = time.ticks_ms
        self.started_us = _boot_tick(time.ticks_ms(), time.ticks_us())
        self.before_transfer: BeforeTransfer = {}
        self.bus = Bus(board, self.before_transfer) if "i2c" in board else None
        self.outputs: Switches | None = None
        if "outputs" in board:
            from tocsin_firmware.banks import open_outputs

            self.outputs = open_outputs(_banks(board["outputs"]), self.bus)
        self.relay = self._output(board["relay"])
        self.buzzer = self._output(board.get("buzzer"))
        self.healthy = self._output(board.get("healthy"))
        self._interrupts: list[tuple[Pin, Callable[[Pin], None], int]] = []  # with their triggers
        self._hooked = 0  # the last of them
        self.inputs = self._inputs(_banks(board["inputs"]))
        for _ in self._interrupts:
            self._hook_next()
        self.free_lines()  # also that of a port that is off
        self.ports: dict[str, Port] = {}
        for name, settings in config["ports"].items():
            if settings["protocol"] != "off":
                self.ports[name] = self._port(name, settings)

        from tocsin.io.keys import Keypad

        self.keypad = Keypad(self._contacts(board["keys"])[0] if "keys" in board else None)
        self.lcd = self._lcd(board["lcd"])
        self.memory = self._memory(board.get("eeprom"), root)
        self.clock_chip = self._clock_chip() if "clock" in board else None

    def recover(self) -> None:
        """Mend a stuck bus, a lost interrupt and the outputs. Call it several times a second."""
        if self.bus:
            self.bus.recover()
        if self._interrupts:
            self._hook_next()
        if self.outputs:
            self.outputs.refresh()

    def stop(self) -> None:
        """Drop what says that all is well, before the board is left to mpremote."""
        self.healthy.set(False)
        if self.outputs:
            self.outputs.stop()
        self.free_lines()

    def free_lines(self) -> None:
        """Turn every RS-485 driver off, or it could block a shared line for good."""
        for name in ("serial", "rs485"):
            if "enable" in self._board.get(name, ()):
                Pin(self._board[name]["enable"], Pin.OUT, value=0)

    def output_line(self, index: int) -> Output | None:
        section = _banks(self._board["inputs"])[0]
        if section["driver"] != "gpio" or _active(section) or index >= len(section["pins"]):
            return None
        try:
            return Output(Pin(section["pins"][index], Pin.OPEN_DRAIN, Pin.PULL_UP, value=1), 0)
        except ValueError:  # one of the ESP32's bare inputs
            return None

    def reopen_serial(self, name: str, settings: "Config") -> "Port":
        if name == "serial":  # whose pins may be an I2C target's
            self._release_serial()
        return self._port(name, settings)

    def open_target(self, address: int) -> "Port | None":
        from tocsin_firmware.target import open_target

        port = open_target(self._board, address, self._release_serial)
        if port:
            self._release_serial = port.close
        return port

    def open_signals(self, count: int) -> "tuple[Signals, Any]":
        from tocsin_firmware.sensors import open_signals

        return open_signals(self._board, count)

    def _port(self, name: str, settings: "Config") -> "Port":
        wiring = self._board[name]
        rp2 = self._board["chip"].startswith("rp")
        uart: Any = _uart(wiring, settings, rp2)  # the stubs do not know `hard`
        if name == "serial":
            self._release_serial = uart.deinit
        if "enable" in wiring:
            port: serial.SerialPort
            port = half_duplex = serial.HalfDuplexPort(
                uart, Pin(wiring["enable"], Pin.OUT, value=0), time.ticks_us, settings
            )
            if self.bus:
                self.bus.half_duplex_ports[name] = half_duplex
        else:
            port = serial.SerialPort(uart)
        if settings["protocol"] == "modbus" and rp2:
            handler = port.idle_handler(time.ticks_us, settings["baud"])
            uart.irq(handler, UART.IRQ_RXIDLE, hard=True)
        return port

    def _output(self, section: "Config | None") -> "Switch":
        if not section:
            return Output(None, 1)
        if self.outputs and "output" in section:
            return self.outputs.take(section["output"] - 1)
        active = _active(section)
        return Output(Pin(section["pin"], Pin.OUT, value=active ^ 1), active)

    def _contacts(self, section: "Config") -> "Sequence[Contacts]":
        """A bank, in rows of up to 16."""
        active, driver = _active(section), section["driver"]
        if driver == "gpio":
            return [PinContacts(pins, active) for pins in _split(_input_pins(section), INPUTS)]
        if driver == "74hc165":
            from tocsin_firmware.banks import open_chain

            return open_chain(section).rows
        from tocsin.drivers.expanders import ExpanderContacts, ports_of

        assert self.bus
        rows = _split(section["addresses"], 2 // ports_of(driver))
        return [ExpanderContacts(self.bus, driver, addresses, active) for addresses in rows]

    def _inputs(self, banks: "list[Config]") -> Inputs:
        """Only an rp2 has hard interrupts. What they cannot sample is polled."""
        rows: list[Row] = []
        on_bus = sum(len(bank.get("addresses", ())) for bank in banks) + 1 >> 1
        for bank in banks:
            if self.chip.startswith("rp") and bank["driver"] == "gpio":
                rows += self._stamped_rows(bank)
            elif self.chip.startswith("rp") and bank["driver"] == "74hc165":
                from tocsin_firmware.banks import sample_chain

                load, sampler = sample_chain(bank)
                self._interrupts.append((load, sampler.take, Pin.IRQ_RISING))
                rows += sampler.rows
            else:
                from tocsin.io.polled import PolledRow

                # The more chips there are, the more of the bus is to be left to the others.
                slowing = on_bus * on_bus if "addresses" in bank else 1
                for contacts in self._contacts(bank):
                    row = PolledRow(
                        contacts, min(_POLL_US * slowing, _RAREST_POLL_US), time.ticks_us
                    )
                    self.before_transfer[row] = row.poll_before
                    rows.append(row)
        return Inputs(rows)

    def _stamped_rows(self, bank: "Config") -> list[Row]:
        rows, active = [], _active(bank)
        for pins in _split(_input_pins(bank), INPUTS):
            row = Row(len(pins), _HOLD_US, _STAMPED_SAMPLES, time.ticks_us)
            row.begin(PinContacts(pins, active).read(), self.ticks_us())
            for index, pin in enumerate(pins):
                self._interrupts.append((pin, Edge(row, index, active).take, _BOTH_EDGES))
            rows.append(row)
        return rows

    def _hook_next(self) -> None:
        """In turn and for ever: MicroPython unhooks a handler that finds the stack full."""
        self._hooked = (self._hooked + 1) % len(self._interrupts)
        pin, handler, trigger = self._interrupts[self._hooked]
        state = disable_irq()
        pin.irq(handler, trigger, hard=True)
        if trigger == _BOTH_EDGES:
            handler(pin)  # in case it has changed unseen
        enable_irq(state)

    def _lcd(self, section: "Config") -> "LcdWires":
        if section["driver"] == "pcf8574":
            from tocsin.drivers.hd44780 import Backpack

            assert self.bus
            return Backpack(self.bus, section["address"])
        from tocsin.drivers.lcd_pins import DirectWires

        if "backlight" in section:
            Pin(section["backlight"], Pin.OUT, value=1)
        numbers = [section["e"], section["rs"]] + section["data"]
        pins = [Pin(number, Pin.OUT, value=0) for number in numbers]
        return DirectWires(pins[1], pins[0], pins[2:], time.sleep_us)

    def _clock_chip(self) -> "ClockChip":
        from tocsin.drivers.ds3231 import Ds3231

        assert self.bus
        return Ds3231(self.bus)

    def _memory(self, section: "Config | None", root: str) -> "Memory":
        from tocsin.storage import layout

        size, page = layout.PARTS[section["part"] if section else layout.FLASH_PART]
        if section:
            from tocsin.drivers.eeprom import Eeprom

            assert self.bus
            return Eeprom(self.bus, section["address"], size, page)
        from tocsin.drivers.flash import FlashFiles

        return FlashFiles(root + "store", size, page)


def _boot_tick(now_ms: "Any", now_us: "Any") -> int:
    return 0 if now_ms < _LONGEST_START_MS else int(now_us)


def _active(section: "Config") -> int:
    return int(section["active"] == "high")


def _pull(active: int) -> int:
    return Pin.PULL_DOWN if active else Pin.PULL_UP


def _input_pins(section: "Config") -> list[Pin]:
    pins = [Pin(number, Pin.IN, _pull(_active(section))) for number in section["pins"]]
    time.sleep_us(100)  # for the pulls to charge the wires
    return pins


def _banks(section: "Config | list[Config]") -> "list[Config]":
    return section if isinstance(section, list) else [section]


def _split(items: "list[Any]", size: int) -> "list[list[Any]]":
    return [items[at : at + size] for at in range(0, len(items), size)]


def _uart(wiring: "Config", settings: "Config", rp2: bool) -> UART:
    # An ESP32 blocks when its buffer is full, and there a write of one byte takes 36. A panel may
    # queue such writes; Modbus sends one frame at a time.
    margin = 1 if rp2 else 37 if settings["protocol"] == "panel" else 4
    return UART(
        wiring["uart"],
        baudrate=settings["baud"],
        bits=8,
        parity=_PARITIES[settings["parity"]],
        stop=settings["stop"],
        tx=Pin(wiring["tx"]),
        rx=Pin(wiring["rx"]),
        rxbuf=serial.receive_buffer(settings),
        txbuf=serial.SEND_BUFFER * margin,
        timeout=0,
        timeout_char=0,
    )
