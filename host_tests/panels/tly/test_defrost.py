"""Defrosts, and the clock that can start them."""

import struct

import pytest

from panels.tly.room import DEFROST, END_DEFROST, FANS, OUT, STATE, ask, request, sealed


@pytest.mark.parametrize(
    ("kind", "fans", "outputs"), [(0, 0, [0, 1, 0]), (1, 0, [1, 1, 0]), (0, 1, [0, 1, 1])]
)
def test_a_defrost_by_heater_or_hot_gas(room, kind, fans, outputs):
    room.set(dtyP=kind, FEdF=fans).feel(0 if kind else 8).write(DEFROST)
    assert (room[STATE], room.words(OUT, 3)) == (2, outputs)
    room.write(END_DEFROST)
    assert (room[STATE], room.words(OUT, 3)) == (1, [1 - kind, 0, 1])


def test_it_ends_by_temperature_or_by_time(room):
    room.set(tEdF=80, dEFE=230).write(DEFROST)
    assert room.follow(STATE, [7.9, 8, -5], "pr2") == [2, 1, 1]
    room.write(DEFROST)
    assert room.lasts(STATE, 150) == (2, 1)


def test_it_needs_a_cold_evaporator_unless_there_is_no_probe(room):
    room.set(tSdF=20).feel(pr2=2).write(DEFROST)
    assert room[STATE] == 1
    room.feel(pr2=1.9).write(DEFROST)
    assert room[STATE] == 2
    room.feel(pr2=30).set(Pr2=0, dEFE=10).write(DEFROST)
    assert room.lasts(STATE, 10) == (2, 1)


def test_the_compressor_and_the_fans_wait_afterwards(room):
    room.set(tdCO=100, Fd=200).feel(8).write(DEFROST)
    room.write(END_DEFROST)
    assert room.lasts(OUT, 60) == (0, 1)
    assert room.lasts(FANS, 59) == (0, 1)


def test_the_interval_runs_from_start_to_start(room):
    assert room.set(dint=100, dEFE=500).lasts(STATE, 3600) == (1, 2)
    assert room.lasts(STATE, 300) == (2, 1)
    assert room.lasts(STATE, 3299) == (1, 2)
    assert room.set(dint=0).wait(7200)[STATE] == 1


@pytest.mark.parametrize("rest", [0, 200])
def test_the_interval_can_count_compressor_time(room, rest):
    assert room.set(dCt=1, dint=10, COFd=rest).wait(1000)[STATE] == 1
    room.feel(8).wait(200).wait(290)
    assert room[OUT] == (not rest)
    assert room.lasts(STATE, 110) == (1, 2)


def test_a_defrost_at_each_stop(room):
    room.set(dCt=2, dint=0).feel(8)
    assert room.feel(3).feel()[STATE] == 2


@pytest.mark.parametrize("least_run", [0, 100])
def test_the_stop_that_ends_a_hot_gas_defrost_starts_no_other(room, least_run):
    room.set(dCt=2, dint=0, dtyP=1, dEFE=10, LtC=least_run).write(DEFROST)
    for seconds in (11, 1, 50, 1):
        assert room.wait(seconds).feel()[STATE] == 1
    assert room[OUT] == 0
    assert room.feel(8).wait(61).feel(3).feel()[STATE] == 2


def test_a_defrost_at_power_on_waits_for_the_outputs(room):
    room.set(SdEF=1, od=10).save().power_cycle()
    assert room.lasts(STATE, 10) == (1, 2)


@pytest.mark.parametrize("number", range(1, 7))
def test_a_defrost_by_the_clock_with_a_rest_before_it(room, number):
    room.set(dint=0, StCL=2355, COFd=300, dEFE=10, **{f"dF{number}": 2}).feel(8)
    assert room.lasts(OUT, 240) == (1, 0)
    assert room.lasts(STATE, 179) == (1, 2)
    assert room["StCL"] == 2
    assert room.wait(20).wait(20)[STATE] == 1


@pytest.mark.parametrize("seconds", [-20, 20])
def test_the_clock_is_corrected_daily(room, seconds):
    room.set(CLOF=seconds, StCL=1200).wait(43_200 + 30)
    assert room.lasts("StCL", 30 - seconds // 2) == (0, 1)


def test_the_clock_is_the_recorders_once_that_has_a_date(room):
    room.set(StCL=500)
    setting = struct.pack(">BBHHB6H", 1, 16, 0, 6, 12, 2030, 5, 17, 18, 45, 0)
    ask(room.rig, sealed(setting), "serial")
    assert room.wait(1)["StCL"] == 1845
    assert room.set(StCL=730)["StCL"] == 730
    reply = ask(room.rig, request(3, 0, 5), "serial")
    assert struct.unpack(">5H", reply[3:-2]) == (2030, 5, 17, 7, 30)
