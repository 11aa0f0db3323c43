"""Builds the drivers that a board file describes. The rarer ones are imported only if needed."""

import time

from machine import Pin, Timer

from tocsin.core.viper import const
from tocsin.drivers.pins import Output, PinContacts
from tocsin.io.inputs import INPUTS, Edge, Inputs, Row
from tocsin_firmware.hardware import BOTH_EDGES, Hardware

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from tocsin.core.interfaces import Config, Contacts, LcdWires, Memory, Switch

_HOLD_US = const(18_500)  # a pulse of 20 ms must be taken, whatever the stamps' error
_STAMPED_SAMPLES = const(128)
_POLL_US = const(700)
_LOADING_POLL_MS = const(8)
_RAREST_POLL_US = const(7000)


def assemble(config: "Config", root: str) -> Hardware:
    """Edges and bytes are queued before the other drivers are loaded."""
    board = config["board"]
    hardware = Hardware(board, root)
    hardware.inputs = inputs(hardware, _banks(board["inputs"]))
    for _ in hardware.interrupts:
        hardware.hook_next()
    if hardware.before_transfer:  # which only polled inputs have asked for so far
        number = -1 if hardware.chip.startswith("rp") else 0
        hardware.timer = Timer(
            number, period=_LOADING_POLL_MS, callback=hardware.poll_while_loading
        )
    hardware.free_lines()  # also that of a port that is off
    for name, settings in config["ports"].items():
        if settings["protocol"] != "off":
            hardware.ports[name] = hardware.open_port(name, settings)

    if "outputs" in board:
        from tocsin_firmware.banks import open_outputs

        hardware.outputs = open_outputs(_banks(board["outputs"]), hardware.bus)
    hardware.relay = output(hardware, board["relay"])
    hardware.buzzer = output(hardware, board.get("buzzer"))
    hardware.healthy = output(hardware, board.get("healthy"))

    from tocsin.io.keys import Keypad

    hardware.keypad = Keypad(_contacts(hardware, board["keys"])[0] if "keys" in board else None)
    hardware.lcd = lcd(hardware, board["lcd"])
    hardware.memory = memory(hardware, board.get("eeprom"))
    if "clock" in board:
        from tocsin.drivers.ds3231 import Ds3231

        assert hardware.bus
        hardware.clock_chip = Ds3231(hardware.bus)
    return hardware


def output(hardware: Hardware, section: "Config | None") -> "Switch":
    if not section:
        return Output(None, 1)
    if hardware.outputs and "output" in section:
        return hardware.outputs.take(section["output"] - 1)
    active = _active(section)
    return Output(Pin(section["pin"], Pin.OUT, value=active ^ 1), active)


def _contacts(hardware: Hardware, section: "Config") -> "Sequence[Contacts]":
    """A bank, in rows of up to 16."""
    active, driver = _active(section), section["driver"]
    if driver == "gpio":
        return [PinContacts(pins, active) for pins in split(_input_pins(section), INPUTS)]
    if driver == "74hc165":
        from tocsin_firmware.banks import open_chain

        return open_chain(section).rows
    from tocsin.drivers.expanders import ExpanderContacts, ports_of

    assert hardware.bus
    rows = split(section["addresses"], 2 // ports_of(driver))
    return [ExpanderContacts(hardware.bus, driver, addresses, active) for addresses in rows]


def inputs(hardware: Hardware, banks: "list[Config]") -> Inputs:
    """Only an rp2 has hard interrupts. What they cannot sample is polled."""
    rows: list[Row] = []
    on_bus = sum(len(bank.get("addresses", ())) for bank in banks) + 1 >> 1
    for bank in banks:
        if hardware.chip.startswith("rp") and bank["driver"] == "gpio":
            rows += _stamped_rows(hardware, bank)
        elif hardware.chip.startswith("rp") and bank["driver"] == "74hc165":
            from tocsin_firmware.banks import sample_chain

            load, sampler = sample_chain(bank)
            hardware.interrupts.append((load, sampler.take, Pin.IRQ_RISING))
            rows += sampler.rows
        else:
            from tocsin.io.polled import PolledRow

            # The more chips there are, the more of the bus is to be left to the others.
            slowing = on_bus * on_bus if "addresses" in bank else 1
            for contacts in _contacts(hardware, bank):
                row = PolledRow(contacts, min(_POLL_US * slowing, _RAREST_POLL_US), time.ticks_us)
                hardware.before_transfer[row] = row.poll_before
                rows.append(row)
    return Inputs(rows)


def _stamped_rows(hardware: Hardware, bank: "Config") -> list[Row]:
    rows, active = [], _active(bank)
    for pins in split(_input_pins(bank), INPUTS):
        row = Row(len(pins), _HOLD_US, _STAMPED_SAMPLES, time.ticks_us)
        row.begin(PinContacts(pins, active).read(), hardware.ticks_us())
        for index, pin in enumerate(pins):
            hardware.interrupts.append((pin, Edge(row, index, active).take, BOTH_EDGES))
        rows.append(row)
    return rows


def lcd(hardware: Hardware, section: "Config") -> "LcdWires":
    if section["driver"] == "pcf8574":
        from tocsin.drivers.hd44780 import Backpack

        assert hardware.bus
        return Backpack(hardware.bus, section["address"])
    from tocsin.drivers.lcd_pins import DirectWires

    if "backlight" in section:
        Pin(section["backlight"], Pin.OUT, value=1)
    numbers = [section["e"], section["rs"]] + section["data"]
    pins = [Pin(number, Pin.OUT, value=0) for number in numbers]
    return DirectWires(pins[1], pins[0], pins[2:], time.sleep_us)


def memory(hardware: Hardware, section: "Config | None") -> "Memory":
    from tocsin.storage import layout

    size, page = layout.PARTS[section["part"] if section else layout.FLASH_PART]
    if section:
        from tocsin.drivers.eeprom import Eeprom

        assert hardware.bus
        return Eeprom(hardware.bus, section["address"], size, page)
    from tocsin.drivers.flash import FlashFiles

    return FlashFiles(hardware.root + "store", size, page)


def _active(section: "Config") -> int:
    return int(section["active"] == "high")


def pull(active: int) -> int:
    return Pin.PULL_DOWN if active else Pin.PULL_UP


def _input_pins(section: "Config") -> list[Pin]:
    pins = [Pin(number, Pin.IN, pull(_active(section))) for number in section["pins"]]
    time.sleep_us(100)  # for the pulls to charge the wires
    return pins


def _banks(section: "Config | list[Config]") -> "list[Config]":
    return section if isinstance(section, list) else [section]


def split(items: "list[Any]", size: int) -> "list[list[Any]]":
    return [items[at : at + size] for at in range(0, len(items), size)]
