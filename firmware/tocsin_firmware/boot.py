"""From power-on to the running tasks."""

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
    from tocsin_firmware.hardware import Hardware

_CONFIG = const("config.json")
_SPARE_CONFIG = const("config.spare")  # as built: it stands in for a broken one
_PROJECT = const("project.txt")  # there only until it has been applied
_CONFIG_VERSIONS = const((1, 2))  # the second only adds keys


class Firmware:
    """`root` is the file system's, and ends in a slash unless it is empty."""

    def __init__(self, root: str = "") -> None:
        self.faults: list[str] = []
        self.supervisor = None
        for name in (_CONFIG, _SPARE_CONFIG):
            try:
                hardware, app = _load(root, name)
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
            app.load_project(root + _PROJECT)
        self.supervisor = Supervisor(app, hardware, root)
        gc.collect()  # now, rather than while a reply is due

    def main(self) -> "Coroutine[Any, Any, None]":
        if self.supervisor:
            return self.supervisor.run()
        from tocsin_firmware.beacon import beacon

        return beacon(self.faults)

    def stop(self) -> None:
        """Leave the board to mpremote."""
        if self.supervisor:
            self.supervisor.stop()


def load() -> Firmware:
    # Loading a module leaves garbage between the things that stay. Collected early, its holes are
    # filled again; collected only once the heap is full, they are too small for a large buffer.
    gc.threshold(48 * 1024)
    firmware = Firmware()
    unload("tocsin_firmware.assembly")
    unload("tocsin_firmware.banks")
    gc.threshold(-1)  # it also counts the frames of calls, which are freed at once
    return firmware


def _load(root: str, name: str) -> "tuple[Hardware, App]":
    with open(root + name) as file:
        config = json.loads(file.read())
    if config["version"] not in _CONFIG_VERSIONS:
        raise ValueError("unknown version")
    from tocsin_firmware.assembly import assemble

    hardware = assemble(config, root)
    from tocsin.app import App  # only now, so that no edge and no byte is lost while it loads

    return hardware, App(config, hardware)
