"""Idle, or answering reads, the panel allocates nothing. MicroPython's heap lock shows that."""

import pytest

from panels.bench import allocating_nothing
from panels.visual16x2.host import alarms, ask, configure, exchange, order
from panels.visual16x2.screens import after, message


def test_idle_and_with_alarms_in_sequence(start):
    panel = start("20x4", charset="latin1")
    rig = panel.rig
    with allocating_nothing(rig):
        rig.run(5000)  # more than a round of the scrub
    configure(rig, "0001", view="S")
    order(rig, "t0GUASTI", "T0011(relè)", "S1più", "N", "W004")
    panel.close(1, 2)
    with allocating_nothing(rig):
        assert ask(rig, "001D") == "CC" + "A" * 14
        assert alarms(rig) == [4, 1, 2]
        assert exchange(rig, b"%" * 100 + b"%D0000\r") is None
        assert any("relè" in lines for lines in panel.screens(10_000))
    after(panel, "MUTE", "RESET")
    panel.open(1)
    order(rig, "Q001", "QT")
    with allocating_nothing(rig):
        assert alarms(rig) == [2]


def test_a_code_that_stands(start):
    panel = start(mode="bcd")
    panel.close(1, 9)
    with allocating_nothing(panel.rig):
        assert panel.screens(1000) == [message(101)] * 4
    panel.close(10, 11)
    for terminal in (12, 14, 15, 16):
        panel.pulse(terminal)
    with allocating_nothing(panel.rig):
        assert alarms(panel.rig) == [101]
    panel.pulse(13)
    assert alarms(panel.rig) == []


def test_an_allocation_is_noticed(start, runtime):
    panel = start()

    def store_a_text():
        with allocating_nothing(panel.rig):
            exchange(panel.rig, b"%T0011A****\r")

    if runtime == "micropython":
        with pytest.raises(AssertionError, match="has allocated"):
            store_a_text()
    else:
        store_a_text()
