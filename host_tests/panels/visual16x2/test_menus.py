"""The three front-key menus."""

import pytest

from panels.bench import Operator
from panels.visual16x2.host import alarms, ask, configure, order
from panels.visual16x2.screens import (
    IDLE,
    INPUT_TEST,
    PARAMETERS,
    TEXTS,
    after,
    counter,
    leave_menu,
    message,
    open_menu,
)


def marked(choice):
    return choice.ljust(15) + "*"


def choices(panel, count):
    """The choice on show, and those that `>` brings."""
    return [panel.lines()[1]] + [choice for _, choice in after(panel, *["RIGHT"] * (count - 1))]


def page(panel, key="PLUS", times=1):
    for _ in range(times):
        panel.tap("AUX", key)
    return panel.lines()


@pytest.mark.parametrize(
    ("language", "keys", "title", "first"),
    [
        ("it", PARAMETERS, ["Programmazione", "Parametri"], ["Ingressi:", marked("ON/OFF")]),
        ("it", TEXTS, ["Programmazione", "Testi"], ["A Inizio Ciclo:", "ALLARMI PRESENTI"]),
        ("it", INPUT_TEST, ["Test Ingressi", ""], ["TEST INGRESSI:", "A" * 16]),
        ("en", PARAMETERS, ["Programming", "Parameters"], ["Inputs:", marked("ON/OFF")]),
        ("en", TEXTS, ["Programming", "Texts"], ["Over Counter:", "ALARMS  PRESENT"]),
        ("en", INPUT_TEST, ["Input Test", ""], ["INPUT TEST:", "A" * 16]),
    ],
)
def test_a_menu_opens_after_5_s_and_alarms_go_on_beneath_it(start, language, keys, title, first):
    panel = start(language=language)
    idle = panel.lines()
    panel.press(*keys)
    panel.rig.run(4800)
    assert panel.lines() == idle
    panel.rig.run(900)
    assert panel.lines() == title
    panel.release(*keys)
    assert panel.lines() == first
    panel.pulse(5)
    assert (panel.lines(), panel.relay(), alarms(panel.rig)) == (first, True, [5])
    panel.tap("MUTE")
    assert (panel.lines(), panel.relay()) == (first, False)
    leave_menu(panel)
    assert panel.lines()[1] == "      >01<"


def test_the_way_in_and_out_resets_no_alarm(panel):
    panel.pulse(5)
    panel.tap("PLUS")
    panel.press("RESET")
    panel.hold("LEFT", ms=5100)
    panel.release("RESET")
    assert panel.lines()[0] == "TEST INGRESSI:"
    leave_menu(panel)
    assert panel.lines() == counter(1)


def test_a_forgotten_menu_closes_after_10_minutes(make_virtual_rig):
    panel = Operator(make_virtual_rig()).start()
    open_menu(panel, INPUT_TEST)
    panel.pulse(1)
    panel.rig.set_pass_us(20_000)
    panel.rig.run(595_000)
    assert panel.lines()[0] == "TEST INGRESSI:"
    panel.rig.set_pass_us(2000)
    panel.rig.run(10_000)
    assert panel.lines() == counter(1)


def test_the_input_test_follows_the_contacts(panel):
    configure(panel.rig, "2", memory="N")
    open_menu(panel, INPUT_TEST)
    panel.close(1, 16)
    assert panel.lines() == ["TEST INGRESSI:", "CAAAAAAAAAAAAAAC"]
    panel.open(16)
    assert panel.lines()[1] == "CAAAAAAAAAAAAAAA"
    leave_menu(panel)
    assert panel.lines()[1] == "VISUAL16X2"
    panel.rig.run(2000)
    assert panel.lines() == IDLE


def test_the_parameters_and_their_choices_are_the_manuals(panel):
    open_menu(panel, PARAMETERS)
    assert choices(panel, 4) == [marked("ON/OFF"), "BCD", "Bin", marked("ON/OFF")]
    for name, expected in [
        ("Modo:", [marked("PRIMO EVENTO"), "SEQUENZA EVENTI"]),
        ("Memoria:", [marked("CON"), "SENZA"]),
        ("Ingresso 01:", [marked("N.A. relè SI"), "N.A. relè NO", "N.C. relè SI", "N.C. relè NO"]),
    ]:
        assert after(panel, "PLUS")[0][0] == name
        assert choices(panel, len(expected)) == expected
    names = [name for name, _ in after(panel, *["PLUS"] * 16, "MINUS")]
    assert names == [f"Ingresso {n:02}:" for n in range(2, 17)] + ["Ingressi:", "Ingresso 16:"]


