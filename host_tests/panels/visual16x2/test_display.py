"""What the operator sees, and the keys outside the menus."""

import pytest

from panels.bench import Operator
from panels.visual16x2.host import alarms, configure, order
from panels.visual16x2.screens import IDLE, after, counter, message
from tocsin import VERSION

FOUR_LINES = ["FIRST LINE 16 CH", "SECOND", "THIRD", "FOURTH LINE 16 C"]


def program(rig, number, lines):
    order(rig, *(f"T{number:03}{row}{text}" for row, text in enumerate(lines, 1)))


def every_2_s(panel, count):
    screens = []
    for _ in range(count):
        panel.rig.run(2000)
        screens.append(panel.lines())
    return screens


def test_the_start_screen_stays_for_2_s(make_rig):
    panel = Operator(make_rig())
    panel.rig.power(True)
    panel.rig.run(1900)
    assert panel.lines() == [f"Tocsin {VERSION}", "VISUAL16X2"]
    panel.rig.run(300)
    assert (panel.lines(), panel.relay()) == (IDLE, False)


def test_the_start_screen_gives_way_to_an_alarm(make_rig):
    panel = Operator(make_rig())
    panel.rig.power(True)
    panel.rig.run(400)
    panel.pulse(8)
    assert (panel.lines(), panel.relay()) == (counter(1), True)


def test_first_event_waits_for_plus_and_minus(panel):
    order(panel.rig, "W007", "W002")
    assert every_2_s(panel, 2) == [counter(2)] * 2
    assert after(panel, "PLUS") == [message(7)]
    assert every_2_s(panel, 2) == [message(7)] * 2
    assert after(panel, "PLUS", "PLUS") == [message(2), counter(2)]
    assert after(panel, "MINUS", "MINUS", "MINUS") == [message(2), message(7), counter(2)]


def test_keys_do_nothing_on_the_idle_screen(panel):
    assert after(panel, "PLUS", "MINUS", "RESET", "AUX", "LEFT", "RIGHT", "MUTE") == [IDLE] * 7


def test_a_new_alarm_brings_the_counter_back_once_a_message_has_had_2_s(panel):
    panel.pulse(1)
    panel.tap("PLUS")
    panel.pulse(2)
    panel.rig.run(1500)
    assert panel.lines() == message(1)
    panel.rig.run(400)
    assert panel.lines() == counter(2)


def test_the_message_on_show_stays_when_an_older_alarm_goes(panel):
    order(panel.rig, "W001", "W002", "W003")
    after(panel, "PLUS", "PLUS")
    order(panel.rig, "Q001")
    panel.rig.run(100)
    assert [panel.lines(), *after(panel, "PLUS")] == [message(2), message(3)]


def test_reset_removes_only_the_message_on_show(panel):
    order(panel.rig, "W001", "W002", "W003")
    assert after(panel, "RESET", "PLUS", "PLUS") == [counter(3), message(1), message(2)]
    assert after(panel, "RESET", "RESET") == [message(3), counter(1)]
    assert after(panel, "PLUS", "RESET") == [message(1), IDLE]
    assert not panel.relay()


def test_reset_held_down_removes_one_alarm_and_in_a_chord_none(panel):
    order(panel.rig, "W001", "W002")
    panel.tap("PLUS")
    panel.press("RESET")
    panel.tap("LEFT")
    panel.release("RESET")
    assert alarms(panel.rig) == [1, 2]
    panel.hold("RESET", ms=3000)
    assert alarms(panel.rig) == [2]


def test_aux_shows_lines_3_and_4_while_it_is_held(panel):
    program(panel.rig, 1, FOUR_LINES)
    panel.close(1)
    panel.tap("PLUS")
    panel.press("AUX")
    assert panel.lines() == FOUR_LINES[2:]
    panel.release("AUX")
    assert panel.lines() == FOUR_LINES[:2]


