"""A panel that has been flashed with a project file, and the plant that works its points."""

import json
import math
from pathlib import Path

from modbus.master import Master
from poller.plant import Plant, Server
from tocsin_host.program.simulated import await_project, leave_project
from tocsin_host.project import load_project

# A point for each source. The first contact has its options in the handling's records too.
LOW_CONTACT, CONTACT, COMMAND, COIL, INSTRUMENT = 3, 40, 100, 101, 102
SOURCES = (LOW_CONTACT, CONTACT, COMMAND, COIL, INSTRUMENT)
HOSTS = (COMMAND, COIL)
POLL_MS = 300  # for a reading and its confirmation
START_MS = 900

_HEAD = """
version = 2
board = "{board}"
panel = "{panel}"
display = "20x4"
[ports.serial]
{serial}
[ports.rs485]
protocol = "poll"
parity = "none"
[[instruments]]
type = "modbus"
address = 1
alarms.{watched} = {{ register = 0, above = 5 }}
"""
_MODBUS = 'protocol = "modbus"\naccess = "configure"\nbaud = 115200'


class Works(Plant):
    """The meter raises the point `watched`. With `modbus`, the host speaks that."""

    def __init__(self, make_rig, path, text, modbus=False, watched=INSTRUMENT, **head):
        self.meter = Server(1, {0: 0})
        self._path = path
        self._watched = watched
        self._modbus = modbus
        head = {"board": "pico-64", "panel": "visual16x2", **head}
        self._head = _HEAD.format(serial=_MODBUS * modbus, watched=watched, **head)
        super().__init__(make_rig(config=self.project(text).config), [self.meter])
        self.master = Master(self, "serial")
        self.flash(text)

    def project(self, text):
        self._path.write_text(self._head + text, "utf-8")
        return load_project(self._path)

    def flash(self, text):
        """Leaves the power off."""
        project = self.project(text)
        self.power(False)
        Path(self.root, "config.json").write_text(json.dumps(project.config))
        leave_project(project, Path(self.root))

    def start(self):
        self.power(True)
        await_project(self.board, self.run)
        self.run(START_MS)
        return self

    def run(self, ms):
        super().run(math.ceil(ms))

    def cut(self):
        self.run(300)
        self.power_cycle()

    def pass_time(self, seconds):
        self.skip(1000 * seconds)
        self.run(POLL_MS)

    def make(self, number, abnormal=True):
        """Through the point's own source. A contact is taken to be normally open."""
        if number == self._watched:
            self.meter.registers[0] = 9 * abnormal
        elif number <= len(self.state()["inputs"]):
            self.set_input(number, abnormal)
        elif self._modbus:
            self.master.write_coil(number, abnormal)
        else:
            assert self.command(f"{'W' if abnormal else 'Q'}{number:03}").endswith("OK")
        self.run(POLL_MS)

    def flags(self, number):
        return {name for name, on in self.points().get(str(number), {}).items() if on}

    def having(self, flag):
        return [int(number) for number, flags in self.points().items() if flags[flag]]

    def energised(self):
        return [number for number, on in enumerate(self.state()["outputs"], 1) if on]

    def acknowledge_all(self):
        self.hold("LEFT", ms=1200)
