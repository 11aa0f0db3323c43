"""In service the panel allocates nothing: on MicroPython these run with the heap locked."""

import pytest

from panels.visual16x2.host import alarms, ask, configure, exchange, order
from panels.visual16x2.screens import INPUT_TEST, PARAMETERS, TEXTS, after, message, open_menu


def assert_sound(panel):
    """A task that raises takes the healthy output down."""
    panel.rig.run(100)
    state = panel.rig.state()
    assert (state["healthy"], state["restarts"]) == (True, 0)


def test_inputs_commands_keys_and_redraws(start):
    panel = start("20x4", charset="latin1")
    rig = panel.rig
    rig.lock_heap(True)
    configure(rig, "0001", view="S")
    order(rig, "t0GUASTI", "T0011(relè)", "S1più", "N", "W004")
    panel.close(1, 2)
    assert ask(rig, "001D") == "CC" + "A" * 14
    assert exchange(rig, b"%" * 100 + b"%D0000\r") is None
    assert after(panel, "MUTE", "PLUS", "AUX", "RESET")[-1][0] == "relè"
    rig.run(4000)
    panel.open(1)
    order(rig, "Q001", "QT")
    assert alarms(rig) == [2]
    assert_sound(panel)


def test_codes(start):
    panel = start(mode="bcd")
    panel.rig.lock_heap(True)
    panel.close(1, 9)
    assert panel.lines() == message(101)
    panel.close(10, 11)
    for terminal in (12, 14, 15, 16):
        panel.pulse(terminal)
    assert alarms(panel.rig) == [101]
    panel.pulse(13)
    assert alarms(panel.rig) == []
    assert_sound(panel)


@pytest.mark.parametrize("keys", [PARAMETERS, TEXTS, INPUT_TEST], ids="+".join)
def test_a_menu_once_it_is_open(panel, keys):
    open_menu(panel, keys)
    first = panel.lines()
    panel.rig.lock_heap(True)
    panel.tap("AUX", "MINUS")
    after(panel, "RIGHT", "AUX", "PLUS", "MINUS")
    panel.close(1)
    assert panel.lines() != first
    assert_sound(panel)
