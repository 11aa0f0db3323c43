"""A host on the load cell's line."""

from panels.bench import BOOT_MS

OK = b"0\r\n"
REFUSED = b"?\r\n"
XON, XOFF = b"\x11", b"\x13"
PASSWORD = 'SPW"AED"'
FAST = {"rs485.baud": 115200}


class Host:
    def __init__(self, rig, port="rs485"):
        self.rig = rig
        self.port = port

    def start(self):
        """Cut the power, if it is on, and start again."""
        self.rig.power(False)
        self.rig.receive(self.port)
        self.rig.power(True)
        self.rig.run(BOOT_MS)
        return self

    def send(self, data, ms=30):
        """All that comes until `ms` after the last byte has gone out."""
        data = data.encode("latin-1") if isinstance(data, str) else data
        if data:
            self.rig.send(data, self.port)
            ms += len(data) * 11_000 / self.rig.line(self.port)["baud"]
        self.rig.run(ms)
        return self.rig.receive(self.port)

    def ask(self, command, ms=500):
        """The reply, without its CRLF."""
        reply = self.send(command + ";", 2)
        for _ in range(ms // 4):
            if reply.endswith(b"\r\n"):
                return reply[:-2].decode("latin-1")
            reply += self.send("", 4)
        raise AssertionError(f"{command} got {reply}")

    def order(self, *commands, ms=500):
        for command in commands:
            assert self.ask(command, ms) == "0", command
        return self

    def load(self, fraction, ms=20):
        self.rig.set_signal("load", fraction)
        self.rig.run(ms)


def switch_on(make_rig, settings=FAST, **options):
    return Host(make_rig(panel="pw20i", settings=settings, **options)).start()
