import random
import re
import shutil
from pathlib import Path

import pytest

from project.user import SAMPLES, assert_problems, check, messages, run, save
from tocsin_host.errors import UserError
from tocsin_host.project import load_project

SAMPLE = SAMPLES / "project-v1.toml"


def project(text):
    return save("p.toml", "version = 1\n" + text)


def test_the_sample_of_version_1():
    found = load_project(SAMPLE)
    assert (found.config["display"], found.config["ports"]["rs485"]["address"]) == ("20x4", 7)
    assert found.messages[1] == (b"RAW MILK TANK", b"LEVEL LOW", b"", b"")
    assert found.messages[7][1:3] == (b"SOTTO 72\xb0C", b"Velocit\xe0 ridotta")
    assert found.fixed == {0: b"FAULTS STANDING", 1: b"PASTEURISER 1", 2: b"ALL IS WELL"}
    assert found.parameters == bytes([0, 1, 1, 0, 3] + [0] * 14)
    registers = {(it.block, it.offset): it.values for it in found.registers if any(it.values)}
    assert registers == {
        ("handling", 0): (30, 0, 0, 0, 0, 16, 0, 0, 0, 16),
        ("options", 16): (4, 1, 0, 0, 2000, 0, 1, 1),  # the example in docs/handling.md
    }


def test_what_is_absent_is_left_alone():
    found = load_project(project('[messages]\n007 = "PUMP"'))
    assert (found.parameters, found.registers, found.fixed) == (None, (), {})
    assert found.messages == {7: (b"PUMP", b"", b"", b"")}


def test_the_command_line_wins():
    overrides = {"display": "16x2", "board": None, "settings": {"rs485.address": "9"}}
    config = load_project(SAMPLE, overrides).config
    assert (config["display"], config["ports"]["rs485"]["address"]) == ("16x2", 9)
    with pytest.raises(UserError, match="--set language: 'de'"):
        load_project(SAMPLE, {"settings": {"language": "de"}})


def test_a_folder_with_a_project_and_its_board():
    Path("site").mkdir()
    shutil.copy(SAMPLES / "board-v1.toml", "site/mine.toml")
    with pytest.raises(UserError, match="holds no project"):
        load_project("site")
    save("site/a.toml", 'version = 1\npanel = "visual16"\nboard = "mine.toml"')
    assert load_project("site").config["panel"] == "visual16"
    shutil.copy("site/a.toml", "site/b.toml")
    with pytest.raises(UserError, match=r"a\.toml or b\.toml"):
        load_project("site")


def test_every_problem_at_once():
    name = project(
        'dispaly = "20x4"\n'
        "[ports.serial]\n"
        "buad = 9600\n"
        "[inputs.3]\n"
        'sequence = "F4A"\n'
        "on_delay_ms = 3600001\n"
        "contact = NC\n"
        "[inputs.17]\n"
        "[messages]\n"
        '1 = ["SEVENTEEN LETTERS",\n'
        '     "5 €"]\n'
        '1 = ["AGAIN"]\n'
        '01 = ["AND AGAIN"]\n'
        '512 = ["BEYOND"]\n'
        '2 = ["a", "b", "c", "d", "e"]\n'
    )
    assert_problems(
        name,
        ("line 8", "not valid TOML"),
        ("line 13", "twice", "line 11"),
        ("line 4", "Did you mean serial.baud?"),
        ("line 9", "no input"),
        ("line 6", "inputs.3.sequence", "F4A"),
        ("line 7", "0 to 3600000"),
        ("line 11", "too long", "by 1"),
        ("line 11", "text 2", "€", "EUR"),
        ("line 14", "twice"),
        ("line 15", "out of range", "0 to 511"),
        ("line 16", "too many lines"),
        ("line 2", "Did you mean display?"),
    )
    assert check(name)["messages"]["2"] == ["a", "b", "c", "d"]


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("[inputs.1]\nlock_in = false", ["Add sequence"]),
        ('[inputs.1]\nbutton = "mute"\n[inputs.2]\nbutton = "Mute"', ["line 5", "input 1 is"]),
        ('[inputs.1]\nbutton = "mute"\nsequence = "A"', ["raises no alarm"]),
        ("inputs = 3", ["[inputs]"]),
        ('[sheet]\nfile = "gone.csv"', ["line 3", "cannot read"]),
        ('[settings]\nmode = "binary"\neeprom = "24c32"', ["line 3", "24c512"]),
        ("[messages]\n1 = [“A”]", ["straight quotes"]),
        ('[messages]\n1 = ["A"\n2 = ["B"]', ["line 3", "not valid"]),
        ('[messages]\n1 = ["è"]', ['charset = "latin1"']),
        ('[messages]\n1 = ["a~b"]', ["lacks"]),
        ('panel = "qtp03"\n[messages]\n97 = "A"', ["0 to 96"]),
        ('panel = "qtp03"\n[inputs.1]', ["unknown key"]),
    ],
)
def test_a_problem(text, parts):
    assert_problems(project(text), parts)


def test_versions():
    assert_problems(save("a.toml", 'panel = "qtp03"'), ["version = 2"])
    assert_problems(save("b.toml", "version = 3\nnovelty = 1"), ["unknown version"])


@pytest.mark.parametrize(
    ("charset", "text", "codes"),
    [
        ("rom", "72°C 5µm ä Ω →", b"72\xdfC 5\xe4m \xe1 \xf4 \x7e"),  # the HD44780's ROM A00
        ("rom", "  “l’olio”\xa0–…  ", b'  "l\'olio" -...'),
        ("latin1", "e\u0300 72ºC", b"\xe8 72\xb0C"),
    ],
)
def test_characters(charset, text, codes):
    name = project(f'[settings]\ncharset = "{charset}"\n[messages]\n1 = ["{text}"]')
    assert load_project(name).messages[1][0] == codes


