"""The stored messages, the presence byte, and the EEPROM under them."""

import pytest

from panels.qtp03.host import (
    ACK,
    FF,
    NAK,
    OUTPUT,
    POWER_ON,
    READY,
    SIZES,
    esc,
    go_to,
    message,
    presentation,
    role,
    store,
)
from storage.images import patched, sample, settled, slot

TEN, ELEVEN = "ABCDEFGHIJKLMNOPQRST", "abcdefghijklmnopqrst"
BLANK = b"\xff" * 20


def test_version_and_last_message(terminal):
    assert terminal.send(bytes([27, 86])) == bytes([50, 46, 48])
    assert terminal.send(bytes([27, 110])) == bytes([96])


def test_the_presence_byte_lasts(terminal):
    assert terminal.send(esc("!n")) == b"\xff"
    for byte in (0, 255, 27):
        assert terminal.send(esc("!N", byte), esc("!n")) == bytes([byte])
        assert terminal.power_cycle().send(esc("!n")) == bytes([byte])


def test_ready_means_safe_from_a_power_cut(terminal):
    assert terminal.send(READY) == ACK
    answer = terminal.send(store(1, "ONE"), store(2, "TWO"), esc("!N", 7), READY, ms=3)
    assert answer in (NAK, b"")
    while ACK not in answer:
        answer = terminal.send(READY, ms=1)
        assert terminal.rig.now_us() < 1_000_000
    terminal.power_cycle()
    assert terminal.send(esc("!E", 1), esc("!E", 2)) == message("ONE") + message("TWO")
    assert terminal.send(esc("!n")) == b"\x07"


@pytest.mark.parametrize(
    ("settings", "last"), [({}, 96), ({"last_message": 19}, 19), ({"eeprom": "24c32"}, 96)]
)
def test_every_message_lasts_and_there_are_no_more(start, settings, last):
    terminal = start(settings=settings)
    assert terminal.send(esc("n"), esc("!E", last)) == bytes([last]) + BLANK
    terminal.save(*(store(number, f"MESSAGE {number}") for number in range(last + 2)))
    terminal.power_cycle().rig.run(700)  # in service, with the journal's pages written home
    for number in range(last + 1):
        assert terminal.send(esc("!E", number), ms=25) == message(f"MESSAGE {number}")
    assert terminal.send(esc("!E", last + 1), esc("!D", last + 1, 1), esc("!D", last, 2)) == b""
    terminal.send(esc("!S", last + 1, 20), esc("!S", last, 21))
    assert terminal.lines() == [""] * 4
    terminal.send(go_to(1, 0), esc("!D", last, 1), esc("!S", last, 20))
    assert terminal.lines()[:2] == [f"MESSAGE {last}"] * 2


def test_a_message_holds_any_bytes_and_they_are_drawn_not_obeyed(terminal):
    text = esc("V") + bytes(range(18))
    assert terminal.send(esc("!C", 0), text, esc("!E", 0), esc("!D", 0, 1)) == text
    assert terminal.cells().rstrip(b" ") == text


@pytest.mark.parametrize(("display", "most"), [("20x4", 4), ("20x2", 2), ("40x2", 4), ("16x2", 1)])
def test_a_run_of_messages_is_drawn_at_the_cursor_if_it_fits(start, display, most):
    terminal = start(display)
    columns, rows = SIZES[display]
    terminal.send(*(store(number, str(number) * 20) for number in range(5)))
    terminal.send(go_to(1, 1), esc("!D", 0, 0), esc("!D", 0, most + 1))
    assert terminal.cells().isspace()
    terminal.send(esc("!D", 0, most))
    run = b"".join(b"%d" % number * 20 for number in range(most))
    cells = terminal.cells()
    assert (cells[columns + 1 :] + cells[: columns + 1]).rstrip() == run
    assert terminal.cursor() == divmod((columns + 1 + len(run)) % (columns * rows), columns)


@pytest.mark.parametrize("display", ["20x4", "20x2", "16x2"])
def test_the_example_of_scrolling_steps_every_500_ms(start, display):
    terminal = start(display)
    columns = SIZES[display][0]
    text = TEN + ELEVEN[:15]
    terminal.send(store(10, TEN), store(11, ELEVEN), go_to(1, 0), b"still")
    terminal.send(bytes([27, 33, 83, 10, 35]), ms=0)
    began_us = terminal.rig.now_us()
    for step in range(37):
        for ms in (60, 490):
            terminal.rig.run(500 * step + ms - (terminal.rig.now_us() - began_us) / 1000)
            assert terminal.lines()[:2] == [(text * 3)[step : step + columns], "still"], step


