"""The raw REPL of host/raw_repl.py, with a 24Cxx on its bus. Run by the unix `micropython`.

The chip is the file ../eeprom.bin, and wraps at its end and inside a page as the data sheets say.
The argument's `chip` may be `absent`, `protected` or `noisy`; `cut` counts writes to a power cut.
"""

import json
import sys

options = json.loads(sys.argv[1])
PAGES = {4096: 32, 8192: 32, 16384: 64, 32768: 64, 65536: 128}


class I2C:
    def __init__(self, bus, sda, scl, freq, timeout=50_000):
        self.longest = timeout * freq // 9_000_000  # bytes in a transfer, on an rp2
        with open("../eeprom.bin", "rb") as file:
            self.memory = bytearray(file.read())
        self.busy = False
        self.reads = 0

    def readfrom_mem(self, address, at, count, addrsize):
        busy, self.busy = self.busy, False
        if busy or address != 0x50 or options.get("chip") == "absent":
            raise OSError(5)
        if count >= self.longest:
            raise OSError(110)
        self.reads += 1
        at %= len(self.memory)
        data = self.memory[at : at + count]
        if options.get("chip") == "noisy" or self.reads == options.get("glitch"):
            data[0] ^= self.reads & 0xFF
        return bytes(data)

    def writeto_mem(self, address, at, data, addrsize):
        if options.get("chip") == "protected":
            return
        options["cut"] = options.get("cut", 0) - 1
        if not options["cut"]:
            data = bytes(byte ^ 0x5A for byte in data)
        page = PAGES[len(self.memory)]
        start = at % len(self.memory) // page * page
        for index, byte in enumerate(data):
            self.memory[start + (at + index) % page] = byte
        with open("../eeprom.bin", "wb") as file:
            file.write(self.memory)
        self.busy = True
        if not options["cut"]:
            sys.exit(1)


repl = {}
with open(sys.argv[2]) as source:
    exec(source.read().rsplit("serve()", 1)[0], repl)
repl["FakeMachine"].I2C = I2C
repl["FakeMachine"].Pin = int
repl["serve"]()
