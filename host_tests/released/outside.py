"""What a user has: the `tocsin` command, a panel's wires, and patience."""

import io
import runpy
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import minimalmodbus
import pytest

from tocsin_host.clients.port import open_port
from tocsin_host.errors import UserError

SAMPLES = Path(__file__).with_name("samples")
PANELS = ("visual16x2", "visual16", "qtp03", "tly", "pw20i")
VISUALS = PANELS[:2]
INSTRUMENTS = PANELS[3:]

# For what does not depend on the interpreter that runs the firmware.
on_cpython = pytest.mark.parametrize("runtime", ["cpython"], indirect=True)

_LINES = {
    "visual16x2": (9600, "none"),
    "visual16": (2400, "none"),
    "qtp03": (19200, "none"),
    "tly": (9600, "none"),
    "pw20i": (9600, "even"),
}
_PATIENCE_MS = 60_000
_STEP_MS = 100


def tocsin(*words, exits=0):
    """All that `python -m tocsin_host` prints. It runs in this process, which saves its start."""
    output = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    with (
        patch.object(sys, "argv", ["tocsin", *map(str, words)]),
        patch.object(sys, "stdin", io.StringIO()),
        redirect_stdout(output),
        redirect_stderr(output),
    ):
        try:
            runpy.run_module("tocsin_host", run_name="__main__")
            code = 0
        except SystemExit as end:
            code = end.code or 0
    printed = output.buffer.getvalue().decode()
    assert code == exits, printed
    return printed


def image(path, size):
    """A sample has a line for each row that is not blank: its address and its bytes."""
    data = bytearray(b"\xff" * size)
    for line in path.read_text("ascii").splitlines():
        if not line.startswith("#"):
            address, digits = line.split(":")
            row = bytes.fromhex(digits)
            data[int(address, 16) : int(address, 16) + len(row)] = row
    return bytes(data)


def text_of(registers):
    """Two of the display's codes to a register."""
    return b"".join(word.to_bytes(2) for word in registers).decode("latin-1").rstrip()


class Bench:
    """A rig with its ports as they leave the factory, and a Modbus master on one of them."""

    def __init__(self, rig, panel):
        self.rig = rig
        self.panel = panel
        own, modbus = ("rs485", "serial") if panel in INSTRUMENTS else ("serial", "rs485")
        self.own_url, self.modbus_url = f"rig://{own}", f"rig://{modbus}"
        self.master = minimalmodbus.Instrument(open_port(self.modbus_url, 19200, timeout_s=2), 1)

    def port(self):
        """The line that speaks the panel's own protocol."""
        return open_port(self.own_url, *_LINES.get(self.panel, (9600,)))

    def start(self):
        """Power on, and wait until the panel is healthy and has logged its start."""
        self.rig.power(False)
        self.rig.power(True)
        self.until(lambda: self.rig.state()["healthy"])
        self.until(self._has_logged)
        return self

    def until(self, look, *wanted):
        """Let time pass until `look` gives what is wanted, or else anything true."""
        deadline_us = self.rig.now_us() + 1000 * _PATIENCE_MS
        while True:
            try:
                seen = look()
                if seen == wanted[0] if wanted else seen:
                    return seen
            except (UserError, minimalmodbus.ModbusException) as error:
                seen = error
            assert self.rig.now_us() < deadline_us, f"waited for {wanted}, and saw {seen!r}"
            self.rig.run(_STEP_MS)

    def until_shown(self, text):
        self.until(lambda: text in "\n".join(self.rig.state()["lines"]))

    def pulse(self, number):
        for closed in (True, False):
            self.rig.set_input(number, closed)
            self.rig.run(200)

    def coils(self, first, count):
        return self.master.read_bits(first, count, 1)

    def discretes(self, first, count):
        return self.master.read_bits(first, count, 2)

    def holding(self, first, count):
        return self.master.read_registers(first, count, 3)

    def inputs(self, first, count):
        return self.master.read_registers(first, count, 4)

    def alarms(self):
        return [number for number in self.inputs(0x100, 8) if number != 0xFFFF]

    def line(self, number, row):
        return text_of(self.holding(0x1000 + 24 + 32 * number + 8 * (row - 1), 8))

    def event(self, sequence):
        return self.inputs(0x8000 + 16 * (sequence % 2048), 16)

    def _has_logged(self):
        log = self.inputs(0x20, 10)
        return log[1] and not log[9] and self.event(log[1])[4] == log[5]
