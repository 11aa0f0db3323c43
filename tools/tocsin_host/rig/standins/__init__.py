"""Stand-ins for MicroPython's `machine` and `time`, acting on the current processor."""

import asyncio  # noqa: F401  it must find the real `time`
import os
import sys

from tocsin_host.rig.standins import machine, time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_STANDINS = {"machine": machine, "time": time}
_loaded: "dict[str, Any]" = {}


def load_firmware(package: str, root: str) -> "Any":
    """Import all of `package` against the stand-ins, once, and return its `boot.Firmware`.

    The rest of the process keeps the real modules. `root` is the last place searched.
    """
    if package not in _loaded:
        real = {name: sys.modules[name] for name in _STANDINS if name in sys.modules}
        sys.modules.update(_STANDINS)
        sys.path.append(root)
        try:
            _import_all(package)
        finally:
            sys.path.remove(root)
            for name in _STANDINS:
                del sys.modules[name]
            sys.modules.update(real)
        _loaded[package] = sys.modules[package + ".boot"].Firmware
    return _loaded[package]


def _import_all(package: str) -> None:
    __import__(package)
    path = sys.modules[package].__path__
    folder = path if isinstance(path, str) else path[0]  # MicroPython's is a single string
    for entry in sorted(os.listdir(folder)):
        if entry.startswith("__"):
            continue
        if entry.endswith(".py"):
            __import__(package + "." + entry[:-3])
        elif "." not in entry:
            _import_all(package + "." + entry)
