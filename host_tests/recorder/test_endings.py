"""Every alarm that begins in the log also ends there."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from panels.bench import Operator
from panels.visual16x2.host import configure, order
from recorder.reader import ALL, FAST, OFF, ON, POWER_UP, RESET, SETTING, Reader


def started(make, memory="S", **options):
    panel = Operator(make(settings=FAST | options)).start()
    configure(panel.rig, memory=memory)
    return panel


def story(panel, kinds=(ON, OFF, RESET, POWER_UP)):
    panel.rig.run(6000 if not panel.rig.eeprom() else 300)
    return [event for event in Reader(panel.rig).story()[1:] if event[0] in kinds]


@pytest.mark.parametrize("eeprom", ["24c512", "none"])
@pytest.mark.parametrize("memory", "SN")
def test_a_contact_that_returns_to_normal_while_the_power_is_off(make_rig, memory, eeprom):
    panel = started(make_rig, memory, eeprom=eeprom)
    panel.close(3)
    story(panel)
    panel.rig.power(False)
    panel.open(3)
    panel.start()
    story(panel)
    panel.power_cycle()
    assert story(panel) == [(ON, 3), (POWER_UP, 0), (OFF, 3), (POWER_UP, 0)]


def test_a_latched_contact_that_trips_while_the_power_is_off(make_virtual_rig):
    panel = started(make_virtual_rig)
    panel.pulse(3)
    panel.rig.power(False)
    panel.close(3)
    panel.start().power_cycle().open(3)
    assert story(panel, (ON, OFF)) == [(ON, 3), (OFF, 3), (ON, 3), (OFF, 3)]


def test_a_change_of_input_mode_ends_what_it_clears(make_virtual_rig):
    panel = started(make_virtual_rig)
    panel.close(3)
    order(panel.rig, "W123")
    configure(panel.rig, mode="B")
    assert story(panel) == [(ON, 3), (ON, 123), (OFF, 3), (RESET, ALL)]


def test_more_alarms_than_the_queue_holds_end_with_the_power(make_virtual_rig):
    panel = started(make_virtual_rig, "N")
    order(panel.rig, *(f"W{number:03}" for number in range(100, 250)))
    story(panel)
    panel.rig.power(False)
    panel.close(1)
    panel.start().rig.run(2500)
    assert story(panel, (ON, OFF))[150:] == [(OFF, n) for n in range(100, 250)] + [(ON, 1)]


def test_a_chattering_contact_is_not_left_on(make_virtual_rig):
    panel = started(make_virtual_rig, eeprom="24c32")
    panel.pulse(1)
    order(panel.rig, "Q001", "W001", "Q001")  # so that its allowance ends with an "on"
    for _ in range(12):
        panel.pulse(1)
    assert story(panel, (ON, OFF))[-1] == (OFF, 1)


@pytest.mark.slow
def test_whatever_happens_ons_and_endings_take_turns(make_virtual_rig):
    steps = ["close", "open", "cut", "flip in a cut", "W007", "Q007", "QT", "B", "O"]

    @settings(max_examples=20)
    @given(st.sampled_from("SN"), st.lists(st.sampled_from(steps), min_size=3, max_size=8))
    def check(memory, chosen):
        panel = started(make_virtual_rig, memory)
        rig, closed = panel.rig, False
        for step in [*chosen, "open", "QT"]:
            closed = {"close": True, "open": False, "flip in a cut": not closed}.get(step, closed)
            rig.power("cut" not in step)
            rig.set_input(3, closed)
            rig.power(True)
            rig.run(400)
            if step in "BO":
                configure(rig, mode=step, memory=memory)
            elif step[0] in "WQ":
                order(rig, step)
            rig.run(150)
        standing = set()
        for kind, number in story(panel, (ON, OFF, RESET)):
            if kind == RESET:
                standing -= {7}
            else:
                assert (number in standing) == (kind == OFF)
                standing ^= {number}
        assert not standing
        rig.power(False)

    check()


def test_a_line_that_is_retyped_by_the_keys_is_one_change(make_virtual_rig):
    panel = Operator(make_virtual_rig(settings=FAST)).start()
    panel.hold("RESET", "MINUS", ms=5200)
    for _ in range(2):
        for key in ("PLUS", "PLUS", "RIGHT", "MINUS", "PLUS", "PLUS"):
            panel.tap(key)
        panel.tap("AUX", "PLUS")
    assert story(panel, (SETTING,)) == [(SETTING, 512)] * 2
