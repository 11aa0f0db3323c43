"""Every address of the Modbus map, by its number, as another maker's master sees it."""

import struct

import minimalmodbus
import pytest

from released.outside import INSTRUMENTS, PANELS, VISUALS, on_cpython, text_of

pytestmark = on_cpython

CONFIGURE = {"rs485.access": "configure"}
WITH_ALARMS = (*VISUALS, *INSTRUMENTS)

# The function that reads a block, its first and last address, and the panels that have it.
BLOCKS = [
    (2, 0x0000, 0x000F, PANELS),
    (2, 0x0100, 0x0102, PANELS),
    (2, 0x0200, 0x03FF, WITH_ALARMS),
    (1, 0x0000, 0x01FF, VISUALS),
    (1, 0x0300, 0x0304, (*VISUALS, "tly")),
    (1, 0x0400, 0x040F, VISUALS),
    (4, 0x0000, 0x000F, PANELS),
    (4, 0x0020, 0x002F, PANELS),
    (4, 0x0040, 0x004F, VISUALS),
    (4, 0x0080, 0x00A7, PANELS),
    (4, 0x0100, 0x02FF, PANELS),
    (4, 0x8000, 0xFFFF, PANELS),
    (3, 0x0000, 0x0006, PANELS),
    (3, 0x0010, 0x0022, VISUALS),
    (3, 0x0080, 0x008F, VISUALS),
    (3, 0x0100, 0x017F, VISUALS),
    (3, 0x0200, 0x0203, ("tly",)),
    (3, 0x0200, 0x0201, ("pw20i",)),
    (3, 0x1000, 0x5017, ("visual16x2",)),
    (3, 0x1000, 0x1237, ("visual16",)),
]


@pytest.fixture(params=VISUALS)
def visual(request, make_bench):
    return make_bench(request.param, settings=CONFIGURE).start()


def exchange(bench, digits):
    """The reply to a request in hex, without its CRC."""
    frame, crc = bytes.fromhex(digits), 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    bench.master.serial.write(frame + crc.to_bytes(2, "little"))
    return bench.master.serial.read(256)[:-2]


@pytest.mark.parametrize("panel", PANELS)
def test_the_blocks_and_the_identity_of_each_panel(make_bench, panel):
    bench = make_bench(panel).start()
    read = {1: bench.coils, 2: bench.discretes, 3: bench.holding, 4: bench.inputs}
    for function, first, last, panels in BLOCKS:
        count = min(last - first + 1, 16 if function > 2 else 512)
        for start in {first, last - count + 1} if panel in panels else ():
            assert len(read[function](start, count)) == count
    size = [20, 4] if panel == "qtp03" else [16, 2]
    assert bench.inputs(12, 4) == [1, PANELS.index(panel) + 1, *size]
    identity = exchange(bench, "01 2b 0e 01 00")
    assert b"\x00\x06Tocsin\x01" + bytes([len(panel)]) + panel.encode() + b"\x02" in identity


def test_contacts_outputs_alarms_and_the_display(visual):
    visual.rig.set_input(3, True)
    visual.until(visual.alarms, [3])
    visual.master.write_bit(7, 1)
    visual.master.write_bits(9, [1, 1])
    visual.until(visual.alarms, [3, 7, 9, 10])
    standing = [int(number in (3, 7, 9, 10)) for number in range(512)]
    assert visual.coils(0, 512) == visual.discretes(0x200, 512) == standing
    assert visual.discretes(0, 16) == [0, 0, 1] + [0] * 13
    visual.until(lambda: visual.discretes(0x100, 3), [1, 1, 1])
    count, faults, _, contacts, outputs = visual.inputs(0, 5)
    assert (count, faults, contacts, outputs & 7) == (4, 0, 0b100, 7)
    visual.until(lambda: text_of(visual.inputs(0x80, 16)).split(), ["ALLARMI", "PRESENTI", ">04<"])
    visual.master.write_bit(7, 0)
    visual.until(visual.alarms, [3, 9, 10])
    visual.master.write_bit(0x301, 1)
    visual.until(lambda: visual.discretes(0x100, 3), [0, 0, 1])
    visual.master.write_bit(0x302, 1)
    visual.until(visual.alarms, [3])
    visual.master.write_bit(0x304, 1)
    visual.until(lambda: visual.discretes(0x100, 3), [1, 1, 1])
    assert visual.coils(0x300, 5) == [0] * 5


