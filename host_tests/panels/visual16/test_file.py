"""A commented programming file, copied to the port at 2400 baud with no flow control."""

import re
from pathlib import Path

import pytest

from panels.bench import Operator
from panels.visual16.host import alarms, order, restart, transmit
from panels.visual16x2.screens import after
from storage.images import ANCHOR, PARAMETERS, sample, settled, slot, text_address

FILE = Path(__file__).with_name("dairy.txt").read_text("ascii")
TEXTS = dict(re.findall(r"(?m)^\$T(\d{3})\((.*)\)", FILE))

FORMS = {
    "CR": FILE.replace("\n", "\r").encode(),
    "LF": FILE.encode(),
    "CRLF and Ctrl-Z": FILE.replace("\n", "\r\n").encode() + b"\x1a",
}


def message(number):
    return [TEXTS[f"{number:02}{row}"] for row in (1, 2, 3, 4)]


@pytest.mark.parametrize("form", FORMS)
def test_the_file_programs_the_whole_panel(make_virtual_rig, form):
    rig = make_virtual_rig(panel="visual16")
    rig.power(True)
    transmit(rig, FORMS[form])
    rig.run(100)
    image = settled(rig.eeprom())
    assert rig.receive() == b""
    assert image[PARAMETERS:ANCHOR] == slot(PARAMETERS, bytes([0, 1, 0] + [0] * 13 + [1, 2, 3]))
    assert len(TEXTS) == 3 + 16 * 4
    for place, text in TEXTS.items():
        number, row = divmod(int(place), 10)
        address = text_address(number, row) if number else text_address(0, row - 2)
        assert image[address : address + 18] == slot(address, text.encode().ljust(16))


def test_the_programmed_panel_after_a_power_cut(switch_on):
    panel = switch_on("20x4")
    rig = panel.rig
    panel.close(15, 16)
    transmit(rig, FORMS["CRLF and Ctrl-Z"])
    order(rig, "R(T)")
    assert panel.lines()[:2] == ["PASTEURISER 1", "ALL IS WELL"]
    order(rig, *(f"W({number:02})" for number in range(1, 17)))
    restart(rig, 600)
    assert panel.lines()[:2] == ["FAULTS STANDING", "      >16<"]
    assert after(panel, *["PLUS"] * 16) == [message(number) for number in range(1, 17)]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_accents_as_windows_editors_save_them(switch_on, encoding):
    panel = switch_on(charset="latin1")
    text = "$S1(Umidità più 20°C) perché è così\r\n$S2(relè)"
    transmit(panel.rig, text.encode(encoding))
    panel.rig.run(120)
    assert panel.lines() == ["Umidità più 20°C", "relè"]


def test_a_dos_code_page_in_the_comments_does_no_harm(panel):
    transmit(panel.rig, "╔═ relè ═╗\r\n$S1(UNO) così\r\n$S2(DUE) più\r\n\x1a".encode("cp850"))
    panel.rig.run(120)
    assert panel.lines() == ["UNO", "DUE"]


@pytest.mark.parametrize("version", [1, 2])
def test_the_sample_of_each_format_opens_whole(make_rig, version):
    rig = make_rig(panel="visual16", eeprom=sample(f"eeprom-visual16-v{version}.hex"))
    rig.set_input(16, True)  # normally closed
    panel = Operator(rig).start()
    assert alarms(rig) == [16, 7, 3]
    assert panel.lines()[0] == "GUASTI LINEA 1"
    assert after(panel, "PLUS", "PLUS")[1] == ["MOTORE", "SOVRACCARICO"]
    panel.press("AUX")
    assert panel.lines() == ["RIARMARE", "F7"]
    order(rig, "R(16)", "R(03)")
    assert not panel.relay()  # input 7 has none
    assert rig.state()["healthy"]


@pytest.mark.parametrize(
    ("flashed", "found"), [("visual16", "visual16x2"), ("visual16x2", "visual16")]
)
def test_the_other_visual_panels_data_is_neither_read_nor_erased(make_rig, flashed, found):
    image = sample(f"eeprom-{found}-v1.hex")
    panel = Operator(make_rig(panel=flashed, eeprom=image))
    panel.rig.power(True)
    assert ["EEPROM con dati", f"di {found.upper()}"] in panel.screens(1000)
    assert not panel.relay()
    panel.rig.send(b"$T011(NEW)\r$W(01)\r%W001****\r")
    panel.rig.run(300)
    assert panel.relay()
    assert panel.rig.eeprom() == image


@pytest.mark.parametrize("part", ["24c32", "none"])
def test_the_smallest_memories_hold_the_last_line_and_bcd_mode(switch_on, part):
    panel = switch_on("20x4", eeprom=part)
    order(panel.rig, "I(B)", "T164(THE LAST LINE)")
    panel.pulse(5)
    restart(panel.rig)
    assert after(panel, "PLUS") == [["ALLARME 016", "", "", "THE LAST LINE"]]
