"""The display and the keys."""

import pytest

from panels.tly.room import AUX, DEFROST, END_DEFROST, OUT, STATE


@pytest.mark.parametrize(
    ("display", "first"), [("16x2", "  4.0°C      rEG"), ("20x4", "  4.0°C          rEG")]
)
def test_the_temperature_and_the_state(start, display, first):
    assert start(display=display).feel().lines()[:2] == [first, "FAn"]


def test_what_the_digits_show(room):
    room.set(StCL=905, SP1=-5).feel(123.4, -45.6)
    shown = [room.set(diSP=choice).shown()[0] for choice in range(5)]
    assert shown == ["123.4°C rEG", "-45.6°C rEG", "-0.5°C rEG", "9.05 rEG", "rEG"]
    assert room.set(diSP=0, Unit=1, dP=0).shown()[0] == "254°F rEG"


@pytest.mark.parametrize(
    ("lock", "during", "after"),
    [(0, "9.0°C", "9.0°C"), (1, "4.0°C", "4.0°C"), (2, "dEF", "PdEF")],
)
def test_a_defrost_locks_the_digits_until_the_room_has_recovered(room, lock, during, after):
    room.set(dLo=lock, Etdu=30).write(DEFROST)
    assert room.feel(9).shown() == [f"{during} dEF", "dEF"]
    room.write(END_DEFROST)
    assert room.shown()[0] == f"{after} PdEF"
    assert room.feel(7).shown()[0] == "7.0°C rEG"


def test_the_lock_gives_way_to_a_fault_and_to_time(room):
    room.set(dLo=2, dALd=2).write(DEFROST)
    assert room.feel(170).shown()[0] == "oooo dEF"
    room.feel(9).write(END_DEFROST)
    assert room.wait(118).shown()[0] == "PdEF PdEF"
    assert room.wait(3).shown()[0] == "9.0°C rEG"


@pytest.mark.parametrize(("key", "name"), [("MINUS", "Fbd"), ("AUX", "Fbd"), ("LEFT", "USrb")])
def test_the_function_keys(room, key, name):
    room.set(FOA=2)
    for function, word, values in (
        (0, AUX, [0, 0]),
        (1, AUX, [1, 0]),
        (2, OUT, [1, 0]),
        (3, "SPAt", [2, 1]),
        (4, STATE, [0, 1]),
    ):
        room.write(name, function)
        for value in values:
            room.tap(key)
            assert room[word] == value


def test_the_auxiliary_output_goes_off_by_itself(room):
    room.set(FOA=2, tuA=100, Fbd=1).tap("AUX")
    assert room.lasts(AUX, 60) == (1, 0)


def test_holding_plus_starts_a_defrost(room):
    room.press("PLUS")
    assert room.lasts(STATE, 5) == (1, 2)
