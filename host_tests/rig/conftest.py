"""Runs small programs in the firmware's place, so that the rig is tested on its own."""

import json
import uuid
from textwrap import dedent, indent

import pytest

from tocsin_host.config import make_config
from tocsin_host.rig.remote import RemoteRig
from tocsin_host.rig.virtual import VirtualRig

PROGRAM = """
import asyncio, machine, time
from tocsin.core.ticks import pause
from machine import I2C, UART, WDT, Pin

def report(*values):
    print(*values, end=";")

def errno(action):
    try:
        action()
    except OSError as error:
        return error.args[0]

async def nothing():
    pass

class Firmware:
    def __init__(self, root):
        self.main = run(root) or nothing

def run(root):
    i2c = I2C({id}, sda=Pin({sda}), scl=Pin({scl}), freq=100_000)
"""


@pytest.fixture
def load(runtime, shared_interpreter, tmp_path):
    """Makes an unpowered rig whose boot is `body`. `wiring` replaces sections of the board."""
    rigs = []

    def load(body, board="pico", wiring=(), **options):
        config = make_config(board)
        config["board"].update(wiring)
        (tmp_path / "config.json").write_text(json.dumps(config))
        package = tmp_path / f"probe_{uuid.uuid4().hex}"  # a name is imported once per process
        package.mkdir()
        (package / "__init__.py").touch()
        program = PROGRAM.format(**config["board"]["i2c"]) + indent(dedent(body), "    ")
        (package / "boot.py").write_text(program)
        options["firmware"] = package.name
        if runtime == "cpython":
            rigs.append(VirtualRig(tmp_path, **options))
        else:
            rigs.append(RemoteRig(tmp_path, interpreter=shared_interpreter(), **options))
        return rigs[-1]

    yield load
    for rig in rigs:
        rig.close()


@pytest.fixture
def boot(load):
    def boot(body, ms=0, **options):
        rig = load(body, **options)
        rig.start_trace()
        rig.power(True)
        rig.run(ms)
        return rig

    return boot


@pytest.fixture
def reports(capsys):
    """What the program has passed to `report` since the last call."""
    return lambda: capsys.readouterr().out.split(";")[:-1]
