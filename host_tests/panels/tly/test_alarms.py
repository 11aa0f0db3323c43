"""The temperature alarms, silencing and memory, and the digital input's functions."""

import pytest

from panels.tly import room as tly
from panels.tly.room import AL, ALARMS, AP, AUX, HI, LO, OUT, SILENCEABLE, STATE


def test_absolute_limits_and_their_differential(room):
    room.set(HAL=80, LAL=-10, dAL=20)
    assert room.follow(ALARMS, [8, 8.1, 6.1, 6, -1, -1.1, 0.9, 1]) == [0, HI, HI, 0, 0, LO, LO, 0]


def test_relative_limits_follow_the_active_set_point(room):
    room.set(Aty=1, HAL=50, LAL=-30, SP2=-200, SPAt=2)
    assert room.follow(ALARMS, [-20, -15, -14.9, -23, -23.1]) == [0, 0, HI, 0, LO]


def test_the_lowest_limit_is_off(room):
    assert room.set(Aty=1, HAL=-580, LAL=-580, SP1=900).follow(ALARMS, [140, -45]) == [0, 0]


def test_the_delay_starts_anew_with_each_excursion(room):
    room.set(ALd=200).feel(20).wait(100).feel(4).feel(20)
    assert room.lasts(ALARMS, 120) == (0, HI)


def test_exclusion_after_power_on(room):
    room.set(PAL=105).save().feel(20).power_cycle()
    assert room.lasts(ALARMS, 3900) == (0, HI)


@pytest.mark.parametrize(
    ("command", "times"),
    [(tly.DEFROST, {"dEFE": 100, "dALd": 5}), (tly.CYCLE, {"tCC": 1, "dALc": 5})],
)
def test_exclusion_during_and_after_a_defrost_or_a_cycle(room, command, times):
    room.set(**times).write(command)
    assert room.feel(20).wait(60).lasts(ALARMS, 300) == (0, HI)
    room.write(command)
    assert room[ALARMS] == HI


@pytest.mark.parametrize(("degrees", "alarm"), [(20, HI), (-40, LO)])
def test_a_probe_fault_neither_ends_an_alarm_nor_restarts_its_delay(room, degrees, alarm):
    room.set(ALd=200, LAL=-100).feel(degrees).wait(100)
    assert room.feel(170).feel(degrees).wait(21)[ALARMS] == alarm
    room.write(tly.DEFROST)
    assert room.feel(170).feel(degrees)[ALARMS] == alarm


def test_silencing_holds_until_a_new_alarm(room):
    assert room.feel(20).words(SILENCEABLE, 2) == [1, 1]
    room.write(tly.SILENCE)
    assert (room.words(SILENCEABLE, 2), room[ALARMS]) == ([0, 1], HI)
    assert room.feel(pr2=-60).words(SILENCEABLE, 2) == [1, 1]
    assert room.shown()[1] == "-E2 HI Out FAn"
    assert room.feel(4, -5).words(SILENCEABLE, 2) == [0, 0]


@pytest.mark.parametrize("memory", [0, 1])
def test_memory_keeps_a_past_alarm_until_it_is_acknowledged(room, memory):
    room.set(tAL=memory, Out1=7).feel(20).feel(4)
    assert (room[ALARMS], room.relay()) == (0, memory)
    assert room.shown()[1] == ("Mem HI FAn" if memory else "FAn")
    room.tap("RESET")
    assert (room.relay(), room.shown()[1]) == (False, "FAn")


# The function, a word, and its values with the input idle, active and idle again.
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("function", "word", "values"),
    [
        (0, ALARMS, [0, 0, 0]),
        (1, STATE, [1, 2, 2]),
        (4, ALARMS, [0, AL, 0]),
        (5, tly.FANS, [1, 0, 1]),
        (6, OUT, [1, 0, 1]),
        (7, AUX, [0, 1, 0]),
        (8, "SPAt", [1, 2, 1]),
        (9, OUT, [1, 0, 1]),
        (10, STATE, [0, 1, 0]),
    ],
)
def test_the_digital_input(room, function, word, values, sign):
    activate, release = (room.close, room.open)[::sign]
    release(1)
    found = [room.feel(8).set(FOA=2, diF=sign * function)[word]]
    for change in (activate, release):
        change(1)
        found.append(room[word])
    assert found == values


def test_the_input_ends_a_defrost_or_starts_a_cycle(room):
    room.set(diF=2).write(tly.DEFROST)
    room.pulse(1)
    assert room[STATE] == 1
    room.set(diF=3, tCC=1).pulse(1)
    assert room.lasts(OUT, 60) == (1, 0)


def test_an_external_alarm_can_stop_all_control_after_its_delay(room):
    room.set(diF=9, did=30, FOA=1).feel(8).close(1)
    assert room.lasts(ALARMS, 30) == (0, AL)
    assert room.words(OUT, 4) + room.words(SILENCEABLE, 2) == [0, 0, 0, 0, 1, 1]


@pytest.mark.parametrize(("function", "outputs"), [(5, [1, 0, 0]), (6, [0, 0, 0])])
def test_an_open_door_is_an_alarm_after_its_delay(room, function, outputs):
    room.set(diF=function, oAd=300).feel(8).close(1)
    assert room.words(OUT, 3) == outputs
    assert room.lasts(ALARMS, 180) == (0, AP)
    room.open(1)
    assert room[ALARMS] == 0