def test_the_counters_and_the_exceptions(make_bench):
    bench = make_bench().start()
    before = bench.inputs(0, 9)
    assert exchange(bench, "01 63 0000 0001") == b"\x01\xe3\x01"
    assert exchange(bench, "01 04 0000 007e") == b"\x01\x84\x03"
    assert exchange(bench, "01 03 ffff 0001") == b"\x01\x83\x02"
    assert exchange(bench, "01 06 0011 0001") == b"\x01\x86\x01"  # it takes `configure`
    assert exchange(bench, "00 05 0005 ff00") == b""  # a broadcast
    bench.master.serial.write(bytes.fromhex("01 04 0000 0001 0000"))
    bench.port().write(b"%D0268\r")
    bench.rig.run(500)
    after = bench.inputs(0, 9)
    gained = [new - old for old, new in zip(before, after)]
    assert gained[2] > 0  # alive
    assert gained[5] >= 5
    assert gained[6:] == [1, 4, 1]
    assert bench.alarms() == [5]


@pytest.mark.parametrize(("part", "bit"), [("keys", 1), ("lcd", 2), ("eeprom", 3)])
def test_the_bits_of_the_faults(make_bench, part, bit):
    bench = make_bench(strict=False)
    bench.rig.plug(part, False)
    bench.rig.power(True)
    bench.until(lambda: bench.inputs(1, 1)[0] >> bit & 1)
    assert not bench.rig.state()["healthy"]


def test_read_access_writes_nothing(make_bench):
    bench = make_bench(settings={"rs485.access": "read"}).start()
    with pytest.raises(minimalmodbus.IllegalRequestError, match="illegal function"):
        bench.master.write_bit(7, 1)


def test_parameters_and_texts(visual):
    parameters = [0, 1, 1, 2, 1] + [0] * 14
    visual.master.write_registers(0x10, parameters)
    visual.master.write_registers(0x1038, list(struct.unpack(">8H", b"OIL PRESSURE LOW")))
    visual.start().until_shown("OIL PRESSURE LOW")  # input 1 is normally closed, and open
    assert visual.holding(0x10, 19) == parameters
    visual.rig.set_input(1, True)
    visual.rig.set_input(2, True)
    visual.until(visual.alarms, [2])  # there is no memory
    visual.until(lambda: not visual.rig.state()["relay"])
    visual.master.write_register(0x10, 1, functioncode=6)
    assert visual.holding(0x10, 1) == [1]


def test_handling_options_windows_and_shelving(visual):
    handling = [5, 3, 20, 0, 1, 16, 15, 14, 13, 12]
    options = [8, 1, 0, 2, 30, 40, 1, 1]  # F3A
    visual.master.write_registers(0x80, handling)
    visual.master.write_registers(0x108, options)
    assert (visual.holding(0x80, 10), visual.holding(0x108, 8)) == (handling, options)

    def window():
        return visual.inputs(0x41, 1)[0] & 0x1FF

    visual.rig.set_input(2, True)
    visual.until(window, 0b1_1111)
    visual.master.write_bit(0x301, 1)
    visual.until(window, 0b1_0111)
    visual.pulse(16)
    visual.until(window, 0b1_0011)
    visual.master.write_bit(0x303, 1)
    visual.until(window, 0b0_0011)
    visual.master.write_bit(0x401, 1)
    visual.until(window, 0b100_0010)
    assert visual.coils(0x400, 16) == [0, 1] + [0] * 14


def test_the_clock_the_log_and_its_events(make_bench):
    bench = make_bench().start()
    assert bench.holding(0, 7) == [0] * 7
    bench.master.write_registers(0, [2031, 5, 4, 17, 30, 0, 0])
    assert bench.holding(0, 5) == [2031, 5, 4, 17, 30]
    bench.rig.set_input(5, True)
    bench.until(lambda: bench.event(bench.inputs(0x21, 1)[0])[2:5], [1, 5, 1])
    log = bench.inputs(0x20, 12)
    newest = log[1]
    assert (log[0], log[2:4], log[5], log[9:]) == (0, [0, 1], 1, [0, 0, 0])
    assert log[4] > newest
    assert {13, 15, 16} <= {bench.event(sequence)[2] for sequence in range(1, newest)}
    event = bench.event(newest)
    assert event[:2] == [0, newest]
    assert [0, 0, 0] < event[5:8] <= log[6:9]
    assert (event[8], (event[9] << 16 | event[10]) // 60_000) == (22_403, 17 * 60 + 30)
    assert bench.event(newest + 100) == [0] * 16


@pytest.mark.parametrize(
    ("panel", "value", "alarm"), [("tly", 30_000, 6), ("pw20i", 1_700_000, 3)], ids=INSTRUMENTS
)
def test_a_signal_takes_the_place_of_the_sensor(make_bench, panel, value, alarm):
    bench = make_bench(panel).start()
    bench.master.write_long(0x200, value, signed=True)
    assert bench.master.read_long(0x200, signed=True) == value
    bench.until(bench.alarms, [alarm])
    assert bench.discretes(0x200 + alarm, 1) == [1]