def test_confirmed_choices_apply_and_last_and_others_do_not(panel):
    open_menu(panel, PARAMETERS)
    after(panel, "RIGHT", "PLUS")  # BCD, not confirmed
    assert after(panel, "RIGHT", "AUX")[1] == ["Modo:", marked("SEQUENZA EVENTI")]
    assert after(panel, "PLUS", "RIGHT", "AUX")[2] == ["Memoria:", marked("SENZA")]
    assert after(panel, "PLUS", "PLUS", "LEFT", "AUX")[3][1] == marked("N.C. relè NO")
    leave_menu(panel)
    panel.power_cycle()
    assert (panel.lines(), panel.relay()) == (counter(1), False)
    panel.rig.run(2000)
    assert panel.lines() == message(2)
    panel.close(2)
    assert panel.lines() == IDLE


def test_leaving_with_aux_long_before_reset_confirms_nothing(start):
    panel = start(mode="bcd")
    order(panel.rig, "W150")
    open_menu(panel, PARAMETERS)
    assert panel.lines() == ["Ingressi:", "ON/OFF"]
    panel.press("AUX")
    panel.rig.run(1500)
    panel.tap("RESET")
    panel.release("AUX")
    assert alarms(panel.rig) == [150]


def test_a_long_press_of_aux_confirms(panel):
    open_menu(panel, PARAMETERS)
    panel.tap("RIGHT")
    panel.hold("AUX", ms=1500)
    assert panel.lines() == ["Ingressi:", marked("BCD")]
    assert ask(panel.rig, "W199") == "WOK"


def test_the_mark_follows_a_change_by_the_host(panel):
    open_menu(panel, PARAMETERS)
    configure(panel.rig, mode="B")
    panel.rig.run(100)
    assert panel.lines() == ["Ingressi:", "ON/OFF"]


@pytest.mark.parametrize(
    ("mode", "first", "last"),
    [
        ("onoff", "Ingresso01", "Ingresso16"),
        ("bcd", "In BCD 000", "In BCD 199"),
        ("binary", "In Bin 000", "In Bin 511"),
    ],
)
def test_the_editor_pages_through_the_lines_of_the_mode(start, mode, first, last):
    panel = start("20x2", mode=mode)
    open_menu(panel, TEXTS)
    assert page(panel, "MINUS") == [f"{last} Riga4:", ""]
    assert page(panel, times=2) == ["A Riposo Riga1:", "NESSUN  ALLARME"]
    assert page(panel) == ["A Riposo Riga2:", "PRESENTE"]
    assert [page(panel)[0] for _ in range(4)] == [f"{first} Riga{row}:" for row in (1, 2, 3, 4)]


def test_aux_with_an_arrow_jumps_ten_messages_and_with_mute_nowhere(start):
    panel = start(language="en")
    open_menu(panel, TEXTS)
    page(panel, times=3)
    assert page(panel, "RIGHT") == ["Input11 Line1:", "ALARM 011"]
    assert page(panel, "MUTE") == ["Input11 Line1:", "ALARM 011"]
    assert page(panel, "LEFT") == ["Input01 Line1:", "ALARM 001"]


def test_an_edited_text_is_shown_and_lasts(panel):
    order(panel.rig, "T0011BOMPB")
    open_menu(panel, TEXTS)
    assert page(panel, times=3) == ["Ingresso01 Riga1", "BOMPB"]
    after(panel, *["PLUS"] * 14, *["RIGHT"] * 5, "LEFT", "MINUS")
    cursor = panel.rig.state()["cursor"]
    assert (panel.lines()[1], cursor["row"], cursor["column"]) == ("POMPA", 1, 4)
    leave_menu(panel)
    assert not panel.rig.state()["cursor"]
    panel.power_cycle().close(1)
    assert after(panel, "PLUS") == [["POMPA", ""]]


def test_plus_just_before_aux_pages_and_changes_no_text(panel):
    open_menu(panel, TEXTS)
    panel.press("PLUS")
    panel.tap("AUX")
    panel.release("PLUS")
    assert panel.lines() == ["A Riposo Riga1:", "NESSUN  ALLARME"]
    assert page(panel, "MINUS") == ["A Inizio Ciclo:", "ALLARMI PRESENTI"]


def test_a_held_key_repeats_after_half_a_second_ten_times_a_second(panel):
    open_menu(panel, TEXTS)
    panel.hold("PLUS", ms=950)
    assert panel.lines()[1] == "GLLARMI PRESENTI"


def test_the_editor_follows_changes_by_the_host(start):
    panel = start(mode="binary")
    open_menu(panel, TEXTS)
    page(panel, "MINUS")
    order(panel.rig, "T5114HOST")
    panel.rig.run(100)
    assert panel.lines() == ["In Bin 511 Riga4", "HOST"]
    configure(panel.rig, mode="O")
    panel.rig.run(100)
    assert panel.lines() == ["A Inizio Ciclo:", "ALLARMI PRESENTI"]
