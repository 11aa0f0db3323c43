"""From power-on to the running tasks."""

import asyncio
import gc
import json

from tocsin.alarms import health as faults
from tocsin.alarms.events import POWER_UP
from tocsin.core.viper import const
from tocsin_firmware.hardware import Hardware
from tocsin_firmware.tasks import Tasks
from tocsin_firmware.watchdog import Watchdog

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.app import Device

CONFIG = "config.json"
SPARE_CONFIG = "config.spare"  # as built: it stands in for a broken one
PROJECT = "project.txt"  # there only until it has been applied
_CONFIG_VERSIONS = (1, 2)  # the second only adds keys


def run(root: str = "") -> None:
    """`root` is the file system's, and ends in a slash unless it is empty."""
    problems = []
    for name in (CONFIG, SPARE_CONFIG):
        try:
            chip, hardware, device = _assemble(root, name)
        except Exception as error:  # noqa: BLE001  a damaged file can raise anything
            problems.append("%s: %r" % (name, error))
            print("Tocsin cannot start from", problems[-1])
            continue
        if problems:
            device.health.lasting |= faults.CONFIG
        try:
            open(root + PROJECT).close()  # to import `os` would search the file system first
        except OSError:
            pass
        else:
            device.load_project(root + PROJECT)
        _serve(device, hardware, Watchdog(chip, root))
        return
    from tocsin_firmware.distress import distress

    asyncio.run(distress(problems))


def _assemble(root: str, name: str) -> "tuple[str, Hardware, Device]":
    with open(root + name) as file:
        config = json.loads(file.read())
    if config["version"] not in _CONFIG_VERSIONS:
        raise ValueError("unknown version")
    hardware = Hardware(config, root)
    from tocsin.app import Device  # only now, so that no edge is lost while it loads

    return config["board"]["chip"], hardware, Device(config, hardware)


def _serve(device: "Device", hardware: Hardware, watchdog: Watchdog) -> None:
    device.recorder.record(POWER_UP, watchdog.cause, hardware.started_us)
    if watchdog.fired:
        device.health.report(faults.RESTARTED)
    gc.collect()  # now, rather than while a reply is due
    try:
        asyncio.run(Tasks(device, hardware, watchdog).run())
    except KeyboardInterrupt:
        watchdog.stop()
        hardware.healthy.set(False)
        hardware.free_lines()
        device.finish_transfer()
        raise
