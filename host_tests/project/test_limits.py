"""Files that are too much, and what reaches the terminal from a file or its name."""

import shlex
import sys
import tracemalloc
from pathlib import Path

import pytest

from project.user import DAIRY, SAMPLES, assert_problems, check, messages, run, save

TRANSCRIPT = "tocsin transcript 1\npanel visual16x2\n"
CLEAR = "\x1b[2J\x1b]0;title\x07"
TOO_MUCH = [
    ("a." * 5000 + "a = 1", "too many dots"),
    ("[" + '"a" . ' * 50_000 + "a]", "too many dots"),
    ("a = " + "9" * 5000, "too long"),
    ("display = 0x" + "f" * 5000, "too long"),
    ("a = " + "[" * 5000 + "]" * 5000, "nested"),
    ("a = " + "{a = " * 5000 + "1" + "}" * 5000, "nested"),
    ("a = [" + "1," * 30_000 + "]", "too many keys and values"),
    ("#" * 2_000_001, "2 MB"),
]


@pytest.mark.parametrize(("text", "part"), TOO_MUCH, ids=lambda it: it[:12])
def test_toml_beyond_the_limits(text, part):
    assert_problems(save("p.toml", f"version = 1\n{text}"), ["p.toml", part])
    result = run("build", "--board", "p.toml", "--out", "out")
    assert (result.exit_code, part in result.output) == (1, True)


def test_texts_and_comments_do_not_count_towards_the_limits():
    ruler = "# " + "[." * 200
    text = (
        f'version = 1\n{ruler}\n[messages]\n1 = [ {ruler}\n"[[[[....", \'\\\',\n]\n2 = """\nA]\n"""'
    )
    found = check(save("p.toml", text))["messages"]
    assert (found["1"][:2], found["2"][0]) == (["[[[[....", "\\"], "A]")
    full = "".join(f'{number} = ["A", "B", "C", "D"]\n' for number in range(512))
    assert len(messages(save("p.toml", f"version = 1\n[messages]\n{full}"))) == 512


def test_the_list_of_problems_is_capped():
    keys = "".join(f"key{number} = 1\n" for number in range(500))
    problems = check(save("p.toml", f"version = 1\n{keys}"))["problems"]
    assert (len(problems), "not listed" in problems[-1]["text"]) == (100, True)
    lines = run("build", "--board", "p.toml", "--out", "out").output.splitlines()
    assert (len(lines), "the first 100" in lines[0]) == (101, True)
    assert len(run("check", save("p.toml", f'version = 1\n"{"k" * 100_000}" = 1')).output) < 2000


@pytest.mark.parametrize(
    ("text", "part"),
    [("> A\n" * 1_000_000, "too many lines"), ("> " + "A" * 100_000, "line 3 is too long")],
    ids=["lines", "length"],
)
def test_a_transcript_beyond_the_limits(text, part):
    result = run("replay", save("t.txt", TRANSCRIPT + text))
    assert (result.exit_code, part in result.output) == (2, True)


def test_a_long_recording_is_read_in_little_memory():
    exchange = f"{'> %D0269<CR>':34}  # read the inputs\n< &AAAAAAAAAAAAAAAA0000<CR>  # all open\n"
    text = TRANSCRIPT + exchange * 10_000 + "mistake\n"
    save("t.txt", text)
    tracemalloc.start()
    try:
        assert "line 20003" in run("replay", "t.txt").output
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 5 * len(text)


@pytest.mark.parametrize("text", ["[" * 5000, " " * 2_000_001], ids=["nested", "large"])
def test_a_state_folder_with_a_senseless_configuration(text):
    Path("state/flash").mkdir(parents=True)
    save("state/flash/config.json", text)
    result = run("backup", "b.json", "--state", "state")
    assert (result.exit_code, "config.json" in result.output) == (1, True)


@pytest.mark.parametrize(
    ("command", "name", "text"),
    [
        (["check"], "p.toml", 'version = 1\n"\\u001b]0;title\\u0007" = 1'),
        (["check"], "m.csv", f"number,line1,{CLEAR}\n1,A"),
        (["build", "--out", "out", "--board"], "b.toml", '"\\u001b]0;title\\u0007" = 1'),
        (["replay"], "t.txt", f"{TRANSCRIPT}> <{CLEAR}>"),
        (["replay", "--timeout", "20"], "t.txt", f"{TRANSCRIPT}send D\n< {CLEAR}"),
        (["replay", "--timeout", "20"], "t.txt", f"{TRANSCRIPT}row 1 {CLEAR}"),
    ],
)
def test_a_file_cannot_work_the_terminal(command, name, text):
    output = run(*command, save(name, text)).output
    assert r"\x1b]0;title\x07" in output
    assert not {"\x1b", "\x07"} & set(output)


@pytest.mark.skipif(sys.platform == "win32", reason="splits as a POSIX shell does")
@pytest.mark.parametrize("name", ["old panel (1)", "line $HOME", "it's", "-b"])
def test_a_printed_command_can_be_pasted(name):
    save(f"{name}.txt", DAIRY.read_bytes())
    for arguments, words in (
        (["import", f"./{name}.txt"], ["check", f"{name}.toml"]),
        (["init", f"./{name}"], ["check", f"{name}/tocsin.toml"]),
        (["restore", SAMPLES / "backup-v1.json", f"--state={name}"], ["sim", "--state", name]),
    ):
        if name.startswith("-"):
            words[-1] = f"./{words[-1]}"
        printed = run(*arguments).output.rpartition("tocsin ")[2]
        assert printed.startswith(shlex.join(words))