def test_scrolling_leaves_the_cursor_and_stops_where_it_is(terminal):
    terminal.send(store(10, TEN), go_to(2, 3), esc("O"), esc("!S", 10, 20), ms=1200)
    assert (terminal.cursor(), terminal.style()) == ((2, 3), "underline")
    terminal.send(esc("!S", 255, 0), ms=2000)
    assert terminal.lines()[0] == TEN[2:] + TEN[:2]


@pytest.mark.parametrize("display", SIZES)
def test_the_limits_of_a_scrolling_text(start, display):
    terminal = start(display)
    columns = SIZES[display][0]
    terminal.send(store(0, TEN), store(1, ELEVEN), esc("!S", 0, columns - 1), esc("!S", 0, 201))
    assert terminal.cells().isspace()
    for length in (columns, 200):
        terminal.send(FF, esc("!S", 0, length), ms=600)
        text = (TEN + ELEVEN).encode().ljust(200, b"\xff")[:length] * 2
        assert terminal.cells().rstrip() == text[1 : 1 + columns]


def test_without_its_eeprom_it_works_on_and_saves_later(terminal):
    terminal.rig.lock_heap(False)  # a failed transfer raises
    terminal.rig.plug("eeprom", False)
    replies = terminal.send(store(3, "KEPT"), esc("!E", 3), esc("!E", 96), READY, ms=500)
    assert replies == message("KEPT") + BLANK + NAK
    terminal.rig.plug("eeprom", True)
    terminal.save()
    assert terminal.power_cycle().send(esc("!E", 3)) == message("KEPT")


def test_settings_apply_once_an_eeprom_that_was_missing_answers(terminal):
    terminal.save(esc("7", 2, ord("X")))
    terminal.rig.plug("eeprom", False)
    terminal.power_cycle().rig.lock_heap(False)
    terminal.pulse(3)
    terminal.rig.plug("eeprom", True)
    terminal.rig.run(1000)
    terminal.pulse(3)
    assert terminal.rig.receive() == b"3X"


def test_records_lie_where_the_page_says(terminal):
    rows = bytes(range(8))
    terminal.save(esc("!N", 9), esc("7", 0, 65), role(3, OUTPUT), esc("!6"), esc("!B", 0, *rows))
    terminal.save(presentation(POWER_ON, 96, 1, 0, 2, 3), store(0, "FIRST"), store(96, "LAST"))
    image = settled(terminal.rig.eeprom())
    for offset, record in {
        6: b"\x09",
        6 + 3 * 1: b"A",
        6 + 3 * 6: b"\x01",
        6 + 3 * 7: b"\x00",
        30: rows,
        110 + 7 * 8: bytes([96, 1, 0, 2, 3]),
        173: message("FIRST"),
        173 + 22 * 96: message("LAST"),
    }.items():
        assert image[5888 + offset :].startswith(slot(5888 + offset, record)), offset
    assert image.startswith(slot(0, b"TOC\x02\x03\x10"))
    assert image[5888 + 2307 :].startswith(b"\xff" * 6 + b"\x00\x34")  # the log's first power-up


def test_set_up_values_that_make_no_sense_leave_the_port_as_built(start):
    record = bytes([2, 6, 3, 0x80])
    terminal = start(eeprom=patched(sample("eeprom-qtp03-v1.hex"), 5888, slot(5888, record)))
    assert terminal.rig.line() == {"baud": 19200, "parity": "none", "stop": 1}
    assert terminal.send(esc("V")) == b"2.0"


@pytest.mark.parametrize("version", [1, 2])
def test_the_sample_of_each_format_opens_whole(start, version):
    terminal = start(eeprom=sample(f"eeprom-qtp03-v{version}.hex"))
    assert terminal.rig.line() == {"baud": 9600, "parity": "none", "stop": 2}
    assert terminal.lines() == ["", "LINEA 2", "", ""]
    assert terminal.rig.state()["glyphs"][5] == [31, 17, 17, 17, 17, 17, 17, 31]
    assert terminal.send(esc("!n"), esc("!E", 96)) == b"\x2a" + message("PORTA APERTA")
    terminal.watch()
    terminal.pulse(1)
    assert terminal.rig.receive() == b"A"
    assert terminal.events("buzzer") == []
    terminal.send(esc(166, 0))
    assert terminal.levels() == [1, 0, 1]
    terminal.close(3)
    terminal.rig.run(500)
    assert terminal.lines()[3] == "PORTA APERTA"
    assert terminal.sound()
