"""The manual's map: every variable, parameter and exception."""

import random
import struct

import pytest

from panels.tly import room as tly
from panels.tly.room import ADDRESS, RANGE, ask, refusal, request, sealed


def signal(room, index, thousandths):
    """Through the common map, on the other port."""
    frame = struct.pack(">BBHHBi", 1, 16, 0x200 + 2 * index, 2, 4, thousandths)
    ask(room.rig, sealed(frame), "serial")
    room.rig.run(120)


def test_the_variables_of_a_new_controller(room):
    assert room.words(0x200, 3) == [40, -50, 1]
    assert room.words(0x206, 2) == [1, 0]
    assert room.words(0x210, 4) + room.words(0x214, 2) == [0, 0, 1, 0, 0, 0]
    assert room[0x20E] == 0
    room.close(1)
    assert room[0x20E] == 1


def test_every_parameter_takes_its_limits_and_nothing_beyond(room):
    assert len(RANGE) == 68
    room.set(SPLL=-580, SPHL=3020)
    for name, (lowest, highest) in RANGE.items():
        before = room[name]
        bad = [lowest - 1, highest + 1] + ([60, 1299] if highest in (2359, 9959) else [])
        assert [refusal(room.write, name, value) for value in bad] == [3] * len(bad), name
        assert room[name] == before, name
        for value in (lowest, highest):
            room.write(name, value)
            assert room[name] == value, name
        room.write(name, before)


def test_the_set_points_stay_between_their_limits(room):
    room.set(SPLL=-100, SPHL=100)
    for name, value in (("SP1", 101), ("SP2", -101), ("SPLL", 101), ("SPHL", -101)):
        assert refusal(room.write, name, value) == 3
    assert room.set(SP1=100, SP2=-100, SPLL=0, SPHL=50).words("SP1", 4) == [50, 0, 0, 50]


def test_without_the_decimal_point_temperatures_are_whole_degrees(room):
    room.set(SP1=-25, SPHL=95, dP=0).feel(4.5, -18.4)
    assert room.words(0x200, 3) == [5, -18, 0]
    assert room.words("SP1", 4) == [-3, 2, -50, 10]
    room.set(SP2=10, HAL=302, LAL=-58, HSEt=30, FiL=15)
    for name, value in (("HAL", 303), ("LAL", -59), ("HSEt", 31), ("SP1", 11), ("HAL", 6560)):
        assert refusal(room.write, name, value) == 3
    room.set(dP=1)
    assert [room[it] for it in ("SP1", "SP2", "HAL", "LAL", "FiL")] == [-25, 95, 3020, -580, 15]


def test_fahrenheit_converts_the_measurements_and_keeps_the_numbers(room):
    assert room.set(Unit=1).follow(tly.PR1, [-50, -40, 0, 37, 150]) == [-580, -400, 320, 986, 3020]
    assert room["SP1"] == 40
    assert room.set(OFS1=15, OFS2=-300).feel(0, 100).words(0x200, 2) == [335, 1820]
    assert room.feel(150)[tly.PR1] == 3020


def test_the_filter_has_its_time_constant_and_arrives(room):
    room.feel(0).set(FiL=20).rig.set_signal("pr1", 100)
    room.rig.run(2000)
    assert room[tly.PR1] == pytest.approx(632, abs=30)
    for _ in range(20):
        room.wait(2)
    assert room[tly.PR1] == 1000


@pytest.mark.parametrize(("index", "over", "under"), [(0, 2, 4), (1, 8, 16)])
def test_a_faulty_probe_has_a_special_value_and_a_bit(room, index, over, under):
    room.set(dP=0, diSP=index)
    for thousandths, value, bits, digits in (
        (150_001, 10000, over, "oooo"),
        (-50_001, -10000, under, "uuuu"),
        (1_000_000, 10000, over, "oooo"),
        (2_000_000, 10001, over, "----"),
        (-(2**31), 10003, under, "n.a."),
    ):
        signal(room, index, thousandths)
        assert (room[0x200 + index], room[tly.ALARMS]) == (value, bits)
        assert room.shown()[0] == f"{digits} rEG"


def test_a_probe_that_is_not_available_alarms_like_an_open_one(room):
    assert room.feel(20)[tly.ALARMS] == tly.HI
    room.write(tly.SILENCE)
    signal(room, 0, -(2**31))
    assert (room[tly.ALARMS], room.words(tly.SILENCEABLE, 2)) == (tly.LOW_E1, [1, 1])
    assert room.set(SEnS=0)[tly.ALARMS] == tly.E1


def test_without_the_second_probe_its_parameters_are_not_ready(room):
    room.set(Pr2=0).feel(pr2=170)
    assert (room[tly.PR2], room[tly.ALARMS]) == (10003, 0)
    for name in ("OFS2", "tEdF", "tSdF", "FLt", "Fct", "dF"):
        assert refusal(room.words, name, 1) == refusal(room.write, name, 0) == 6
    assert refusal(room.words, "SEnS", 4) == 6


def test_the_identification(start):
    room = start(settings={"model": "tly29"})
    text = "".join(chr(room[address]) for address in range(0x800, 0x819))
    assert (text[:10], text[10:]) == ("TLY29     ", "TLY29 TOCSIN   ")


def test_exceptions(room):
    for function in (1, 2, 4, 5):
        assert refusal(ask, room.rig, request(function, 0x200, 1)) == 1
    for body in (b"\x01\x10\x28\x01\x00\x01\x02\x00\x05", b"\x01\x11", b"\x01\x2b\x0e\x01\x00"):
        assert refusal(ask, room.rig, sealed(body)) == 1
    assert [refusal(room.words, 0x2800, count) for count in (0, 4, 5, 256)] == [3, None, 3, 3]
    assert refusal(ask, room.rig, sealed(b"\x01\x03\x02\x00\x00\x01\x01")) == 3
    assert refusal(room.words, 0x200, 4) == refusal(room.words, 0xFFFF, 4) == 2
    for command in (0x280, 0x281, 0x282, 0x284, 0x285, 0x288):
        assert refusal(room.write, command, 0) == refusal(room.write, command, 2) == 3
    assert room[tly.STATE] == 1


def test_only_the_manuals_addresses_answer(room):
    readable = {0x200, 0x201, 0x202, 0x206, 0x207, 0x20E, *range(0x210, 0x216)}
    readable |= {*range(0x800, 0x819), *ADDRESS.values()}
    writable = {0x280, 0x281, 0x282, 0x284, 0x285, 0x288, 0x500, *ADDRESS.values()}
    near = [*range(0x1FF, 0x217), *range(0x27F, 0x28A), 0x4FF, 0x500, 0x501, 0x7FF, 0x800, 0x819]
    far = random.Random(1).sample(range(0x10000), 10)
    for address in [*near, *far, 0, 0x27FF, *range(0x2841, 0x2848)]:
        assert (refusal(room.words, address, 1) == 2) == (address not in readable)
        assert (refusal(room.write, address, -999) == 2) == (address not in writable)


def test_the_common_map_has_the_alarms_and_can_silence_them(room):
    room.set(diF=4).close(1)
    room.feel(20)
    assert ask(room.rig, request(4, 0, 1), "serial")[3:-2] == b"\x00\x02"
    assert ask(room.rig, request(4, 0x100, 3), "serial")[3:-2] == b"\x00\x09\x00\x06\xff\xff"
    assert ask(room.rig, request(2, 0x200, 24), "serial")[3:-2] == b"\x40\x02\x00"
    ask(room.rig, request(5, 0x301, 0xFF00), "serial")
    assert room.words(tly.SILENCEABLE, 2) == [0, 1]
