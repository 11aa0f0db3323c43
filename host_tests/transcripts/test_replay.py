import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tocsin.panels import PANELS
from tocsin_host.errors import UserError
from tocsin_host.transcripts.reader import read_transcript
from tocsin_host.transcripts.steps import Request

SAMPLE = Path(__file__).parents[1] / "samples" / "transcript-v1.txt"
HEAD = "tocsin transcript 1\npanel visual16x2\n"
OPEN = "&AAAAAAAAAAAAAAAA1136<CR>"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "t.txt").write_bytes(text.encode(encoding))
        return str(tmp_path / "t.txt")

    return save


def verdicts(result):
    return [(int(n), word) for n, word in re.findall(r"line (\d+): (\w+)\n", result.output)]


@pytest.mark.parametrize("name", [*PANELS, "modbus", SAMPLE], ids=lambda it: Path(it).name)
def test_a_shipped_transcript_passes(tocsin, name):
    result = tocsin("replay", name)
    assert re.fullmatch(r"(\d\d) checked: \1 same.\n", result.output)
    assert result.exit_code == 0


@pytest.mark.parametrize(
    ("name", "start", "commands"),
    [
        ("visual16x2", b"%", b"t T s S N W Q D A"),
        ("visual16", b"$", b"T C I M E S N W R D A"),
        ("qtp03", b"\x1b", b"Y K k P O Q V A l 2 3 !N !n 7 5 6 !5 !6 B !B n !C !E !D !S"),
        ("qtp03", b"\x1b", b"\xb3 \xa6 \xa7 \x96"),
    ],
)
def test_it_has_every_command_of_the_manual(name, start, commands):
    sent = b"".join(it.data for it in read_transcript(name).steps if isinstance(it, Request))
    assert [command for command in commands.split() if start + command not in sent] == []


def test_each_fault_is_reported_at_its_line(tocsin, saved, tmp_path):
    path = saved(
        HEAD + "send W001\n< &QOK<*>\n> %D0268<CR>\n< &<*>\nsend QT\n"
        f"send D\n< {OPEN}\nrelay on\nsend N\n"
    )
    result = tocsin("replay", path, "--timeout", 100, "--junit", tmp_path / "out.xml")
    expected = [(4, "differs"), (6, "missing"), (7, "unexpected"), (10, "differs")]
    assert verdicts(result) == [*expected, (11, "unexpected")]
    assert "BCC is 0269, got 0268" in result.output
    assert result.exit_code == 1
    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("6", "5")
    assert "&WOK0417<CR>" in suite.find("testcase/failure").text


def test_a_host_that_does_not_wait_for_its_replies(tocsin, saved):
    steps = f"send D\nsend N\n< {OPEN}\nsend D\n< &NOK<*>\nsend QT\n< {OPEN}\n< &QOK<*>\n"
    assert tocsin("replay", saved(HEAD + steps)).exit_code == 0


def test_settings_reach_the_simulated_panel(tocsin, saved):
    path = saved(HEAD + "send T1231(FAR)\n< &TOK<*>\n")
    assert "no room" in tocsin("replay", path, "--timeout", 50, "--set", "eeprom=24c32").output
    assert tocsin("replay", path, "--set", "mode=bcd").exit_code == 0
    assert tocsin("replay", path, "--panel", "qtp03").exit_code == 2


def test_a_state_folder_is_the_starting_point(tocsin, saved, make_virtual_rig, tmp_path):
    rig = make_virtual_rig()
    rig.power(True)
    rig.send(b"%W005****\r")
    rig.run(600)
    (tmp_path / "eeprom.bin").write_bytes(rig.eeprom())
    path = saved(HEAD + "send A01\n< &005<*>\n")
    assert tocsin("replay", path, "--state", tmp_path).exit_code == 0


def test_on_a_port_what_needs_the_simulator_is_skipped(tocsin, panel_at):
    url, _ = panel_at("visual16x2")
    result = tocsin("replay", "visual16x2", "--device", url, "--baud", 115200, "--timeout", 5000)
    assert re.fullmatch(r"\d+ checked: 2\d same, \d+ skipped.\n", result.output)
    assert result.exit_code == 0


def test_a_dead_port_ends_it_early(tocsin, serve, tmp_path):
    options = ("--device", serve(lambda _: b""), "--timeout", 10, "--junit", tmp_path / "out.xml")
    result = tocsin("replay", "visual16x2", *options)
    assert [word for _, word in verdicts(result)] == ["missing"] * 3
    assert "No answer" in ElementTree.parse(tmp_path / "out.xml").find(".//error").get("message")
    assert result.exit_code == 2


def test_nothing_is_sent_if_a_port_cannot_do_a_step(tocsin, saved, serve):
    heard = []
    path = saved(HEAD + "send QT\ninput 1 closed\n")
    result = tocsin("replay", path, "--device", serve(heard.append))
    assert "line 4: only the simulator" in result.output
    assert not heard


@pytest.mark.parametrize("end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_however_it_was_saved(saved, encoding, end):
    text = HEAD.upper() + "\n\t> caffè  # é\nWAIT 5 ms\n"
    request, wait = read_transcript(saved(text.replace("\n", end), encoding)).steps
    assert (request.line, request.data, wait.ms) == (4, b"caff\xe8", 5)


@pytest.mark.parametrize(
    ("text", "problems"),
    [
        ("", ["line 1: a transcript starts with"]),
        ("tocsin transcript 2", ["reads version 1, not 2"]),
        ("tocsin transcript 1\n> A\n> B", ["line 2: Name the panel"]),
        (HEAD, ["nothing to send"]),
        (
            HEAD + "> <*>\nwiat 5\n< a<b\ninput 17 open\nsend X\n> A\nbaud 9600\n\xa0",
            ["3: Only a reply", "mean wait", "5: A <", "1 to 16", "7: 'X'", "9: Put", "line 10"],
        ),
    ],
)
def test_all_mistakes_are_named_at_once(saved, text, problems):
    with pytest.raises(UserError) as caught:
        read_transcript(saved(text))
    assert len(caught.value.problems) == len(problems)
    assert all(words in problem for words, problem in zip(problems, caught.value.problems))


def test_a_transcript_takes_every_input_of_its_board(saved):
    text = HEAD + "board pico-64\ninput 64 closed\nrelay on\n"
    assert read_transcript(saved(text)).board == "pico-64"
    with pytest.raises(UserError, match="line 4: Input 64 is out of range: 1 to 16 on the board"):
        read_transcript(saved(text), board="pico")
    with pytest.raises(UserError, match="Input 65 is out of range: 1 to 64"):
        read_transcript(saved(text.replace("input 64", "input 65")))
