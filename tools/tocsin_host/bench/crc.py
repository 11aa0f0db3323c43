"""The speed of the CRC-16, from a program of its own on the emulated Pico."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from tocsin_host.bench.figure import Figure
from tocsin_host.config import make_config
from tocsin_host.emulator import EmulatedRig
from tocsin_host.install.build import write_program

_BYTES = 256  # the longest Modbus frame
_PROGRAM = f"""
import time
from tocsin.core.buffers import crc16
def measure(frame):
    began = time.ticks_us()
    crc16(frame, 0, len(frame), 0xFFFF)
    return time.ticks_us() - began
frame = bytearray({_BYTES})
measure(frame)
print(measure(frame))
"""
_LONGEST_US = 1_000_000


def speed() -> Iterator[Figure]:
    config = make_config()
    with tempfile.TemporaryDirectory() as folder:
        write_program(_PROGRAM, config["board"]["arch"], Path(folder))
        rig = EmulatedRig(folder, config=config, console=True)
    rig.power(True)
    printed = b""
    while b">>>" not in printed and rig.now_us() < _LONGEST_US:
        rig.run(20)
        printed += rig.console()
    microseconds = int(printed.split()[0])
    yield Figure("CRC-16, a byte", microseconds / _BYTES, "µs", 1, reference="bytecode: 10 µs")