def test_letter_case_and_a_comment_in_a_code_page():
    text = 'Version = 1 # Attendere…\r[Inputs.02]\rContact = "n.c."\r[MESSAGES]\r3 = ["A"]'
    assert load_project(save("p.toml", text.encode("cp1252"))).parameters[4] == 2


def test_no_break_spaces_from_a_web_page():
    assert messages(project('[messages]\n1\xa0=\xa0["A"]'))["1"][0] == "A"


def test_the_preview_follows_the_display():
    name = project('[messages]\n7 = ["PUMP", "TRIPPED", "RESET F1"]')
    assert "|PUMP            |  |RESET F1        |" in run("check", name).output
    large = run("check", name, "--display", "20x4").output
    assert "|TRIPPED             |\n|RESET F1            |" in large


def test_problems_come_with_the_preview():
    result = run("check", project('[messages]\n7 = ["€ IS FAR TOO LONG A TEXT"]'))
    assert result.exit_code == 1
    assert "|? IS FAR TOO LON>" in result.stdout
    assert "2 problems" in result.stderr


@pytest.mark.parametrize("panel", ["visual16x2", "visual16", "qtp03"])
@pytest.mark.parametrize("sheet", [(), ("--sheet", "site/m.csv")])
def test_init_writes_what_passes_with_every_example_in_use(panel, sheet):
    options = ("--panel", panel, "--board", "pico-64", "--set", "serial.baud=4800")
    assert run("init", "site", *options, *sheet).exit_code == 0
    assert len(messages("site")) == 2
    assert load_project("site").config["ports"]["serial"]["baud"] == 4800
    text = Path("site/tocsin.toml").read_text().partition("# They may")[0]
    lines = [it[2:] if it[:3] == "# [" or " = " in it[:22] else it for it in text.split("\n")]
    lines = [new if old[:1] == "#" else old for old, new in zip(text.split("\n"), lines)]
    assert len(messages(save("site/tocsin.toml", "\n".join(lines)))) == 2


def test_init_takes_the_charset_that_a_sheet_needs_and_leaves_the_contacts_as_they_are():
    rows = "".join(f"{number},Velocità\n" for number in range(1, 41))
    assert "no input mode" in run("init", "--sheet", save("m.csv", "number,line1\n" + rows)).output
    found = load_project(".")
    assert (found.messages[40][0], found.config["settings"]["mode"]) == (b"Velocit\xe0", "onoff")
    assert "message 17 and 23 more" in run("check").output


@pytest.mark.parametrize(
    ("text", "part"),
    [
        ('[inputs.1]\nsequence = "A"\nfirst_out_group = 2', "have a first-out"),
        ("[inputs.1]\nfirst_out_group = 2", "have a first-out"),
        ('[inputs.1]\nsequence = "F2M"\nfirst_out_group = 2', None),
        ('[inputs.2]\ncontact = "NC"', "no text for message 2"),
        ('[inputs.2]\nbutton = "mute"', None),
        ('[texts]\nidle1 = "DAIRY"', 'set idle2 = ""'),
        ('[texts]\nidle2 = "DAIRY"', 'set idle1 = ""'),
        ('[texts]\nidle1 = "DAIRY"\nidle2 = ""', None),
    ],
)
def test_a_note(text, part):
    found = check(project(f'{text}\n[messages]\n1 = "PUMP"'))
    assert found["ok"]
    assert [part in note["text"] for note in found["notes"]] == ([True] if part else [])


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ('[inputs.1]\nsequence = "F4A"', None),
        ('[inputs.1]\nsequence = "F1"', None),
        ('[inputs.1]\ncontact = "N"', None),
        ("[inputs.1]\non_delay_s = 2", None),
        ('[inputs.1]\nchatter = "unshelve"', None),
        ('display = "16x4"', None),
        ('board = "esp32c3"', None),
        ('[settings]\ncharset = "latin2"', None),
        ('[settings]\neeprom = "24c16"', None),
        ('[inputs.1]\nchatter = "shelfe"', "shelve"),
        ('[inputs.1]\nbutton = "acknowlege"', "acknowledge"),
        ("[inputs.1]\nondelay_ms = 2", "on_delay_ms"),
        ('[settings]\nmode = "bdc"', "bcd"),
    ],
)
def test_a_hint_mends_a_spelling_and_never_changes_a_meaning(text, hint):
    [problem] = check(project(text))["problems"]
    assert re.findall(r"Did you mean (\w+)", problem["text"]) == ([hint] if hint else [])


def test_init_never_overwrites_unasked():
    result = run("init", save("p.toml", "mine"))
    assert (result.exit_code, Path("p.toml").read_text()) == (1, "mine")
    assert run("init", "p.toml", "--force").exit_code == 0
    assert messages("p.toml")


def test_damaged_files_never_end_in_a_traceback():
    rng = random.Random(1)
    shutil.copy(SAMPLES / "messages-v1.csv", ".")
    for sample in (SAMPLE, SAMPLES / "messages-v1.csv"):
        for _ in range(60):
            data = bytearray(sample.read_bytes())
            for _ in range(4):
                data[rng.randrange(len(data))] = rng.choice(b'[]."=,\n\0$1\xe0\x81')
            assert isinstance(check(save("x" + sample.suffix, bytes(data)))["messages"], dict)
