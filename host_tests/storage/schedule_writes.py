"""Every kind of write that an alarm schedule brings. Points 100 and 101 are raised by a host."""

import struct

from modbus.master import Master, framed
from panels.schedule.site import ACKNOWLEDGED, LINES, POINTS, SCHEDULE, SHELF
from storage.cuts import FAULT, STANDING, Step, Write
from storage.visual_writes import BOOT, order
from tocsin_host.panels.visual.schedule import Point, Schedule, encode

SETTINGS = {"eeprom": "24c256", "rs485.access": "configure"}
SETTINGS |= {"serial.baud": 115200, "rs485.baud": 115200}
FIRST_LINE = 603  # that of message 150
STANDS, ABNORMAL, NEW, HORN, FIRST_OUT, SHELVED = 0x01, 0x02, 0x04, 0x08, 0x10, 0x40
RAISED = STANDS | ABNORMAL | NEW


def schedule_of(priority):
    point = Point(priority=priority, sequence="F3M", may_shelve=True)
    return encode(Schedule(points={100: point, 101: point, 103: Point(tag=priority.encode())}))


def requests(lines):
    data = lines.options + lines.tags
    words = len(data) // 2
    yield struct.pack(">BHHB", 16, LINES + 8 * FIRST_LINE, words, 2 * words) + data
    yield struct.pack(">BHHB4H", 16, SCHEDULE, 4, 8, *lines.heading(FIRST_LINE))


def coil(address):
    return struct.pack(">BHH", 5, address, 0xFF00)


def ask(rig, pdu):
    rig.receive("rs485")
    rig.send(framed(pdu.hex()), "rs485")
    for _ in range(300):
        rig.run(3)
        if reply := rig.receive("rs485"):
            rig.run(5)
            assert (reply + rig.receive("rs485"))[1] == pdu[0]
            return
    raise AssertionError("no reply")


def request(pdu, between=None, **changes):
    return Step(lambda rig: ask(rig, pdu), changes, between=between or {})


def holding(*pdus):
    def prepare(rig):
        rig.power(True)
        rig.run(400)
        for pdu in pdus:
            ask(rig, pdu)
        rig.run(1000)

    return prepare


def states(rig):
    return Master(rig).read_input_registers(POINTS + 100, 2)


def sounds(rig):
    order(rig, "W100")
    return rig.state()["relay"]


def row(name, cuts, before, steps, prepare):
    probes = {
        key: probe for key, probe in (("states", states), ("sounds", sounds)) if key in before
    }
    return Write(name, "visual16x2", probes, before, steps, cuts, SETTINGS, prepare, rest_ms=400)


_STATUS, _HIGH = (list(requests(schedule_of(it))) for it in ("status", "high"))
_TRIPPED = [RAISED | HORN | FIRST_OUT, RAISED | HORN]
_ACKNOWLEDGED = STANDS | ABNORMAL | FIRST_OUT
_HALF_WRITTEN = {FAULT: [STANDING]}

# fmt: off
WRITES = [
    row("first-schedule", 30, {"sounds": True},
        [BOOT, request(_STATUS[0]), request(_STATUS[1], sounds=False)], holding()),
    row("schedule-over-another", 30, {"sounds": False},
        [BOOT, request(_HIGH[0], _HALF_WRITTEN, sounds=True),
         request(_HIGH[1], _HALF_WRITTEN)], holding(*_STATUS)),
    row("acknowledge-and-shelve", 20, {"states": _TRIPPED},
        [BOOT, request(coil(ACKNOWLEDGED + 100), states=[_ACKNOWLEDGED, _TRIPPED[1]]),
         request(coil(SHELF + 101), states=[_ACKNOWLEDGED, ABNORMAL | SHELVED])],
        holding(*_HIGH, coil(100), coil(101))),
]
# fmt: on