def test_the_sequence_steps_every_2_s_and_takes_in_new_alarms(panel):
    configure(panel.rig, view="S")
    panel.pulse(6)
    panel.pulse(3)
    panel.rig.run(1600)
    assert panel.lines() == counter(2)
    panel.rig.run(400)
    assert panel.lines() == message(6)
    panel.pulse(9)
    assert every_2_s(panel, 4) == [message(3), message(9), counter(3), message(6)]


def test_the_sequence_opens_with_the_counter_when_alarms_come_together(panel):
    configure(panel.rig, view="S")
    panel.rig.run(2500)
    panel.close(1, 2)
    assert [panel.lines(), *every_2_s(panel, 1)] == [counter(2), message(1)]


def test_keys_in_the_sequence(panel):
    configure(panel.rig, view="S")
    program(panel.rig, 1, FOUR_LINES)
    order(panel.rig, "W001", "W002")
    panel.tap("PLUS")
    panel.press("AUX")
    assert every_2_s(panel, 2) == [FOUR_LINES[2:]] * 2
    panel.release("AUX")
    assert [panel.lines(), *every_2_s(panel, 1)] == [FOUR_LINES[:2], message(2)]
    assert after(panel, "MINUS", "RESET") == [FOUR_LINES[:2], message(2)]
    assert alarms(panel.rig) == [2]


def test_a_wedged_mute_key_stops_neither_the_sequence_nor_the_relay(panel):
    configure(panel.rig, view="S")
    panel.press("MUTE")
    panel.pulse(4)
    assert every_2_s(panel, 2) == [message(4), counter(1)]
    assert panel.relay()


@pytest.mark.parametrize("display", ["16x2", "20x2", "20x4", "40x2"])
def test_display_sizes(start, display):
    columns, rows = map(int, display.split("x"))
    blank = [""] * (rows - 2)
    panel = start(display)
    assert [len(line) for line in panel.rig.state()["lines"]] == [columns] * rows
    assert panel.lines() == IDLE + blank
    program(panel.rig, 1, FOUR_LINES)
    panel.close(1)
    assert panel.lines() == counter(1) + blank
    assert after(panel, "PLUS") == [FOUR_LINES[:rows]]
    panel.press("AUX")
    assert panel.lines() == FOUR_LINES[-rows:]
    order(panel.rig, "S2HOST")
    panel.rig.run(100)
    assert panel.lines() == ["", "HOST", *blank]


def test_english_factory_texts(start):
    panel = start(language="en")
    assert panel.lines() == ["NO ALARM", "PRESENT"]
    panel.close(7)
    assert panel.lines() == ["ALARMS  PRESENT", "      >01<"]
    assert after(panel, "PLUS") == [["ALARM 007", ""]]


def test_bytes_above_127_go_to_the_rom_unchanged(panel):
    order(panel.rig, "t180\xdfC", "t2\x80\xb0\xe8\xff")
    panel.rig.run(100)
    assert panel.lines()[0] == "80°C"
    assert panel.rig.state()["codes"][1][:4] == [0x80, 0xB0, 0xE8, 0xFF]


def test_latin1_shows_accents_from_the_rom_or_from_glyphs(start):
    panel = start(charset="latin1")
    lines = ["àèéìòù 80°C È", "äöüñßµ più già"]
    order(panel.rig, "t1" + lines[0], "t2" + lines[1])
    panel.rig.run(200)
    assert panel.lines() == lines
    order(panel.rig, "S1áâãêëíîïóôç")  # three more than there are glyphs
    panel.rig.run(200)
    assert panel.lines() == ["áâãêëíîïooc", ""]


@pytest.mark.parametrize("command", ["S", "t"])
def test_control_codes_in_a_text_show_as_spaces(start, command):
    panel = start(charset="latin1")
    order(panel.rig, command + "1relè", command + "2A\tB\x00\x08\x00")
    panel.rig.run(200)
    assert panel.lines() == ["relè", "A B"]
