"""The BCD inputs."""

import pytest

from panels.visual16.host import alarms, ask, order, restart
from panels.visual16x2.screens import after, message

STROBE, RESETP_PLUS, RESETT_PLUS, RESETT = 5, 6, 7, 8


@pytest.fixture
def panel(switch_on):
    return switch_on(mode="bcd")


def data(code):
    return [bit + 1 for bit in range(4) if code >> bit & 1]


def pulse(rig, *inputs, ms=20):
    for number in inputs:
        rig.set_input(number, True)
        rig.set_input(number, False, after_ms=ms)
    rig.run(ms + 25)


def test_i_changes_the_mode_for_good_and_clears_the_list(switch_on):
    panel = switch_on()
    order(panel.rig, "W(03)", "I(O)")
    assert alarms(panel.rig) == [3]
    order(panel.rig, "C(3333333333333333)", "I(B)")
    restart(panel.rig)
    pulse(panel.rig, *data(6), STROBE)
    assert (alarms(panel.rig), panel.relay()) == ([6], True)  # the types do not apply
    order(panel.rig, "C(0000000000000000)", "I(O)")
    panel.pulse(STROBE)
    assert alarms(panel.rig) == [5]


def test_every_code_that_comes_together_with_its_strobe(panel):
    for code in range(16):
        pulse(panel.rig, *data(code), STROBE)
    assert alarms(panel.rig) == [16, *range(1, 16)]
    assert after(panel, "PLUS", "RESET") == [message(16), message(1)]


def test_without_a_strobe_only_resett_does_anything(panel):
    rig = panel.rig
    order(rig, "W(03)", "W(04)")
    pulse(rig, *data(3), RESETP_PLUS)
    pulse(rig, RESETT_PLUS, *range(9, 17))
    pulse(rig, STROBE, RESETT, ms=17)
    assert alarms(rig) == [3, 4]
    pulse(rig, RESETT)
    assert (alarms(rig), panel.relay()) == ([], False)


def test_the_strobed_resets(panel):
    rig = panel.rig
    order(rig, "W(03)", "W(16)", "W(09)", "W(01)")
    pulse(rig, *data(9), RESETP_PLUS, STROBE)
    pulse(rig, RESETP_PLUS, STROBE)
    assert alarms(rig) == [3, 1]
    pulse(rig, *data(2), RESETP_PLUS, RESETT_PLUS, STROBE)
    assert alarms(rig) == []


@pytest.mark.parametrize(("reset", "left"), [(RESETP_PLUS, [9]), (RESETT_PLUS, [])])
def test_a_reset_may_also_close_during_a_strobe(panel, reset, left):
    order(panel.rig, "W(09)")
    panel.close(*data(3), STROBE)
    panel.pulse(reset)
    assert alarms(panel.rig) == left


def test_a_reset_that_closes_just_as_a_strobe_ends_is_not_strobed(panel):
    panel.close(*data(3), STROBE)
    panel.rig.set_input(STROBE, False, after_ms=2)
    panel.close(RESETP_PLUS)
    assert alarms(panel.rig) == [3]


def test_a_strobe_waits_for_inputs_that_lag(panel):
    rig = panel.rig
    order(rig, "W(16)", "W(06)", "W(02)")
    for lag, number in enumerate([*data(6), RESETP_PLUS], 1):
        rig.set_input(number, True, after_ms=3 * lag)
    panel.pulse(STROBE)
    assert alarms(rig) == [16, 2]


@pytest.mark.parametrize(("held", "expected"), [([], [2, 1]), ([RESETP_PLUS, 2], [2])])
def test_with_a_chattering_code_a_strobe_stores_but_resets_nothing(panel, held, expected):
    order(panel.rig, "W(02)")
    panel.close(*held or [1])
    for turn in range(20):
        panel.rig.set_input(4, turn % 2 == 0, after_ms=1 + 5 * turn)
    panel.pulse(STROBE, ms=30)
    assert alarms(panel.rig) == expected


@pytest.mark.parametrize(("held", "expected"), [([], [3, 1]), ([RESETP_PLUS], [3])])
def test_the_next_code_may_come_just_before_a_strobe_ends(panel, held, expected):
    order(panel.rig, "W(03)", *["W(01)"] * len(held))
    panel.close(1, *held)
    panel.rig.set_input(2, True, after_ms=18)
    panel.pulse(STROBE)
    assert alarms(panel.rig) == expected


def test_a_code_that_leaves_with_its_strobe_is_raised_while_resett_chatters(panel):
    for turn in range(40):
        panel.rig.set_input(RESETT, turn % 2 == 0, after_ms=1 + 5 * turn)
    pulse(panel.rig, *data(6), STROBE, ms=100)
    assert alarms(panel.rig) == [6]


def test_a_held_strobe_or_resett_acts_once(panel):
    panel.close(RESETT, 1, STROBE)
    panel.close(2)
    assert alarms(panel.rig) == [1]
    assert ask(panel.rig, "D") == "CCAACAACAAAAAAAA"


def test_without_memory_a_code_stays_but_not_over_a_power_cut(panel):
    order(panel.rig, "M(N)")
    pulse(panel.rig, *data(7), STROBE)
    assert alarms(panel.rig) == [7]
    restart(panel.rig)
    assert alarms(panel.rig) == []


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ([RESETT], b"A(09)\r"),
        ([*data(5), RESETP_PLUS, STROBE], b"A(0902)\r"),
        ([*data(1), STROBE], b"A(05090201)\r"),
    ],
)
def test_a_pulse_at_power_on_meets_the_stored_list(panel, inputs, expected):
    rig = panel.rig
    for _ in range(15):  # a long history is slow to read
        pulse(rig, STROBE)
        pulse(rig, RESETT)
    order(rig, "W(05)", "W(09)", "W(02)")
    restart(rig, 0)
    rig.send(b"$W(09)$A\r")
    pulse(rig, *inputs)
    rig.run(400)
    assert rig.receive() == expected
