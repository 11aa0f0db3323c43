"""The 16 ON/OFF inputs, the alarm list and the relay."""

import pytest

from panels.bench import Operator
from panels.visual16x2.host import alarms, ask, configure, framed, order
from panels.visual16x2.screens import IDLE, counter


def bounce(rig, number, edges_ms):
    """Close at the first moment, open at the second, and so on."""
    for count, moment in enumerate(edges_ms):
        rig.set_input(number, count % 2 == 0, after_ms=moment)


def test_every_input_raises_its_own_alarm_in_order(panel):
    numbers = [9, 1, 16, 4, 12, 7, 2, 15, 5, 10, 3, 14, 8, 13, 6, 11]
    for delay, number in enumerate(numbers, 1):
        panel.rig.set_input(number, True, after_ms=delay)
    panel.rig.run(200)
    assert alarms(panel.rig) == numbers
    assert panel.lines() == counter(16)


@pytest.mark.parametrize(
    ("kind", "normally_closed", "relay"),
    [("0", False, True), ("1", False, False), ("2", True, True), ("3", True, False)],
)
def test_input_types(panel, kind, normally_closed, relay):
    to_normal, to_alarm = panel.open, panel.close
    if normally_closed:
        to_normal, to_alarm = to_alarm, to_normal
    to_normal(3)
    configure(panel.rig, "00" + kind, memory="N")
    assert (alarms(panel.rig), panel.relay()) == ([], False)
    to_alarm(3)
    assert (alarms(panel.rig), panel.relay()) == ([3], relay)
    assert panel.rig.state()["buzzer"] == relay
    assert ask(panel.rig, "D")[2] == ("A" if normally_closed else "C")
    to_normal(3)
    assert (alarms(panel.rig), panel.relay()) == ([], False)
    order(panel.rig, "W003")
    assert panel.relay() == relay


def test_a_new_type_applies_at_once(panel):
    configure(panel.rig, "02")
    assert (alarms(panel.rig), panel.relay()) == ([2], True)
    configure(panel.rig, "03")
    assert (alarms(panel.rig), panel.relay()) == ([2], False)


def test_a_closed_normally_closed_input_gives_no_alarm_at_power_on(panel):
    panel.close(1)
    configure(panel.rig, "2")
    order(panel.rig, "QT")
    panel.rig.start_trace()
    panel.power_cycle()
    assert panel.lines() == IDLE
    assert [event for event in panel.rig.trace() if event[1:] == ["relay", True]] == []


@pytest.mark.parametrize(
    ("board", "ms", "taken"), [("pico", 20, True), ("pico", 17, False), ("esp32", 20, True)]
)
def test_20_ms_are_always_taken_and_17_never(make_rig, board, ms, taken):
    rig = Operator(make_rig(board)).start().rig
    for number in range(1, 17):  # at every phase of the tasks, the redraws and the EEPROM's writes
        begin = number * 23.37
        bounce(rig, number, [begin, begin + ms])
        rig.send(framed(f"t1TEXT {number}"))
    rig.run(700)
    rig.receive()
    assert alarms(rig) == (list(range(1, 17)) if taken else [])


def test_chatter_is_no_alarm_and_d_does_not_show_it(panel):
    bounce(panel.rig, 1, [ms + part for ms in range(1, 200, 17) for part in (0, 16)])
    panel.rig.run(50)
    assert ask(panel.rig, "D") == "A" * 16
    panel.rig.run(200)
    assert alarms(panel.rig) == []


def test_a_bouncing_contact_is_placed_by_its_first_edge(panel):
    bounce(panel.rig, 9, [1, 3, 6, 9, 14])
    bounce(panel.rig, 5, [2, 4, 8])
    bounce(panel.rig, 2, [3])
    panel.rig.run(100)
    assert alarms(panel.rig) == [9, 5, 2]


def test_a_command_does_not_cost_a_bouncing_contact_its_place(panel):
    bounce(panel.rig, 9, range(1, 102, 10))
    bounce(panel.rig, 2, [5])
    panel.rig.run(40)
    order(panel.rig, "W007")
    panel.rig.run(100)
    assert alarms(panel.rig) == [9, 2, 7]


def test_with_memory_an_alarm_stays_until_it_is_reset(panel):
    for number in (5, 2, 5):
        panel.pulse(number)
    assert (alarms(panel.rig), panel.relay()) == ([5, 2], True)
    order(panel.rig, "Q005")
    panel.pulse(5)
    assert alarms(panel.rig) == [2, 5]


def test_without_memory_only_a_commanded_alarm_stays(panel):
    configure(panel.rig, memory="N")
    panel.close(1, 2)
    order(panel.rig, "W003", "W002")  # 2 already stands, so its command changes nothing
    panel.close(3)
    panel.open(1, 2, 3)
    assert alarms(panel.rig) == [3]
    order(panel.rig, "Q003")
    assert alarms(panel.rig) == []


def test_turning_memory_off_lets_past_alarms_go(panel):
    panel.pulse(1)
    panel.close(2)
    configure(panel.rig, memory="N")
    assert alarms(panel.rig) == [2]


@pytest.mark.parametrize("way", ["key", "Q007", "QT"])
def test_a_reset_leaves_an_input_in_alarm_in_its_place_and_quiet(panel, way):
    panel.close(7)
    panel.close(3)
    panel.tap("MUTE")
    panel.rig.start_trace()
    if way == "key":
        panel.tap("PLUS")
        panel.tap("RESET")
    else:
        order(panel.rig, way)
    panel.open(7)
    assert alarms(panel.rig) == [7, 3]
    assert [event for event in panel.rig.trace() if event[1] == "relay"] == []


def test_mute_stops_the_relay_until_a_new_alarm_with_relay(panel):
    configure(panel.rig, "0010")
    panel.pulse(1)
    panel.tap("MUTE")
    assert (panel.relay(), panel.lines()) == (False, counter(1))
    order(panel.rig, "W001")
    panel.pulse(3)
    assert not panel.relay()
    panel.pulse(2)
    assert panel.relay()
    order(panel.rig, "Q001")
    assert panel.relay()
    order(panel.rig, "Q002")
    assert not panel.relay()


def test_the_relay_stops_when_only_muted_alarms_are_left(panel):
    configure(panel.rig, memory="N")
    panel.close(1)
    panel.tap("MUTE")
    panel.close(2)
    assert panel.relay()
    panel.open(2)
    assert (alarms(panel.rig), panel.relay()) == ([1], False)


def test_a_muted_alarm_that_trips_again_sounds_again_in_its_place(panel):
    configure(panel.rig, "001")
    for number in (1, 2, 3):
        panel.pulse(number)
    panel.tap("MUTE")
    panel.pulse(3)
    assert not panel.relay()
    panel.pulse(1)
    assert (panel.relay(), alarms(panel.rig)) == (True, [1, 2, 3])
    order(panel.rig, "Q001")
    assert not panel.relay()
