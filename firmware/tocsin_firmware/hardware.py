"""Builds the drivers that a board file describes."""

import time

from machine import UART, Pin, disable_irq, enable_irq

from tocsin.drivers import contacts, inputs, lcd_wires, serial
from tocsin.drivers.eeprom import Eeprom
from tocsin.drivers.keypad import Keypad
from tocsin.drivers.output import Output
from tocsin.parts import Parts
from tocsin.storage import layout
from tocsin.viper import const
from tocsin_firmware.bus import Bus

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.interfaces import Config, Contacts, Inputs, LcdWires, Memory, Port

_PARITIES = {"none": None, "even": 0, "odd": 1}


class Hardware(Parts):
    """From the moment that it exists, edges on the inputs and bytes on the ports are queued."""

    def __init__(self, config: "Config", root: str) -> None:
        board = config["board"]
        self.ticks_us = time.ticks_us
        self.ticks_ms = time.ticks_ms
        self.relay = _output(board.get("relay"))
        self.buzzer = _output(board.get("buzzer"))
        self.healthy = _output(board.get("healthy"))
        self.bus = Bus(board["i2c"]) if "i2c" in board else None
        self.inputs = self._inputs(board["inputs"], board["chip"].startswith("rp"))
        self.ports = {}
        for name, settings in config["ports"].items():
            port = _port(board[name], settings)
            if port:
                self.ports[name] = port
        self.keypad = Keypad(self._contacts(board["keys"]) if "keys" in board else None)
        self.lcd = self._lcd(board["lcd"])
        self.memory = self._memory(board.get("eeprom"), root)

    def _contacts(self, section: "Config") -> "Contacts":
        active = _active(section)
        if section["driver"] == "gpio":
            return contacts.PinContacts(_input_pins(section), active)
        if section["driver"] == "74hc165":
            load = Pin(section["load"], Pin.OUT, value=1)
            clock = Pin(section["clock"], Pin.OUT, value=0)
            data = Pin(section["data"], Pin.IN, _pull(active))
            return contacts.ShiftedContacts(load, clock, data, section["count"], active)
        assert self.bus
        return contacts.ExpanderContacts(self.bus.i2c, section["addresses"], active)

    def _inputs(self, section: "Config", hard_interrupts: bool) -> "Inputs":
        if not (hard_interrupts and section["driver"] == "gpio"):
            return inputs.PolledInputs(self._contacts(section), time.ticks_us)
        active = _active(section)
        pins = _input_pins(section)
        stamped = inputs.StampedInputs(contacts.PinContacts(pins, active), time.ticks_us)
        for index, pin in enumerate(pins):
            handler = stamped.handler(index, active)
            pin.irq(handler, Pin.IRQ_RISING | Pin.IRQ_FALLING, hard=True)
            state = disable_irq()
            handler(pin)  # in case it has changed since the first sample
            enable_irq(state)
        return stamped

    def _lcd(self, section: "Config") -> "LcdWires":
        if section["driver"] == "pcf8574":
            assert self.bus
            return lcd_wires.Backpack(self.bus.i2c, section["address"])
        if "backlight" in section:
            Pin(section["backlight"], Pin.OUT, value=1)
        numbers = [section["e"], section["rs"]] + section["data"]
        pins = [Pin(number, Pin.OUT, value=0) for number in numbers]
        return lcd_wires.DirectWires(pins[1], pins[0], pins[2:], time.sleep_us)

    def _memory(self, section: "Config | None", root: str) -> "Memory":
        size, page = layout.PARTS[section["part"] if section else layout.FLASH_PART]
        if section:
            assert self.bus
            return Eeprom(self.bus.i2c, section["address"], size, page, time.ticks_us)
        from tocsin.drivers.flash import FlashFiles

        return FlashFiles(root + "store", size, page, time.ticks_ms)


def _active(section: "Config") -> int:
    return int(section["active"] == "high")


def _pull(active: int) -> int:
    return Pin.PULL_DOWN if active else Pin.PULL_UP


def _input_pins(section: "Config") -> list[Pin]:
    pins = [Pin(number, Pin.IN, _pull(_active(section))) for number in section["pins"]]
    time.sleep_us(100)  # for the pulls to charge the wires
    return pins


def _output(section: "Config | None") -> Output:
    if not section:
        return Output(None, 1)
    active = _active(section)
    return Output(Pin(section["pin"], Pin.OUT, value=active ^ 1), active)


def _port(wiring: "Config", settings: "Config") -> "Port | None":
    # A floating enable could drive the line, so it is held low on a port that is off too.
    enable = Pin(wiring["enable"], Pin.OUT, value=0) if "enable" in wiring else None
    if settings["protocol"] == "off":
        return None
    uart = UART(
        wiring["uart"],
        baudrate=settings["baud"],
        bits=8,
        parity=_PARITIES[settings["parity"]],
        stop=settings["stop"],
        tx=Pin(wiring["tx"]),
        rx=Pin(wiring["rx"]),
        rxbuf=serial.RECEIVE_BUFFER,
        txbuf=serial.SEND_BUFFER,
        timeout=0,
        timeout_char=0,
    )
    return serial.HalfDuplexPort(uart, enable) if enable else serial.SerialPort(uart)
