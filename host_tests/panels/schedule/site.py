"""A VISUAL panel that is given its alarm schedule over Modbus. Addresses are those of the docs."""

import struct

from modbus.master import words
from panels.handling.plant import BITS, HANDLING, OPTIONS, Plant, options
from tocsin_host.panels.visual.schedule import Schedule, encode

SCHEDULE, LINES, POINTS = 0xA0, 0x6000, 0x400
ACKNOWLEDGED, SHELF, TERMINALS = 0x800, 0xC00, 0x60
FIRST_LINE = 1203  # that of message 300
STATES = ("stands", "abnormal", *BITS[2:], "inhibited")
KINDS = {1: "on", 2: "off", 3: "acknowledge", 4: "mute", 5: "reset", 6: "shelve", 7: "unshelve"}
KINDS |= {8: "chatter", 19: "inhibit", 20: "uninhibit", 21: "first out"}


class Site(Plant):
    def apply(self, first_line=FIRST_LINE, overview=False, **settings):
        """Of inputs 1 to 16, only the sequence and the group go to the handling's records."""
        schedule = Schedule(**settings)
        if overview:
            self.master.write_register(HANDLING + 3, 1)
        for number in range(1, 17):
            point = schedule.point(number)
            if point.sequence != "none":
                values = options(point.sequence, group=point.first_out_group)
                self.master.write_registers(OPTIONS + 8 * (number - 1), values)
        lines = encode(schedule)
        self.write_lines(first_line, lines.options + lines.tags)
        self.master.write_registers(SCHEDULE, list(lines.heading(first_line)))
        self.rig.run(400)
        self.logged()
        return self

    def write_lines(self, first, data):
        values = list(struct.unpack(f">{len(data) // 2}H", data))
        for at in range(0, len(values), 64):
            self.master.write_registers(LINES + 8 * first + at, values[at : at + 64])

    def write_text(self, number, *lines):
        text = "".join(line.ljust(16) for line in lines)
        self.master.write_registers(0x1000 + 24 + 32 * number, words(text))

    def command(self, number, raised=True):
        self.master.write_coil(number, raised)

    def acknowledge(self, number):
        self.master.write_coil(ACKNOWLEDGED + number, True)

    def state(self, number):
        (value,) = self.master.read_input_registers(POINTS + number)
        return {name for bit, name in enumerate(STATES) if value >> bit & 1}

    def energised(self):
        return [number for number, on in enumerate(self.rig.state()["outputs"], 1) if on]

    def watch(self, output, ms):
        """The output's level every 50 ms."""
        levels = []
        for _ in range(ms // 50):
            self.rig.run(50)
            levels.append(output in self.energised())
        return levels

    def logged(self):
        """The events of the alarms since the last call."""
        while (log := self.master.read_input_registers(0x20, 10))[9]:
            self.rig.run(10)
        found = [
            self.master.read_input_registers(0x8000 + 16 * sequence, 4)[2:]
            for sequence in range(self._logged + 1, log[1] + 1)
        ]
        self._logged = log[1]
        return [(KINDS[kind], number) for kind, number in found if kind in KINDS]

    def cut(self):
        self.rig.run(300)
        self.power_cycle()
        self.rig.run(600)
