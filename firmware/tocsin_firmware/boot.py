"""From power-on to the running tasks."""

import gc
import json

from tocsin.core.viper import const
from tocsin_firmware.hardware import Hardware

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Coroutine
    from typing import Any

    from tocsin.app import App

CONFIG = "config.json"
SPARE_CONFIG = "config.spare"  # as built: it stands in for a broken one
PROJECT = "project.txt"  # there only until it has been applied
_CONFIG_VERSIONS = (1, 2)  # the second only adds keys


class Firmware:
    """`root` is the file system's, and ends in a slash unless it is empty."""

    def __init__(self, root: str = "") -> None:
        self._problems: list[str] = []
        self._supervisor = None
        for name in (CONFIG, SPARE_CONFIG):
            try:
                hardware, app = _assemble(root, name)
                break
            except Exception as error:  # noqa: BLE001  a damaged file can raise anything
                self._problems.append("%s: %r" % (name, error))
                print("Tocsin cannot start from", self._problems[-1])
        else:
            return

        from tocsin.ui.health import CONFIG as CONFIG_FAULT
        from tocsin_firmware.supervisor import Supervisor

        if self._problems:
            app.health.lasting |= CONFIG_FAULT
        if _exists(root + PROJECT):
            app.load_project(root + PROJECT)
        self._supervisor = Supervisor(app, hardware, root)
        gc.collect()  # now, rather than while a reply is due

    def main(self) -> "Coroutine[Any, Any, None]":
        if self._supervisor:
            return self._supervisor.run()
        from tocsin_firmware.beacon import beacon

        return beacon(self._problems)

    def stop(self) -> None:
        """Leave the board to mpremote."""
        if self._supervisor:
            self._supervisor.stop()


def load() -> Firmware:
    # Loading a module leaves garbage between the things that stay. Collected early, its holes are
    # filled again; collected only once the heap is full, they are too small for a large buffer.
    gc.threshold(48 * 1024)
    firmware = Firmware()
    gc.threshold(-1)  # it also counts the frames of calls, which are freed at once
    return firmware


def _assemble(root: str, name: str) -> "tuple[Hardware, App]":
    with open(root + name) as file:
        config = json.loads(file.read())
    if config["version"] not in _CONFIG_VERSIONS:
        raise ValueError("unknown version")
    hardware = Hardware(config, root)
    from tocsin.app import App  # only now, so that no edge and no byte is lost while it loads

    return hardware, App(config, hardware)


def _exists(path: str) -> bool:
    try:
        open(path).close()
    except OSError:
        return False
    return True
