"""The benchmark's alarm schedules, on the board `pico-64`."""

import tempfile
from dataclasses import replace
from pathlib import Path

from tocsin_host.bench import loads
from tocsin_host.bench.stand import pico
from tocsin_host.program.simulated import await_project, leave_project
from tocsin_host.project import load_project
from tocsin_host.project.model import Project

_HEAD = Path(__file__).with_name("largest.toml")
_LAMPS = range(5, 33)
_SEQUENCES = ("A", "F2M", "M", "F3A", "R")
_PRIORITIES = ("high", "medium", "low")


def largest(points: int = 256, modbus_on: str = "") -> Project:
    """No two neighbours among the points are alike, which takes the most room.

    The port `modbus_on` speaks Modbus, in place of the PLC's protocol or the polling.
    """
    lines = [_HEAD.read_text("utf-8")]
    for number in range(1, points + 1):
        lines += (
            f'[points.{number}]\ntag = "XA-{number:04}"',
            f'sequence = "{_SEQUENCES[number % 5]}"\npriority = "{_PRIORITIES[number % 3]}"',
            'may_shelve = true\nchatter = "report"',
            "inhibited_by = 300" * (number % 16 == 14),
        )
    lines += [f'[outputs.{it}]\nfollows = "lamp"\npoints = [{it - 4}]' for it in _LAMPS]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, _HEAD.name)
        path.write_text("\n".join(lines), "utf-8")
        project = load_project(path)
    modbus = pico("visual16x2", loads.MODBUS)["ports"]["rs485"]
    ports = project.config["ports"] | ({modbus_on: modbus} if modbus_on else {})
    return replace(project, config=project.config | {"ports": ports})


def closed_at_rest(project: Project) -> list[int]:
    schedule = project.schedule
    return [it for it in range(1, 65) if schedule and schedule.point(it).normally_closed]


def stored(project: Project) -> bytes:
    """The EEPROM of a panel that has taken the project. Its instruments were never polled."""
    ports = {
        name: port for name, port in project.config["ports"].items() if port["protocol"] != "poll"
    }
    project = replace(project, config=project.config | {"ports": ports})
    with loads.virtual_panel(project.config) as rig:
        leave_project(project, Path(rig.root))
        for number in closed_at_rest(project):
            rig.set_input(number, True)
        rig.power(True)
        await_project(rig)
        rig.run(2000)
        return rig.eeprom()
