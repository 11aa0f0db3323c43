"""A VISUAL panel with a Modbus master beside it. Addresses and values are those of the docs."""

from modbus.master import Master
from panels.bench import Operator

SEQUENCES = (None, "A", "M", "R", "F1A", "F1M", "F2A", "F2M", "F3A", "F3M")
ACTIONS = ("acknowledge", "mute", "reset", "first-out reset", "test")
BITS = ("stands", "in alarm", "unacknowledged", "horn", "first", "ringback")
BITS += ("shelved", "chattering", "delaying")
KINDS = (None, "on", "off", "acknowledge", "mute", "reset", "shelve", "unshelve", "chatter")
KINDS += ("test", "setting")
ALL = 1023
SETTINGS = {"rs485.access": "configure", "rs485.baud": 115200, "serial.baud": 115200}
HANDLING, OPTIONS = 0x80, 0x100
LIT = "█"


def options(sequence=None, *, one=0, four=0, group=0, on=0, off=0, shelvable=0, chatter=0):
    return [SEQUENCES.index(sequence), one, four, group, on, off, shelvable, chatter]


class Plant(Operator):
    def __init__(self, rig):
        super().__init__(rig)
        self.master = Master(rig)
        self._logged = 0

    def start(self):
        """Without waiting for the start screen, which the first alarm displaces."""
        self.rig.power(True)
        self.rig.run(400)
        return self

    def give(self, number, *sequence, **others):
        self.master.write_registers(OPTIONS + 8 * (number - 1), options(*sequence, **others))

    def act(self, action):
        self.master.write_coil(0x300 + ACTIONS.index(action), True)

    def shelve(self, number, on=True):
        self.master.write_coil(0x400 + number - 1, on)

    def shelved(self):
        return [n for n, on in enumerate(self.master.read_coils(0x400, 16), 1) if on]

    def windows(self):
        values = self.master.read_input_registers(0x40, 16)
        return [{name for bit, name in enumerate(BITS) if value >> bit & 1} for value in values]

    def having(self, name):
        return [number for number, bits in enumerate(self.windows(), 1) if name in bits]

    def listed(self):
        return [n for n in self.master.read_input_registers(0x100, 17) if n != 0xFFFF]

    def stamped_events(self):
        """The panel's own events since the last call: kind, number, ms since the boot."""
        while (log := self.master.read_input_registers(0x20, 10))[9]:
            self.rig.run(10)
        found = []
        for sequence in range(self._logged + 1, log[1] + 1):
            event = self.master.read_input_registers(0x8000 + 16 * sequence, 8)
            if event[2] < len(KINDS):
                found.append((KINDS[event[2]], event[3], 1000 * event[6] + event[7]))
        self._logged = log[1]
        return found

    def events(self):
        return [event[:2] for event in self.stamped_events()]

    def skip(self, seconds):
        """On CPython only."""
        while seconds > 0:
            self.rig.skip(1000 * min(seconds, 400))
            seconds -= 400
        self.rig.run(30)
