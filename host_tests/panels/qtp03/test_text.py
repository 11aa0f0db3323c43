"""Text, the cursor, erasing, the modes and the user glyphs."""

import shutil
import subprocess

import pytest

from panels.qtp03.host import (
    ACK,
    BS,
    CR,
    EM,
    ESC,
    FF,
    GS,
    LF,
    NAK,
    SIZES,
    SOH,
    SUB,
    esc,
    fluorescent_board,
    go_to,
)
from storage.images import writes_beside_log

BOX = [31, 17, 17, 17, 17, 17, 17, 31]
SOLID = [31] * 8

every_display = pytest.mark.parametrize("display", SIZES)


def full_page(display):
    columns, rows = SIZES[display]
    return bytes(range(40, 40 + columns * rows))


def test_it_wakes_blank_and_quiet_with_a_blinking_cursor_at_home(terminal):
    assert terminal.lines() == [""] * 4
    assert (terminal.cursor(), terminal.style()) == ((0, 0), "block")
    assert not terminal.buzzer()
    assert terminal.rig.line() == {"baud": 19200, "parity": "none", "stop": 1}
    assert terminal.rig.receive() == b""
    assert writes_beside_log(terminal.rig, "qtp03") == []


@every_display
def test_text_runs_through_the_rows_and_wraps_to_home(start, display):
    terminal = start(display)
    page = full_page(display)
    terminal.send(page)
    assert (terminal.cells(), terminal.cursor()) == (page, (0, 0))
    terminal.send(b"\x80\xff")
    assert (terminal.cells(), terminal.cursor()) == (b"\x80\xff" + page[2:], (0, 2))


@every_display
def test_each_move_from_each_corner(start, display):
    terminal = start(display)
    right, bottom = (count - 1 for count in SIZES[display])
    corners = [(0, 0), (0, right), (bottom, 0), (bottom, right)]
    moves = {
        NAK: [(bottom, right), (0, right - 1), (bottom - 1, right), (bottom, right - 1)],
        ACK: [(0, 1), (1, 0), (bottom, 1), (0, 0)],
        LF: [(1, 0), (1, right), (0, 0), (0, right)],
        SUB: [(bottom, 0), (bottom, right), (bottom - 1, 0), (bottom - 1, right)],
        SOH: [(0, 0)] * 4,
        CR: [(0, 0), (0, 0), (bottom, 0), (bottom, 0)],
        GS: [(1, 0), (1, 0), (0, 0), (0, 0)],
        b"": corners,
    }
    terminal.send(full_page(display))
    for move, ends in moves.items():
        for corner, end in zip(corners, ends):
            terminal.send(go_to(*corner), move, ms=20)
            assert terminal.cursor() == end, (move, corner)
    assert terminal.cells() == full_page(display)


@every_display
def test_the_example_of_a_position_and_places_off_the_display(start, display):
    terminal = start(display)
    columns, rows = SIZES[display]
    terminal.send(bytes([27, 89, 33, 34]))
    assert terminal.cursor() == (1, 2)
    for place in ((rows, 0), (0, columns), (-1, 0), (1, -1), (223, 223), (-32, -5)):
        terminal.send(go_to(*place))
        assert terminal.cursor() == (1, 2), place
    assert terminal.cells().isspace()


@every_display
def test_each_erasure_from_each_corner_and_from_within_a_row(start, display):
    terminal = start(display)
    columns, rows = SIZES[display]
    page = full_page(display)
    size = len(page)
    for cell in (0, columns - 1, columns + 3, size - columns, size - 1):
        first = cell - cell % columns
        before = cell - 1 if cell else size - 1
        for command, begin, end, cursor in (
            (BS, before, before + 1, before),
            (FF, 0, size, 0),
            (EM, first, first + columns, first),
            (esc("K"), cell, first + columns, cell),
            (esc("k"), cell, size, cell),
        ):
            terminal.send(SOH, page, go_to(*divmod(cell, columns)), command, ms=80)
            assert terminal.cells() == page[:begin] + b" " * (end - begin) + page[end:], command
            assert terminal.cursor() == divmod(cursor, columns), command
    assert len(terminal.lines()) == rows


def test_cursor_styles(terminal):
    for letter, style in (("P", None), ("O", "underline"), ("Q", "block")):
        terminal.send(esc(letter), FF, b"AB")
        assert terminal.style() == style
    assert terminal.cursor() == (0, 2)


