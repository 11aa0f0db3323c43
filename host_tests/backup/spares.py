"""Panels with something in them, and a board on a loopback socket to move it to and from."""

import json
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from click.testing import CliRunner

from install.test_flash import MICROPYTHON, PICO, RESET_STATUS, STAND_IN
from panels.bench import Operator
from panels.visual16x2.host import alarms, order
from tocsin_host.cli import main
from tocsin_host.config import make_config
from tocsin_host.rig import VirtualRig

SAMPLE = Path(__file__).parents[1] / "samples/backup-v1.json"  # of `commission`, on a 24C32


def tocsin(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def commission(rig):
    order(rig, "T0051(PUMP TRIPPED)", "T0052(=1+1)", "T0161(OVER 90\xdfC)", 'T0164(-5, "LOW")')
    order(rig, "W005", "W002")


def assert_commissioned(panel):
    assert panel.rig.state()["healthy"]
    assert alarms(panel.rig) == [5, 2]
    panel.tap("PLUS")
    assert ["PUMP TRIPPED", "=1+1"] in panel.screens(500)


class Place:
    """Laid out as a simulator's state folder."""

    def __init__(self, path, size=4096):
        self.path = path
        self.flash = path / "flash"
        self.flash.mkdir(parents=True)
        self.eeprom = path / "eeprom.bin"
        self.eeprom.write_bytes(b"\xff" * size)
        self.was_reset = False

    def config(self):
        return json.loads((self.flash / "config.json").read_text())

    def start(self):
        eeprom = self.eeprom.read_bytes() if "eeprom" in self.config()["board"] else None
        return Operator(VirtualRig(self.flash, eeprom)).start()

    def use(self, act=commission, panel="visual16x2", **settings):
        config = make_config(panel=panel, settings={"eeprom": "24c32"} | settings)
        (self.flash / "config.json").write_text(json.dumps(config))
        rig = self.start().rig
        act(rig)
        rig.run(300)
        rig.close()
        self.eeprom.write_bytes(rig.eeprom())
        return self

    def files(self):
        paths = (path for path in self.path.rglob("*") if path.is_file() and path.name != "lock")
        return {path: path.read_bytes() for path in paths}

    def over_usb(self, *arguments, **options):
        with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor() as pool:
            server.settimeout(20)
            status = pool.submit(self._serve, server, PICO | options)
            url = f"socket://127.0.0.1:{server.getsockname()[1]}"
            result = tocsin(*arguments, "--device", url)
            self.was_reset = status.result() == RESET_STATUS
        return result

    def _serve(self, server, options):
        script = Path(__file__).with_name("stand_in.py")
        with server.accept()[0] as line:
            line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            command = [MICROPYTHON, script, json.dumps(options), STAND_IN]
            return subprocess.call(command, stdin=line, stdout=line, cwd=self.flash, timeout=120)
