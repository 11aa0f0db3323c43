"""What the handling keeps over a power cut, and its records under cuts at every write."""

import pytest

from panels.handling.plant import HANDLING, OPTIONS, SETTINGS, Plant, options
from panels.visual16x2.host import configure
from storage.cuts import BOOT_MS, Step, Sweep, Write
from storage.images import patched, sample, settled, slot

RECORDS = 42_839  # where the texts end on a 24C512


@pytest.mark.parametrize("memory", ["S", "N"])
def test_alarms_return_unacknowledged_in_order_with_their_first_out(plant, memory):
    configure(plant.rig, memory=memory)
    for number in (1, 2):
        plant.give(number, "F1A")
    plant.give(3, "A", on=200, four=1)
    plant.close(3)
    plant.rig.run(200)
    plant.act("acknowledge")
    plant.pulse(2)
    plant.pulse(1)
    plant.master.write_coil(9, True)
    plant.events()
    plant.power_cycle()
    assert plant.listed() == ([3, 2, 1, 9] if memory == "S" else [3, 2, 1])
    assert (plant.having("horn"), plant.having("first")) == ([1, 2, 3], [2])
    plant.rig.run(150)  # for the log to be read back
    assert (plant.having("delaying"), plant.events()) == ([], [("off", 9)] * (memory == "N"))


def test_first_out_returns_with_an_eeprom_that_comes_late(plant):
    for number in (1, 2):
        plant.give(number, "F3A")
    plant.close(2)
    plant.close(1)
    plant.rig.power(False)
    plant.rig.plug("eeprom", False)
    plant.start().rig.plug("eeprom", True)
    plant.rig.run(1200)
    assert (plant.listed(), plant.having("first")) == ([2, 1], [2])


def test_options_apply_to_an_input_that_is_in_alarm_at_power_on(plant):
    plant.give(16, on=1000)
    plant.rig.power(False)
    plant.rig.set_input(16, True)
    plant.rig.start_trace()
    plant.start()
    assert plant.windows()[15] == {"delaying"}
    assert not [on for _, what, on in plant.rig.trace() if what == "relay" and on]


def test_the_sample_of_format_1_opens(start_on_both):
    plant = start_on_both(eeprom=sample("eeprom-handling-v1.hex"))
    assert plant.master.read_holding_registers(HANDLING, 6) == [30, 0, 0, 1, 0, 16]
    third = options("F1A", one=1, group=2, on=20, shelvable=1, chatter=1)
    fifth = options("F3M", group=2, off=65_000)
    assert plant.master.read_holding_registers(OPTIONS + 16, 24) == third + options() + fifth
    assert (plant.listed(), plant.having("first")) == ([5, 3], [5])
    assert plant.rig.state()["healthy"]


def test_records_lie_where_the_page_says(plant):
    plant.give(6, "F3M", four=1, group=5, on=0x1234, off=0x5678, shelvable=1, chatter=2)
    plant.rig.run(50)
    switches = 9 | 1 << 5 | 5 << 6 | 1 << 9 | 2 << 10
    record = bytes(6) + switches.to_bytes(2, "little") + b"\x34\x12\x78\x56" + bytes(12)
    expected = b"\xff" * 52 + slot(RECORDS + 52, record)
    assert settled(plant.rig.eeprom())[RECORDS : RECORDS + 384] == expected.ljust(384, b"\xff")


@pytest.mark.parametrize(
    "record", [b"junk" * 6, slot(RECORDS + 26, b"\x0f\x00\xff\xff".ljust(24, b"\0"))]
)
def test_a_damaged_record_is_reported_and_hides_no_alarm(plant, record):
    plant.give(1, "A", on=60_000)
    plant.give(5, "A")
    plant.pulse(5)
    for _ in range(20):  # until the journal no longer has the record, and would put it back
        plant.master.write_coil(9, True)
        plant.master.write_coil(9, False)
    plant.rig.power(False)
    plant.rig.load_eeprom(patched(plant.rig.eeprom(), RECORDS + 26, record))
    plant.start().close(1)
    assert (plant.listed(), plant.having("unacknowledged")) == ([5, 1], [5])
    assert not plant.rig.state()["healthy"]
    plant.give(1)
    plant.rig.run(100)
    assert plant.rig.state()["healthy"]


def _after_cut(rig):
    rig.receive("rs485")  # a reply that went out just before it
    return Plant(rig)


def _registers(address, count):
    return lambda rig: _after_cut(rig).master.read_holding_registers(address, count)


def _writing(address, values, **changes):
    return Step(lambda rig: Plant(rig).master.write_registers(address, values), changes)


def _first_out(rig):
    configure(Plant(rig).start().rig, memory="N")
    Plant(rig).master.write_registers(OPTIONS, options("F3A") * 2)
    rig.run(200)


def _pulse(number, **changes):
    return Step(lambda rig: Plant(rig).pulse(number), changes)


_BOOT = Step(lambda rig: _after_cut(rig).rig.run(BOOT_MS))
_PROBES = {
    "shared": _registers(HANDLING, 3),
    "fourth": _registers(OPTIONS + 24, 8),
    "fifth": _registers(OPTIONS + 32, 8),
    "horns": lambda rig: _after_cut(rig).having("horn"),
    "first": lambda rig: Plant(rig).having("first"),
    "relay": lambda rig: rig.state()["relay"],
}
_FOURTH, _FIFTH = options("R", on=500), options("F2M", group=3)


def _write(name, before, steps, **others):
    probes = {key: _PROBES[key] for key in before}
    settings = SETTINGS | {"eeprom": "24c32"}
    sampling = {"tears": 1, "recovery_points": 2}
    return Write(
        name, "visual16x2", probes, before, [_BOOT, *steps], 15, settings, **sampling, **others
    )


def _one_alarm(rig):
    Plant(rig).start().pulse(4)


WRITES = [
    _write("handling", {"shared": [0, 0, 0]}, [_writing(HANDLING, [7, 8, 9], shared=[7, 8, 9])]),
    _write(
        "options",
        {"fourth": options(), "fifth": options(), "relay": True},
        [_writing(OPTIONS + 24, _FOURTH + _FIFTH, fourth=_FOURTH, fifth=_FIFTH)],
        prepare=_one_alarm,
    ),
    _write(
        "first-out",
        {"horns": [], "first": []},
        [
            _pulse(2, horns=[2], first=[2]),
            _pulse(1, horns=[1, 2]),
            Step(lambda rig: Plant(rig).act("first-out reset"), {"first": []}),
        ],
        prepare=_first_out,
    ),
]


@pytest.mark.parametrize("write", WRITES, ids=lambda write: write.name)
@pytest.mark.slow
def test_each_record_is_old_or_new_after_any_cut(make_virtual_rig, write):
    sweep = Sweep(make_virtual_rig(settings=write.settings), write)
    sweep.everywhere()
    print(f"{write.name}: {sweep.made} cuts")
    assert sweep.made >= write.cuts
