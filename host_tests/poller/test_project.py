"""`[[instruments]]` in a project."""

import json
import re
from pathlib import Path

import pytest

from poller.plant import HEAD
from tocsin_host.config import make_config
from tocsin_host.errors import UserError
from tocsin_host.project import load_project

ROOT = Path(__file__).parents[2]
TLY = '[[instruments]]\ntype = "tly"\naddress = 1\nalarms.1 = "no answer"\n'
CELL = '[[instruments]]\ntype = "pw20i"\naddress = 1\nalarms.2 = "overload"\n'
SERVER = '[[instruments]]\ntype = "modbus"\naddress = 2\n'
NO_PARITY = HEAD.replace('parity = "none"\n', "")


@pytest.fixture
def load(tmp_path):
    def load(text, **overrides):
        (tmp_path / "p.toml").write_text(text, "utf-8")
        return load_project(tmp_path / "p.toml", overrides)

    return load


def test_the_documented_project_gives_the_sample(load):
    text = re.search(r"(?s)```toml\n(.*?)```", (ROOT / "docs/instruments.md").read_text("utf-8"))[1]
    sample = json.loads((ROOT / "host_tests/samples/instruments-v1.json").read_text())
    assert load(text).config["instruments"] == sample


def test_a_heading_may_stand_for_the_dotted_keys(load):
    headed = re.sub(r"alarms\.", "[instruments.alarms]\n", TLY + CELL)
    assert load(HEAD + headed).config == load(HEAD + TLY + CELL).config


@pytest.mark.parametrize(("section", "parity"), [(TLY, "none"), (CELL, "even")])
def test_the_line_is_that_of_new_instruments(load, section, parity):
    port = load(NO_PARITY + section).config["ports"]["rs485"]
    assert (port["baud"], port["parity"], port["stop"]) == (9600, parity, 1)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (HEAD, "line 4, ports.rs485.protocol: poll needs instruments"),
        ("version = 1\n" + TLY, "line 2, instruments: no port polls"),
        (HEAD + "address = 3\n" + TLY, "line 6, ports.rs485.address: a port that polls"),
        (HEAD + "[instruments]\n", "two brackets"),
        (NO_PARITY + TLY + CELL, "BDR9600,0;TDD1;"),
        (HEAD.replace("none", "even") + TLY, "line 5, ports.rs485.parity: a TLY cannot"),
        (HEAD + "baud = 57600\n" + CELL, "a PW20i cannot work with baud 57600"),
        (HEAD + TLY.replace("tly", "tyl"), "line 7, instruments.type: .* Did you mean tly"),
        (HEAD + TLY.replace("address = 1\n", ""), "the address is missing"),
        (HEAD + TLY + TLY.replace("s.1", "s.2"), "line 12, .* address 1 is given twice"),
        (HEAD + TLY + CELL.replace("s.2", "s.1"), "alarm 1 is given twice: see .*line 9"),
        (HEAD + TLY + 'alarms.17 = "hihg"', "line 10, instruments.alarms.17: .* mean high"),
        (HEAD + TLY + 'alarms.17 = ["low", "no answer"]', "cannot share"),
        (HEAD + TLY + "alarms.17 = []", "the list is empty"),
        (HEAD + TLY + "alarms.17 = 3", "a name in quotes"),
        (HEAD + TLY + "adress = 3", "Did you mean address"),
        (HEAD + TLY + 'alarms.512 = "low"', "from 1 to 511"),
        ('panel = "visual16"' + HEAD + TLY + 'alarms.17 = "low"', "1 to 16, that of a spare input"),
        (HEAD + TLY + 'alarms.17 = "low"\n[settings]\neeprom = "24c32"', "fit a 24[cC]256"),
        (HEAD + TLY + 'alarms.2 = { when = "low", relay = false }', "Put relay under .inputs.2"),
        (HEAD + TLY + '[inputs.1]\nbutton = "mute"', "an instrument raises alarm 1"),
        (HEAD + TLY + 'values.3 = "pr1"', 'no message "3"'),
        (HEAD + TLY + 'values.3 = "pr1"\n[messages]\n3 = "X"', "fields for 0 of 1"),
        (HEAD + CELL + "alarms.17 = { register = 1, bit = 1 }", 'Use value = "weight"'),
        (
            HEAD + SERVER + 'alarms.17 = { register = 1, format = "f32", above = 5 }',
            "floating-point registers are not supported(?!.*u32)",
        ),
        (HEAD + SERVER, "nothing is watched"),
        (HEAD + SERVER + 'alarms.17 = "no answer"', "nothing to ask"),
        (HEAD + SERVER + "alarms.17 = { register = 1 }", "one of when, bit, above or below"),
        (HEAD + SERVER + "alarms.17 = { register = 1, bit = 16 }", "is no bit"),
        (HEAD + SERVER + "alarms.17 = { register = 1, below = -5 }", "could never begin"),
        (HEAD + SERVER + "alarms.17 = { register = 1, above = nan }", "Use a number"),
        (HEAD + SERVER + "alarms.17 = { register = 1, above = 1, scale = 0 }", "above 0"),
        (
            HEAD + "".join(TLY.replace("1", str(n)) for n in range(1, 18)),
            "17 instruments, and a panel watches 16",
        ),
    ],
    ids=lambda it: "" if "\n" in it else it,
)
def test_each_problem_is_told_once_with_its_place(load, text, problem):
    with pytest.raises(UserError) as caught:
        load(text)
    (told,) = caught.value.problems
    assert re.search(problem, told)
    assert ", line " in told


@pytest.mark.parametrize(
    ("panel", "problem"), [("visual16", "needs instruments"), ("qtp03", "only visual16x2 or")]
)
def test_poll_is_refused_on_the_command_line(panel, problem):
    with pytest.raises(UserError, match=f"^--set rs485.protocol: .*{problem}"):
        make_config(panel=panel, settings={"rs485.protocol": "poll"})


def test_a_message_needs_no_instrument_that_raises_it(load):
    assert 300 in load(HEAD + TLY + '[messages]\n300 = "X"').messages
