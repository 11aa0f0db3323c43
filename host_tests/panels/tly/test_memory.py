"""What lasts over a power cut. The stored format is read from docs/tly.md alone."""

import struct

import pytest

from panels.tly import room as tly
from panels.tly.room import SAVE, Room, refusal, request
from storage.cuts import BOOT_MS, Step, Sweep, Write
from storage.images import patched, sample, settled, slot, writes_beside_log

SAMPLE = sample("eeprom-tly-v1.hex")
INDEX, COPIES = 5888, 5896
ONE_FROM_EACH_PART = ("SP1", "HSEt", "dEFE", "dF", "dAL", "PASS")


def watched(rig):
    """One parameter each from the first and from the last part."""
    return [Room(rig)[name] for name in ("SP1", "PASS")]


def test_a_write_lasts_only_once_it_is_saved(room):
    room.set(SP1=-180, PASS=77).wait(1).power_cycle()
    assert watched(room.rig) == [40, 0]
    for value in (1, 2, 3, 0):
        room.set(SP1=value, PASS=value).write(SAVE, 0xFFFF * (value & 1))
        room.set(SP1=99).wait(1).rig.run(200)
        assert watched(room.power_cycle().rig) == [value, value]


def test_every_parameter_is_saved(room):
    values = {name: highest for name, (_, highest) in reversed(tly.RANGE.items()) if name != "StCL"}
    room.set(**values).save().power_cycle()
    assert {name: room[name] for name in values} == values | {"SPAt": 2}


def write_until_the_reply_begins(rig, name, value):
    rig.receive("rs485")
    rig.send(request(6, tly.ADDRESS.get(name, name), value), "rs485")
    while not rig.receive("rs485"):
        rig.run(0.5)


def test_after_a_short_pause_the_reply_means_that_all_is_safe(room):
    room.rig.set_pass_us(400)
    room.set(SP1=-180, PASS=77).rig.run(150)
    write_until_the_reply_begins(room.rig, SAVE, 0)
    assert watched(room.power_cycle().rig) == [-180, 77]


def test_one_change_that_is_saved_at_once_is_safe_at_the_reply(room):
    room.set(SP1=0).save().rig.set_pass_us(400)
    for value in range(1, 7):
        room.rig.run(7 * value)
        write_until_the_reply_begins(room.rig, "SP1", value)
        room.rig.run(14)  # the rest of the reply, and a silence
        write_until_the_reply_begins(room.rig, SAVE, 0)
        assert room.power_cycle()["SP1"] == value


def test_the_slowest_save_is_safe_in_time(start):
    """Small pages, a change in every part, and a display that changes meanwhile."""
    room = start(settings={"eeprom": "24c32"})
    room.rig.set_pass_us(400)
    room.set(**dict.fromkeys(ONE_FROM_EACH_PART, 1)).rig.set_signal("pr1", -12.3)
    write_until_the_reply_begins(room.rig, SAVE, 0)
    room.rig.run(250)
    assert watched(room.power_cycle().rig) == [1, 1]


def test_saving_again_and_unsaved_changes_write_nothing(room):
    room.set(SP1=0).save().rig.run(200)
    room.rig.take_eeprom_writes()
    assert writes_beside_log(room.save().rig, "tly") == []
    room.set(SP1=500).rig.run(100)
    assert writes_beside_log(room.rig, "tly") == []
    assert room.save().power_cycle()["SP1"] == 500


@pytest.mark.parametrize("version", [1, 2])
def test_the_sample_of_each_format_opens(make_rig, version):
    room = Room(make_rig(panel="tly", eeprom=sample(f"eeprom-tly-v{version}.hex"))).start()
    names = ("SP1", "dint", "dF1", "HAL", "diF", "CLOF", "FLt")
    assert [room[name] for name in names] == [-200, 800, 230, -120, -5, -7, 100]
    assert room.rig.state()["healthy"]


def test_records_lie_where_the_page_says(room):
    image = settled(room.set(SP1=-200).save().rig.eeprom())
    first = struct.pack("<12h", 1, -200, 20, -500, 1000, 1, 0, 0, 1, 0, 1, 0)
    assert image[INDEX:].startswith(slot(INDEX, b"\1\0\0\0\0\0") + slot(COPIES, first))


@pytest.mark.parametrize(
    ("address", "data"),
    [
        (INDEX, bytes(8)),
        (INDEX, slot(INDEX, b"\3\0\0\0\0\0")),
        (COPIES + 26, bytes(26)),
        (COPIES + 26, slot(COPIES + 26, bytes(24))),
    ],
    ids=["index", "senseless index", "part", "senseless part"],
)
def test_damage_is_reported_until_the_next_save(start, address, data):
    room = start(eeprom=patched(SAMPLE, address, data))
    room.rig.run(1500)
    assert (room["SP1"], room.rig.state()["healthy"]) == (40, False)
    room.set(SP1=-150).save().power_cycle()
    assert (room["SP1"], room.rig.state()["healthy"]) == (-150, True)


def test_without_its_eeprom_it_works_and_refuses_to_save(make_virtual_rig):
    rig = make_virtual_rig(panel="tly", eeprom=SAMPLE)
    rig.plug("eeprom", False)
    room = Room(rig).start()
    assert (room["SP1"], refusal(room.write, SAVE)) == (40, 6)
    rig.plug("eeprom", True)
    rig.run(1500)
    assert room.save()["SP1"] == -200


def test_alarms_and_settings_are_logged(room):
    room.set(HAL=50).feel(6).write(tly.SILENCE)
    image = settled(room.feel(0).feel().rig.eeprom())
    words = [struct.unpack_from("<H", image, 6208 + 6 + 11 * place)[0] for place in range(1, 5)]
    assert [divmod(word, 1024) for word in words] == [(10, 0x2E), (17, 6), (4, 1023), (2, 6)]


@pytest.mark.slow
def test_after_any_cut_the_set_is_the_old_one_or_the_new_one(make_virtual_rig):
    def prepare(rig):
        Room(rig).start().set(SP1=1, PASS=1).save()

    def change(rig):
        rig.run(BOOT_MS)
        Room(rig).set(SP1=2, PASS=2)

    def save(rig):
        Room(rig).write(SAVE)
        Room(rig).set(SP1=3).rig.run(60)

    steps = [Step(change), Step(save, {"set": [2, 2]})]
    write = Write("tly-save", "tly", {"set": watched}, {"set": [1, 1]}, steps, 30)
    write.prepare = prepare
    write.recovery_points = 1
    sweep = Sweep(make_virtual_rig(panel="tly", settings={"eeprom": "24c32"}), write)
    sweep.everywhere()
    print(sweep.made, "cuts")
    assert sweep.made >= write.cuts
