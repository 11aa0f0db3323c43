"""Live values on the display."""

import random
from decimal import ROUND_HALF_UP, Decimal

from poller.plant import LOSS_MS, ROUND_MS, Server, tly

ROOM = """
[[instruments]]
type = "tly"
address = 1
alarms.17 = "high"
values.17 = ["pr1", "pr2"]
[messages]
17 = ["TANK #2 ###.# °C", "COIL ### °C"]
"""


def test_a_message_follows_its_values_until_they_are_stale(start):
    room = tly()
    room.registers[0x207] = 0x40
    plant = start(ROOM, room)
    plant.tap("PLUS")
    assert plant.lines() == ["TANK #2   4.0 °C", "COIL -12 °C"]
    for change, lines in [
        ({0x200: -5, 0x201: 10001}, ["TANK #2  -0.5 °C", "COIL --- °C"]),
        ({0x200: 302, 0x201: -100, 0x202: 0}, ["TANK #2 302.0 °C", "COIL *** °C"]),
    ]:
        room.registers |= change
        plant.run(ROUND_MS)
        assert plant.lines() == lines
    room.alive = False
    plant.run(LOSS_MS)
    assert plant.lines() == ["TANK #2 ----- °C", "COIL --- °C"]
    assert plant.command("T0171(REWRITTEN BY PLC)") == "TOK"
    plant.run(100)
    assert plant.lines()[0] == "REWRITTEN BY PLC"


def test_any_count_is_scaled_and_rounded(start):
    server = Server(1, {0: 0, 1: 0})
    source = '{ register = 0, format = "s32", scale = 0.0375 }'
    text = f'[[instruments]]\ntype = "modbus"\naddress = 1\nvalues.idle = {source}\n'
    plant = start(text + '[texts]\nidle1 = "#####.##"', server).start()
    seeded = random.Random(1)
    counts = [seeded.randint(-(4**n), 4**n) for n in range(16)]
    for count in [0, 2, -2, 2**31 - 1, -(2**31), *counts]:
        server.registers = {0: count >> 16, 1: count}
        plant.run(350)
        exact = (count * Decimal("0.0375")).quantize(Decimal("0.01"), ROUND_HALF_UP)
        assert plant.lines()[0] == (f"{exact:8}" if len(str(exact)) <= 8 else "*" * 8)
