"""Scripted instruments on the panel's RS-485 line, written from the manuals."""

import re
import struct

from pymodbus.framer import FramerRTU

from panels.bench import Operator

STEP_MS = 10
ROUND_MS = 700  # a few requests, also if each must be confirmed
LOSS_MS = 2500  # three rounds with time-outs

HEAD = """
version = 1
[ports.rs485]
protocol = "poll"
parity = "none"
"""


def sealed(body):
    return body + FramerRTU.compute_CRC(body).to_bytes(2, "big")


class Server:
    """A Modbus server. `spoil` may change or withhold its reply."""

    def __init__(self, address, registers):
        self.address, self.registers = address, registers
        self.alive = True
        self.spoil = lambda reply: reply
        self.delay_ms = 0
        self.requests = 0

    def hear(self, frame):
        if len(frame) != 8 or frame != sealed(frame[:6]) or frame[0] != self.address:
            return b""
        self.requests += 1
        _, function, first, count = struct.unpack(">BBHH", frame[:6])
        assert function in (3, 4)
        assert count <= 4
        if any(first + n not in self.registers for n in range(count)):
            return sealed(bytes((self.address, function | 0x80, 2)))
        words = [self.registers[first + n] & 0xFFFF for n in range(count)]
        body = struct.pack(f">BBB{count}H", self.address, function, 2 * count, *words)
        return self.spoil(sealed(body))


def tly(address=1):
    return Server(address, {0x200: 40, 0x201: -120, 0x202: 1, 0x207: 0})


class Cell:
    """A PW20i: selected at power-on, and it answers `?` to whatever it does not know."""

    def __init__(self, address=31):
        self.address, self.weight, self.status = address, 0, 8
        self.alive = self.selected = self.may_send = True
        self.settings = {b"COF": 9, b"TEX": 172}
        self.spoil = lambda reply: reply
        self.delay_ms = 0
        self.heard = []  # while selected
        self._buffer = b""

    def hear(self, frame):
        for byte in frame:
            self.may_send = {0x11: True, 0x13: False}.get(byte, self.may_send)
        *commands, self._buffer = re.split(rb"[;\n]", self._buffer + frame)
        replies = [self._run(re.sub(rb"[\0- ]", b"", command)) for command in commands]
        return b"".join(replies) if self.may_send else b""

    def _run(self, command):
        if match := re.fullmatch(rb"S(\d\d)", command):
            self.selected = int(match[1]) == self.address
        if match or not (self.selected and command):
            return b""
        self.heard.append(command)
        if command == b"MSV?":
            return self.spoil(self._measurement())
        if match := re.fullmatch(rb"(COF|TEX)(\d+)", command):
            self.settings[match[1]] = int(match[2])
        silent = command == b"STP" or self.settings[b"COF"] & 64
        return b"" if silent else b"0\r\n" if match else b"?\r\n"

    def _measurement(self):
        if self.settings[b"COF"] & 15 != 9:
            return b"\x12\x34\r\n"
        comma = chr(self.settings[b"TEX"] & 127)
        end = "\r\n" if self.settings[b"TEX"] & 128 else comma
        value = f"{'-' if self.weight < 0 else ' '}{abs(self.weight):07}"
        return f"{value}{comma}{self.address:02}{comma}{self.status:03}{end}".encode()


class Plant(Operator):
    """An operator for whom the instruments answer while time passes."""

    def __init__(self, rig, instruments):
        super().__init__(self)
        self.board = rig
        self.instruments = instruments
        self.echo = False
        self.noise = bytes  # called at each step
        self.frames = []
        self._frame = b""
        self._due = []

    def __getattr__(self, name):
        return getattr(self.board, name)

    def run(self, ms):
        for _ in range(-(-ms // STEP_MS)):
            self.board.run(STEP_MS)
            heard = self.board.receive("rs485")
            self._frame += heard
            sent = (heard if self.echo else b"") + self.noise()
            if self._frame and not heard:
                self._deliver()
            now = self.board.now_us()
            sent += b"".join(reply for due, reply in self._due if due <= now)
            self._due = [it for it in self._due if it[0] > now]
            if sent:
                self.board.send(sent, "rs485")

    def _deliver(self):
        frame, self._frame = self._frame, b""
        self.frames.append(frame)
        for it in self.instruments:
            if hasattr(it, "replies"):
                self._due += it.replies(frame, self.board.now_us())
            elif it.alive and (reply := it.hear(frame)):
                due = self.board.now_us() + 1000 * it.delay_ms
                self._due.append((max([due, *(at for at, _ in self._due)]), reply))

    def command(self, text):
        """A VISUAL16X2's command, and its reply without the BCC."""
        body = f"%{text}".encode()
        self.board.send(body + f"{len(body):02X}{sum(body) & 0xFF:02X}\r".encode())
        self.run(150)  # the tasks' turns are long here
        return self.board.receive()[1:-5].decode()

    def alarms(self):
        found = []
        while number := int(self.command(f"A{len(found) + 1:02}")):
            found.append(number)
        return found
