"""From power-on to the running tasks: reads the configuration, and makes the components.

This module leaves the heap once the tasks run.
"""

import gc
import json
import os

from tocsin import unload
from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Coroutine
    from typing import Any

    from tocsin.app import App
    from tocsin.core.interfaces import Component, Config
    from tocsin_firmware import supervisor
    from tocsin_firmware.hardware import Hardware

_CONFIG = const("config.json")
_SPARE_CONFIG = const("config.spare")  # as built: it stands in for a broken one
_PROJECT = const("project.txt")  # there only until it has been applied
# The sections of the board that nothing reads after the start.
_SPENT = const(("outputs", "relay", "buzzer", "healthy", "keys", "lcd", "i2c", "eeprom"))
_CONFIG_VERSIONS = const((1, 2))  # the second only adds keys


class Firmware:
    """`root` is the file system's, and ends in a slash unless it is empty."""

    def __init__(self, root: str = "") -> None:
        self.faults: list[str] = []
        self.supervisor = None
        for name in (_CONFIG, _SPARE_CONFIG):
            try:
                config, hardware = _load(root, name)
                app = create(config, hardware)
                break
            except Exception as error:  # noqa: BLE001  a damaged file can raise anything
                self.faults.append("%s: %r" % (name, error))
                print("Tocsin cannot start from", self.faults[-1])
        else:
            return

        from tocsin.ui.health import CONFIG
        from tocsin_firmware.supervisor import Supervisor

        if self.faults:
            app.health.lasting |= CONFIG
        if _PROJECT in os.listdir(root):
            from tocsin.panels.loader import Loader

            app.device.to_start.append(Loader(root + _PROJECT, app.panel, app.device, app.health))
        self.supervisor = Supervisor(app, hardware, root)

    def main(self) -> "Coroutine[Any, Any, None]":
        if self.supervisor:
            return self.supervisor.run()
        from tocsin_firmware.beacon import beacon

        return beacon(self.faults)


def load() -> "tuple[Coroutine[Any, Any, None], supervisor.Supervisor | None]":
    """What to run, and whom to stop at a Ctrl-C. Neither refers to this module."""
    # Loading a module leaves garbage between the things that stay. Collected early, its holes are
    # filled again; collected only once the heap is full, they are too small for a large buffer.
    gc.threshold(48 * 1024)
    firmware = Firmware()
    for name in ("boot", "assembly", "banks"):
        unload("tocsin_firmware." + name)
    gc.threshold(-1)  # it also counts the frames of calls, which are freed at once
    return firmware.main(), firmware.supervisor


def _load(root: str, name: str) -> "tuple[Config, Hardware]":
    with open(root + name) as file:
        config = json.loads(file.read())
    if config["version"] not in _CONFIG_VERSIONS:
        raise ValueError("unknown version")
    from tocsin_firmware.assembly import assemble

    return config, assemble(config, root)


def create(config: "Config", hardware: "Hardware") -> "App":
    """The logic is imported only now, so that no edge and no byte is lost while it loads."""
    from tocsin.app import App
    from tocsin.drivers.hd44780 import Hd44780
    from tocsin.panels import PANELS, Device, open_link

    if config["panel"] not in PANELS:
        raise ValueError("unknown panel")
    board = config["board"]
    device = Device(config, hardware)
    module: Any = __import__("tocsin.panels.%s.panel" % device.name, None, None, ("create",))
    panel = module.create(device)
    device.recorder.attach(device.store, "eeprom" not in board, hardware.clock_chip)
    dimmable = board["lcd"].get("fluorescent", False)
    app = App(device, panel, Hd44780(hardware.lcd, device.screen, hardware.ticks_ms, dimmable))

    registers = None
    links: list[Component] = []  # those that speak the panel's own protocol
    for name, port in hardware.ports.items():
        settings = config["ports"][name]
        if settings["protocol"] == "panel":
            links.append(open_link(panel, port, settings))
            device.to_start.append(links[-1])
        elif settings["protocol"] == "modbus":
            from tocsin.modbus.registers import Registers

            registers = registers or Registers(panel, device, app.health, links)
            device.to_start.append(registers.link(port, settings))
        elif settings["protocol"] == "poll":
            from tocsin.poller.assembly import assemble

            device.to_start.append(assemble(panel, port, settings, config))
        else:
            raise ValueError("unknown protocol")
    for name in _SPENT:
        board.pop(name, None)
    return app
