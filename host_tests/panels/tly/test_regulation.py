"""The thermostat, the compressor's protection, the cycle, stand-by and the outputs."""

import pytest

from panels.tly.room import ALARMS, AUX, CYCLE, DEFROST, FANS, HI, OD, OUT, STANDBY, STATE, WAKE


def pins(room):
    """Out1 to Out4."""
    state = room.rig.state()
    return [state["relay"], room.rig.pin(7) == 0, room.rig.pin(8) == 0, state["buzzer"]]


def test_cooling_and_heating_have_their_hysteresis(room):
    room.set(HSEt=30, SP1=20)
    assert room.follow(OUT, [4.9, 5, 2.1, 2, 4.9]) == [0, 1, 1, 0, 0]
    assert room.set(Func=0).follow(OUT, [-0.9, -1, 1.9, 2, -0.9]) == [0, 1, 1, 0, 0]
    assert room.set(Func=1, HSEt=0).follow(OUT, [2, 2.1, 2]) == [0, 1, 0]


def test_the_second_set_point_takes_effect_at_once(room):
    assert room.set(SP2=-100)[OUT] == 0
    assert room.set(SPAt=2)[OUT] == 1


def test_with_a_faulty_probe_the_compressor_runs_by_time(room):
    assert room.feel(170)[OUT] == 0
    assert room.set(tonE=30).wait(100)[OUT] == 1
    room.feel(4).set(tonE=130, toFE=200).feel(170)
    assert room.lasts(OUT, 90) == (1, 0)
    assert room.lasts(OUT, 119) == (0, 1)


@pytest.mark.parametrize(("kind", "seconds"), [(1, 300), (2, 240), (3, 140)])
def test_protection_counts_from_the_call_the_stop_or_the_start(room, kind, seconds):
    room.feel(8).set(PSC=kind, PtC=500).wait(100).feel(0).wait(60).feel(8)
    assert room.shown()[1] == "(Out) FAn"
    assert room.lasts(OUT, seconds) == (0, 1)


def test_a_run_has_a_least_length_which_only_stand_by_cuts_short(room):
    assert room.set(LtC=100).feel(8).feel(0).lasts(OUT, 60) == (1, 0)
    room.feel(8).write(STANDBY)
    assert room[OUT] == 0


def test_outputs_wait_after_power_on_but_alarms_do_not(room):
    room.set(od=100).save().feel(20).power_cycle()
    assert (room[ALARMS], pins(room)) == (OD | HI, [False, False, False, True])
    assert room.shown()[0] == "20.0°C od"
    assert room.lasts(OUT, 60) == (0, 1)
    assert room.set(od=500)[ALARMS] == HI


def test_the_continuous_cycle_ignores_the_thermostat_and_bars_defrosts(room):
    room.set(tCC=10).feel(0).write(CYCLE)
    room.write(DEFROST)
    assert (room[STATE], room.shown()[0]) == (1, "0.0°C CC")
    assert room.lasts(OUT, 600) == (1, 0)
    room.set(tCC=0).write(CYCLE)
    assert room[OUT] == 0


def test_stand_by_stops_everything_and_still_measures(room):
    room.feel(20).write(STANDBY)
    assert room.words(STATE, 2) + room.words(OUT, 4) == [0] * 6
    assert (pins(room), room.shown()) == ([False] * 4, ["20.0°C OFF", ""])
    room.write(WAKE)
    assert room.words(STATE, 2) == [1, HI]
    assert pins(room) == [True, False, True, True]


def test_the_fans_follow_the_compressor_and_the_evaporator(room):
    assert room.set(FCOF=0).follow(FANS, [4, 8]) == [0, 1]
    room.set(FLt=50, Fct=-200, dF=30)
    assert room.follow(FANS, [5, 5.1, 2.1, 2], "pr2") == [1, 0, 0, 1]
    assert room.follow(FANS, [-20, -20.1, -17.1, -17, 170], "pr2") == [1, 0, 0, 1, 1]


@pytest.mark.parametrize(("mode", "off", "on"), [(1, 0, 1), (-1, 1, 0)])
def test_the_auxiliary_output_can_follow_the_compressor_late(room, mode, off, on):
    assert room.set(FOA=mode, tuA=20).feel(8).lasts(AUX, 20) == (off, on)
    assert room.feel(0)[AUX] == off


@pytest.mark.parametrize("output", range(4))
def test_each_output_takes_each_function(room, output):
    def functions_on():
        names = "OFF Out dEF FAn AuS ALt AL ALL -ALt -AL -ALL"
        found = []
        for choice, name in enumerate(names.split()):
            levels = pins(room.set(**{f"Out{output + 1}": choice}))
            found += [name] * levels.pop(output)
            assert not any(levels)
        return " ".join(found)

    room.set(Out1=0, Out2=0, Out3=0, Out4=0, tAL=1, FOA=1)
    room.feel(20)
    assert functions_on() == "Out FAn AuS ALt AL ALL"
    room.tap("MUTE")
    room.write(DEFROST)
    assert functions_on() == "dEF AL ALL -ALt"
    room.feel(4)
    assert functions_on() == "dEF ALL -ALt -AL"


def test_a_board_without_output_lines_says_so(start):
    room = start(board="esp32")
    assert room.rig.state()["healthy"]
    assert ["NO OUTPUTS", "on this board"] in room.set(Out2=4).screens(1000)


def test_a_delay_runs_across_the_wrap_of_the_ticks(start):
    room = start(start_us=(2**30 - 30_000) * 1000)
    assert room.set(PtC=100).feel(8).lasts(OUT, 60) == (0, 1)


def test_the_longest_time(room):
    room.set(tCC=9959).write(CYCLE)
    assert room.lasts(OUT, 99 * 3600 + 59 * 60) == (1, 0)
