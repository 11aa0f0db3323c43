"""Runs the linked firmware on the virtual rig, in place of its modules."""

import builtins
import json
from functools import cache
from pathlib import Path
from types import ModuleType

from tocsin.core import viper
from tocsin_host.build import linked_sources
from tocsin_host.rig.standins import asyncio, machine, time


@cache
def compiled(panel):
    return {unit: compile(text, unit, "exec") for unit, text in linked_sources(panel).items()}


def run(root):
    """Each boot loads the units afresh, as the last one has dropped its start-up code."""
    units = compiled(json.loads(Path(root, "config.json").read_text())["panel"])
    modules = {"asyncio": asyncio, "machine": machine, "time": time}

    def load(name, *rest):
        if name in units and name not in modules:
            modules[name] = ModuleType(name)
            modules[name].__builtins__ = known
            exec(units[name], vars(modules[name]))
        return modules.get(name) or __import__(name, *rest)

    known = vars(viper) | vars(builtins) | {"__import__": load}
    load("tocsin_firmware_boot").run(root)