def test_display_mode_draws_the_low_codes_and_still_obeys_esc(terminal):
    low = bytes(code for code in range(32) if code != 27)
    assert terminal.send(esc("A", 255), low, esc("A", 1), FF, esc("V"), ms=50) == b"2.0"
    assert not terminal.buzzer()
    terminal.send()
    assert terminal.cells().rstrip(b" ") == low + FF
    terminal.send(esc("A", 0), esc("A", 254), FF)
    assert terminal.lines() == [""] * 4


def test_it_wakes_in_command_mode(terminal):
    terminal.send(esc("A", 255))
    terminal.power_cycle().send(b"AB", CR, b"C")
    assert terminal.lines()[0] == "CB"


def test_low_codes_that_are_no_commands_and_a_doubled_esc_are_drawn(terminal):
    drawn = bytes([0, 2, 3, 4, 5, 9, 11, 14, 15, 16, 17, 18, 19, 20, 22, 23, 24, 28, 30, 31])
    terminal.send(drawn, ESC, ESC, b"V")
    assert terminal.cells().rstrip(b" ") == drawn + ESC + b"V"


def test_an_unknown_command_is_dropped(terminal):
    assert terminal.send(b"A", esc("z"), b"B", esc("!V"), b"C", esc("!", 27), b"V") == b""
    assert terminal.lines()[0] == "ABCV"


def test_the_example_of_a_glyph_which_a_power_cut_forgets(terminal):
    terminal.send(bytes([27, 66, 5, 31, 17, 17, 17, 17, 17, 17, 31]), bytes([5]))
    assert terminal.rig.state()["glyphs"] == [SOLID] * 5 + [BOX] + [SOLID] * 2
    assert terminal.cells().rstrip() == bytes([5])
    assert terminal.power_cycle().rig.state()["glyphs"] == [SOLID] * 8


def test_stored_glyphs_show_at_once_and_return_at_power_on(terminal):
    glyphs = [[4 * number + row & 31 for row in range(8)] for number in range(8)]
    terminal.save(*(esc("!B", number, *rows) for number, rows in enumerate(glyphs)))
    assert terminal.rig.state()["glyphs"] == glyphs
    terminal.send(esc("B", 0, *BOX))
    assert terminal.power_cycle().rig.state()["glyphs"] == glyphs


def test_there_is_no_ninth_glyph(terminal):
    terminal.send(esc("B", 8, *BOX), esc("!B", 8, *BOX), b"A")
    assert terminal.rig.state()["glyphs"] == [SOLID] * 8
    assert terminal.cells().rstrip() == b"A"
    assert writes_beside_log(terminal.rig, "qtp03") == []


def test_brightness_of_a_fluorescent_display(start, tmp_path):
    terminal = start(board=fluorescent_board(tmp_path))
    for sent, level in ((1, 1), (0, 0), (3, 3), (2, 2), (4, 2)):
        terminal.send(esc("l", sent), b"x")
        assert terminal.rig.state()["brightness"] == level
    terminal.rig.run(3000)
    assert (terminal.lines()[0], terminal.rig.state()["brightness"]) == ("xxxxx", 2)
    assert terminal.power_cycle().rig.state()["brightness"] == 0


def test_brightness_does_nothing_to_an_lcd(terminal):
    terminal.send(b"A", esc("l", 2), b"B")
    assert (terminal.cells().rstrip(), terminal.rig.state()["brightness"]) == (b"AB", 0)


def tput(*words):
    command = ["tput", "-T", "viewpoint", *words]
    result = shutil.which("tput") and subprocess.run(command, capture_output=True, check=False)
    if not result or result.returncode:
        pytest.skip("needs tput and the terminfo entry viewpoint: apt-get install ncurses-term")
    return result.stdout


def test_ncurses_drives_it_as_an_adds_viewpoint(terminal):
    terminal.send(b"rubbish", tput("clear"), b"ONE", tput("cup", "2", "5"), b"THREE")
    terminal.send(tput("cuu1"), b"TWO", tput("cr"), tput("cuf1"), b">", tput("cud1"), b"<")
    assert terminal.lines() == ["ONE", " >        TWO", "  <  THREE", ""]
    terminal.send(tput("cup", "1", "11"), tput("el"))
    assert terminal.lines() == ["ONE", " >        T", "  <  THREE", ""]
    terminal.send(tput("cup", "0", "2"), tput("ed"), tput("cub1"))
    assert (terminal.lines(), terminal.cursor()) == (["O", "", "", ""], (0, 1))
    terminal.send(tput("bel"), ms=50)
    assert terminal.buzzer()
