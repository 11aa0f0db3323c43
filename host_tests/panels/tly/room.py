"""A cold room with a TLY, worked from outside. Addresses and ranges are typed from the manual."""

import struct

from pymodbus.framer import FramerRTU

from panels.bench import Operator

PR1, PR2, DECIMALS, STATE, ALARMS, CONTACT = 0x200, 0x201, 0x202, 0x206, 0x207, 0x20E
OUT, HEATER, FANS, AUX, SILENCEABLE, ALARM = range(0x210, 0x216)
CYCLE, DEFROST, END_DEFROST, STANDBY, WAKE, SILENCE = 0x280, 0x281, 0x282, 0x284, 0x285, 0x288
SAVE = 0x500
E1, LOW_E1, E2, LOW_E2, OD, HI, LO, AP, AL = (1 << bit for bit in range(1, 10))

DEGREES, OFFSET, BAND = (-580, 3020), (-300, 300), (0, 300)
TIME, HOUR, SWITCH = (0, 9959), (-1, 2359), (0, 1)
_BLOCKS = {
    0x2800: {"SPAt": (1, 2), "SP1": DEGREES, "SP2": DEGREES, "SPLL": DEGREES, "SPHL": DEGREES},
    0x2805: {"SEnS": SWITCH, "OFS1": OFFSET, "OFS2": OFFSET, "Pr2": SWITCH, "Unit": SWITCH},
    0x280A: {"dP": SWITCH, "FiL": (0, 200), "diSP": (0, 4)},
    0x280D: {"HSEt": BAND, "tonE": TIME, "toFE": TIME, "Func": SWITCH, "tCC": TIME},
    0x2812: {"dtyP": SWITCH, "dint": TIME, **{f"dF{n}": HOUR for n in range(1, 7)}},
    0x281A: {"dEFE": (1, 9959), "tEdF": DEGREES, "tSdF": DEGREES, "dCt": (0, 2), "tdCO": TIME},
    0x281F: {"SdEF": SWITCH, "dLo": (0, 2), "Etdu": BAND, "COFd": TIME},
    0x2823: {"FCOF": SWITCH, "FEdF": SWITCH, "FLt": DEGREES, "Fct": DEGREES, "dF": BAND},
    0x2828: {"Fd": TIME, "PSC": (1, 3), "PtC": TIME, "LtC": TIME, "od": TIME},
    0x282D: {"Aty": SWITCH, "HAL": DEGREES, "LAL": DEGREES, "dAL": BAND, "ALd": TIME},
    0x2832: {"tAL": SWITCH, "PAL": TIME, "dALd": TIME, "dALc": TIME, "oAd": TIME},
    0x2837: {"diF": (-10, 10), "did": TIME, "FOA": (-2, 2), "tuA": TIME},
    0x283B: {f"Out{n}": (0, 10) for n in range(1, 5)},
    0x283F: {"Fbd": (0, 4), "USrb": (0, 4), "PASS": (0, 9999)},
    0x2845: {"StCL": (0, 2359), "CLOF": (-20, 20)},
}
ADDRESS = {name: at + n for at, block in _BLOCKS.items() for n, name in enumerate(block)}
RANGE = {name: limits for block in _BLOCKS.values() for name, limits in block.items()}

_SKIP_MS = 400_000


class RefusedError(Exception):
    """Its argument is the exception code."""


def sealed(body):
    return body + FramerRTU.compute_CRC(body).to_bytes(2, "big")


def request(function, address, value, unit=1):
    return sealed(struct.pack(">BBHH", unit, function, address, value & 0xFFFF))


def exchange(rig, frame, port="rs485"):
    """The reply, or no bytes."""
    rig.receive(port)
    rig.send(frame, port)
    reply = b""
    for _ in range(16):
        rig.run(5)
        reply += rig.receive(port)
        if len(reply) > 4 and sealed(reply[:-2]) == reply:
            rig.run(5)
            # A frame whose CRC ends in a zero also looks whole without that byte.
            return reply + rig.receive(port)
    return reply


def ask(rig, frame, port="rs485"):
    reply = exchange(rig, frame, port)
    assert reply, "no reply"
    assert sealed(reply[:-2]) == reply
    assert (reply[0], reply[1] & 0x7F) == (frame[0], frame[1])
    if reply[1] & 0x80:
        raise RefusedError(reply[2])
    return reply


def refusal(action, *arguments, **keywords):
    try:
        action(*arguments, **keywords)
    except RefusedError as error:
        return error.args[0]
    return None


class Room(Operator):
    """A word is named by its address, or a parameter by its name."""

    def start(self):
        self.rig.power(True)
        self.rig.run(600)
        return self

    def words(self, first, count):
        reply = ask(self.rig, request(3, ADDRESS.get(first, first), count))
        assert reply[2] == 2 * count
        return list(struct.unpack(f">{count}h", reply[3:-2]))

    def __getitem__(self, word):
        return self.words(word, 1)[0]

    def write(self, word, value=1):
        frame = request(6, ADDRESS.get(word, word), value)
        assert ask(self.rig, frame) == frame

    def set(self, **parameters):
        for name, value in parameters.items():
            self.write(name, value)
        return self

    def save(self):
        self.write(SAVE, 0)
        self.rig.run(300)
        return self

    def feel(self, pr1=None, pr2=None):
        for name, value in (("pr1", pr1), ("pr2", pr2)):
            if value is not None:
                self.rig.set_signal(name, value)
        self.rig.run(130)
        return self

    def follow(self, word, temperatures, probe="pr1"):
        return [self.feel(**{probe: value})[word] for value in temperatures]

    def wait(self, seconds):
        """At once, on CPython's rig."""
        end_us = self.rig.now_us() + seconds * 1_000_000
        while (left_us := end_us - self.rig.now_us()) > 0:
            self.rig.skip(min(left_us / 1000, _SKIP_MS))
        return self

    def lasts(self, word, seconds):
        """The word's value until just before that time, and just after it."""
        now = self[word]
        assert self.wait(seconds - 2)[word] == now
        return now, self.wait(3)[word]

    def shown(self):
        self.rig.run(150)
        return [" ".join(line.split()) for line in self.lines()]
