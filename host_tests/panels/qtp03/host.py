"""A QTP 03's host, and the commands as Appendix A of the manual spells them."""

import re
from pathlib import Path

from panels.bench import SETTLE_MS, Operator

SIZES = {"20x4": (20, 4), "20x2": (20, 2), "40x2": (40, 2), "16x2": (16, 2)}

SOH, ACK, BEL, BS, LF, FF, CR, NAK, EM, SUB, ESC, GS = (
    bytes([code]) for code in (1, 6, 7, 8, 10, 12, 13, 21, 25, 26, 27, 29)
)
PRESENTING, OUTPUT, INPUT, KEY = range(4)
POWER_ON = 8
READY = ESC + b"3"
READ_LINES = ESC + b"\xa7"


def esc(name, *parameters):
    """`name` is the letters after ESC, or the number of the one byte there."""
    return ESC + (name.encode() if isinstance(name, str) else bytes([name])) + bytes(parameters)


def go_to(row, column):
    return esc("Y", 32 + row, 32 + column)


def message(text):
    return text.encode().ljust(20)


def store(number, text):
    return esc("!C", number) + message(text)


def role(line, kind):
    return esc(179, line, kind)


def presentation(number, first, length, shift=0, row=0, column=0):
    return esc(150, number, first, length, shift, row, column)


def fluorescent_board(folder):
    pico = (Path(__file__).parents[3] / "boards/pico.toml").read_text("utf-8")
    board = folder / "fluorescent.toml"
    board.write_text(pico.replace("[lcd]\n", "[lcd]\nfluorescent = true\n"), "utf-8")
    return board


_STORING = re.compile(rb"\x1b(![N56BC]|[7\xb3\x96])")


class Terminal(Operator):
    _has_stored = False  # writing the EEPROM allocates, also when it is finished after a power cut

    def start(self):
        """On MicroPython, the heap is locked from then on, until a command stores something."""
        self.rig.lock_heap(False)
        super().start()
        self.rig.lock_heap(not self._has_stored)
        return self

    def send(self, *parts, ms=SETTLE_MS):
        """Returns what the terminal has sent by `ms` after the last byte."""
        data = b"".join(parts)
        if _STORING.search(data):
            self._has_stored = True
            self.rig.lock_heap(False)
        line = self.rig.line()
        self.rig.send(data)
        self.rig.run(len(data) * (9 + line["stop"]) * 1000 / line["baud"] + ms)
        return self.rig.receive()

    def save(self, *parts):
        """Send commands that store, and wait until they are in the EEPROM."""
        assert self.send(*parts) == b""
        for _ in range(50):
            if self.send(READY) == ACK:
                return
        raise AssertionError("the EEPROM stays busy")

    def cells(self):
        """The codes on the display, row after row."""
        return b"".join(map(bytes, self.rig.state()["codes"]))

    def resting_cursor(self):
        """The display's healing borrows the cursor, for some milliseconds at a time."""
        looks = []
        while len(looks) < 3 or not looks[-1] == looks[-2] == looks[-3]:
            assert len(looks) < 20, "the cursor does not rest"
            looks.append(self.rig.state()["cursor"])
            self.rig.run(6)
        return looks[-1]

    def cursor(self):
        cursor = self.resting_cursor()
        return cursor and (cursor["row"], cursor["column"])

    def style(self):
        cursor = self.resting_cursor()
        return cursor and cursor["style"]

    def buzzer(self):
        return self.rig.state()["buzzer"]

    def levels(self):
        """Of IO1, IO2 and IO3."""
        return self.rig.state()["levels"][:3]

    def sound(self):
        """A task that raises, as on a locked heap, takes the healthy output down."""
        state = self.rig.state()
        return state["healthy"] and not state["restarts"]

    def watch(self):
        """Start the clock of `events`."""
        self.rig.start_trace()
        self._since_us = self.rig.now_us()

    def events(self, what):
        """(ms, value) for each event of that kind in the rig's trace."""
        trace = self.rig.trace()
        return [((us - self._since_us) / 1000, value) for us, kind, value in trace if kind == what]
