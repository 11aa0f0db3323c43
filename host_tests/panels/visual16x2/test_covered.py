"""Whatever takes the display gives it back, so that no alarm stays hidden."""

import pytest

from panels.bench import Operator
from panels.visual16x2.host import alarms, configure, order
from panels.visual16x2.screens import counter, message


@pytest.fixture
def panel(make_virtual_rig):
    rig = make_virtual_rig(strict=False)
    rig.set_pass_us(1000)
    return Operator(rig).start()


@pytest.mark.parametrize("lost_after_ms", [0, 1000, 2000])
def test_a_fault_notice_covers_no_message_of_the_sequence(panel, lost_after_ms):
    configure(panel.rig, view="S")
    panel.close(1, 2, 3)
    panel.rig.run(lost_after_ms)
    panel.rig.plug("keys", False)
    seen = [lines[0] for lines in panel.screens(18_000)]
    for line in ("GUASTO TASTIERA", "ALLARME 001", "ALLARME 002", "ALLARME 003"):
        assert seen.count(line) >= 6, line


def test_a_wedged_key_does_not_keep_a_menu_open(panel):
    panel.hold("RESET", "LEFT", ms=5100)
    panel.press("MUTE")
    panel.close(4)
    assert panel.lines()[0] == "TEST INGRESSI:"
    for _ in range(2):
        panel.rig.skip(300_000)
        panel.rig.run(200)
    assert panel.lines() == counter(1)


def test_nor_do_the_keys_that_open_it(panel):
    panel.press("RESET", "PLUS")
    panel.rig.run(5100)
    panel.close(4)
    assert panel.lines()[0] == "Programmazione"
    for _ in range(2):
        panel.rig.skip(300_000)
        panel.rig.run(200)
    assert panel.lines() == counter(1)


def test_nor_the_history(panel):
    panel.close(4)
    panel.tap("RESET", "RIGHT")
    panel.press("MUTE")
    assert panel.lines() != counter(1)
    panel.rig.skip(30_000)
    panel.rig.run(200)
    assert panel.lines() == counter(1)


def test_nor_a_fault_notice_away(panel):
    panel.press("MUTE")
    panel.rig.plug("eeprom", False)
    assert ["GUASTO EEPROM", "dati non salvati"] in panel.screens(7000)


def test_a_stuck_key_does_not_pause_the_sequence_for_good(panel):
    configure(panel.rig, view="S")
    panel.press("RESET")
    panel.close(4)
    assert message(4) not in panel.screens(3000)
    panel.rig.skip(60_000)
    assert message(4) in panel.screens(3000)


def test_reset_spares_the_alarm_beneath_a_fault_notice(panel):
    panel.pulse(3)
    panel.tap("PLUS")
    panel.rig.plug("eeprom", False)
    panel.rig.run(5200)
    assert panel.lines()[0] == "GUASTO EEPROM"
    panel.tap("RESET")
    assert (panel.lines(), alarms(panel.rig)) == (message(3), [3])
    panel.tap("RESET")
    assert alarms(panel.rig) == []


def test_reset_spares_an_alarm_that_came_on_show_while_it_was_down(panel):
    configure(panel.rig, memory="N")
    panel.close(1)
    order(panel.rig, "W002")
    panel.tap("PLUS")
    panel.press("RESET")
    panel.open(1)
    panel.release("RESET")
    assert (panel.lines(), alarms(panel.rig)) == (message(2), [2])


def test_any_stuck_key_gives_the_display_back_in_the_end(panel):
    panel.close(4)
    panel.tap("RESET", "RIGHT")
    panel.press("LEFT")
    panel.rig.plug("eeprom", False)
    for _ in range(4):
        panel.rig.skip(25_000)
        panel.rig.run(200)
    seen = [lines[0] for lines in panel.screens(5000)]
    assert set(seen) == {"GUASTO EEPROM", counter(1)[0]}
