"""The way into the menus, and what differs inside them from the VISUAL16X2."""

import pytest

from panels.bench import Operator
from panels.visual16.host import alarms, order, restart
from panels.visual16x2.screens import (
    IDLE,
    INPUT_TEST,
    PARAMETERS,
    TEXTS,
    after,
    counter,
    leave_menu,
)

MS_WRAP_US = 2**30 * 1000
FIRST_SCREENS = {
    PARAMETERS: ["Ingressi:", "ON/OFF         *"],
    TEXTS: ["A Inizio Ciclo:", "ALLARMI PRESENTI"],
    INPUT_TEST: ["TEST INGRESSI:", "A" * 16],
}
each_menu = pytest.mark.parametrize("keys", FIRST_SCREENS, ids="+".join)
across_the_wrap = pytest.mark.parametrize("start_us", [0, MS_WRAP_US - 2_000_000])


def run_until(panel, ms):
    panel.rig.run(ms - panel.rig.now_us() / 1000)


@across_the_wrap
def test_a_menu_opens_in_the_fourth_second(switch_on, start_us):
    panel = switch_on(start_us=start_us)
    run_until(panel, 3950)
    assert panel.lines()[1] == "VISUAL16"
    panel.tap(*PARAMETERS)
    assert panel.lines() == FIRST_SCREENS[PARAMETERS]
    leave_menu(panel)
    assert panel.lines() == IDLE
    panel.tap(*PARAMETERS)
    assert panel.lines() == IDLE


@across_the_wrap
def test_no_menu_opens_later(switch_on, start_us):
    panel = switch_on(start_us=start_us)
    run_until(panel, 4100)
    for keys in FIRST_SCREENS:
        panel.tap(*keys)
        assert panel.lines() == IDLE
    panel.rig.set_pass_us(5000)
    panel.hold(*PARAMETERS, ms=5500)
    assert panel.lines() == IDLE


def test_nor_when_the_ticks_have_come_round_to_the_start(make_virtual_rig, monkeypatch):
    panel = Operator(make_virtual_rig(panel="visual16")).start()
    processor = type(panel.rig._processor)
    uptime_us = processor.uptime_us
    skipped = MS_WRAP_US - panel.rig.now_us() + 100_000
    monkeypatch.setattr(processor, "uptime_us", lambda self: uptime_us(self) + skipped)
    panel.tap(*PARAMETERS)
    assert panel.lines() == IDLE


@each_menu
def test_keys_held_from_before_power_on(panel, keys):
    panel.press(*keys)
    restart(panel.rig)
    panel.release(*keys)
    assert panel.lines() == FIRST_SCREENS[keys]


@each_menu
def test_a_menu_opens_over_an_alarm_and_resets_nothing(panel, keys):
    panel.pulse(5)
    panel.tap("PLUS")
    panel.press("RESET")
    panel.tap(keys[1])
    panel.release("RESET")
    panel.pulse(6)
    assert (panel.lines(), panel.relay()) == (FIRST_SCREENS[keys], True)
    leave_menu(panel)
    assert panel.lines() == counter(2)


def test_the_parameters_are_the_manuals_and_last(panel):
    panel.tap(*PARAMETERS)
    assert [row for _, row in after(panel, "RIGHT", "RIGHT", "RIGHT", "AUX")] == [
        "BCD",
        "ON/OFF         *",
        "BCD",
        "BCD            *",
    ]
    names = [name for name, _ in after(panel, *["PLUS"] * 18)]
    assert names == ["Modo:", "Memoria:"] + [f"Ingresso {n:02}:" for n in range(1, 17)]
    leave_menu(panel)
    restart(panel.rig)
    panel.pulse(5)
    assert alarms(panel.rig) == [16]


@pytest.mark.parametrize("mode", ["onoff", "bcd"])
def test_the_editor_has_the_same_lines_in_both_modes(switch_on, mode):
    panel = switch_on("20x2", mode=mode)
    panel.tap(*TEXTS)
    labels = []
    for key in ["PLUS"] * 3 + ["MINUS"] * 4:
        panel.tap("AUX", key)
        labels.append(panel.lines()[0])
    assert labels[:3] == ["A Riposo Riga1:", "A Riposo Riga2:", "Ingresso01 Riga1:"]
    assert labels[-1] == "Ingresso16 Riga4:"
    order(panel.rig, "T164(NO)")
    after(panel, "PLUS", "RIGHT", *["MINUS"] * 4)
    leave_menu(panel)
    restart(panel.rig)
    order(panel.rig, "W(16)")
    panel.tap("PLUS")
    panel.press("AUX")
    assert panel.lines() == ["", "OK"]
