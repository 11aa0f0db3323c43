"""What must survive a fault in MicroPython itself: a lost interrupt, and a transfer that stalls."""

import pytest

from panels.bench import BOOT_MS, Operator
from panels.visual16x2.host import alarms
from tocsin_host.rig.standins.pin import Pin


@pytest.fixture
def rig(make_virtual_rig):
    rig = make_virtual_rig()
    rig.power(True)
    rig.run(BOOT_MS)
    return rig


@pytest.mark.parametrize("number", [1, 5, 16])
def test_an_unhooked_input_is_watched_again_within_a_second(rig, number):
    Pin(5 + number).irq(None)  # as MicroPython does when the handler raises
    rig.run(1000)
    Operator(rig).pulse(number, ms=20)
    assert alarms(rig) == [number]


def test_an_alarm_that_came_meanwhile_is_taken(rig):
    Pin(10).irq(None)
    rig.set_input(5, True)
    rig.run(1000)
    assert alarms(rig) == [5]


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_transfers_that_stall_do_not_restart_the_panel(make_virtual_rig, board):
    """Each of them blocks an ESP32 for seconds."""
    panel = Operator(make_virtual_rig(board, strict=False)).start()
    panel.rig.stall_bus(4)
    panel.close(3)
    panel.rig.run(20_000)
    state = panel.rig.state()
    assert (state["restarts"], state["healthy"], alarms(panel.rig)) == (0, True, [3])
