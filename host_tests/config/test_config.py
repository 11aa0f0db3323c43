"""Options in, `config.json` out."""

import json
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from tocsin.panels import PANELS
from tocsin_host.config import make_config
from tocsin_host.errors import UserError

SAMPLES = Path(__file__).parents[1] / "samples"


def refusal(**options):
    with pytest.raises(UserError) as caught:
        make_config(**options)
    return caught.value.problems


@pytest.fixture
def board_without(tmp_path):
    def write(*sections):
        blocks = (SAMPLES / "board-v1.toml").read_text().split("\n\n")
        path = tmp_path / "mine.toml"
        path.write_text("\n\n".join(block for block in blocks if not block.startswith(sections)))
        return path

    return write


@pytest.fixture
def toy_panel(monkeypatch):
    spec = SimpleNamespace(
        DISPLAY="20x4",
        PORT={"baud": 2400, "parity": "odd", "stop": 2, "address": 7},
        ADDRESSES=range(1, 32),
        SETTINGS={"messages": (96, 19)},
        problems=lambda config: [] if "eeprom" in config["board"] else ["needs an EEPROM"],
    )
    monkeypatch.setitem(PANELS, "toy", 99)
    monkeypatch.setitem(sys.modules, "tocsin.panels.toy.spec", spec)
    return spec


def test_the_defaults_are_the_version_1_sample():
    assert make_config() == json.loads((SAMPLES / "config-v2.json").read_text())


@pytest.mark.parametrize("messages", [19, "19"])
def test_a_panel_brings_its_own_defaults_and_settings(toy_panel, messages):
    config = make_config(panel="toy", settings={"messages": messages})
    assert config["display"] == "20x4"
    assert config["settings"] == {"messages": 19}
    assert config["ports"]["serial"] == {"protocol": "panel", "access": "operate", **toy_panel.PORT}


def test_a_port_switched_to_the_panel_takes_its_line(toy_panel):
    config = make_config(panel="toy", settings={"rs485.protocol": "panel", "rs485.stop": "1"})
    assert config["ports"]["rs485"] == {**config["ports"]["serial"], "stop": 1}


@pytest.mark.usefixtures("toy_panel")
def test_the_panel_has_its_say_along_with_the_rest():
    bad_address, no_eeprom = refusal(panel="toy", settings={"eeprom": "none", "serial.address": 0})
    assert "from 1 to 31" in bad_address
    assert no_eeprom == "needs an EEPROM"


def test_values_are_taken_as_people_type_them():
    config = make_config(
        "PICO", "VISUAL16X2", "20X4", {"serial.address": "012", "serial.parity": " Even"}
    )
    assert config["display"] == "20x4"
    assert config["ports"]["serial"]["address"] == 12
    assert config["ports"]["serial"]["parity"] == "even"


def test_a_number_is_found_in_a_range_too_long_to_walk(toy_panel):
    toy_panel.SETTINGS = {"serial_number": range(10**15)}
    config = make_config(panel="toy", settings={"serial_number": "0999999999999999"})
    assert config["settings"] == {"serial_number": 10**15 - 1}
    assert "from 0 to" in refusal(panel="toy", settings={"serial_number": "9" * 5000})[0]


def test_the_eeprom_can_be_changed_added_and_removed(board_without):
    smaller = {"part": "24c256", "address": 0x50}
    for board in ("pico", board_without("[eeprom]")):
        assert make_config(board, settings={"eeprom": "24c256"})["board"]["eeprom"] == smaller
    assert "eeprom" not in make_config(settings={"eeprom": "none"})["board"]


def test_a_port_that_the_board_lacks_is_absent(board_without):
    board = board_without("[rs485]")
    assert list(make_config(board)["ports"]) == ["serial"]
    assert refusal(board=board, settings={"rs485.baud": 9600}) == [
        "--set rs485.baud: the board pico has no [rs485] port."
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"board": "pcio"}, "Did you mean pico?"),
        ({"panel": "visual16x"}, "Did you mean visual16x2?"),
        ({"display": "16x4"}, "Use 16x2, 20x2, 20x4 or 40x2."),
        ({"settings": {"serial.buad": 9600}}, "unknown setting. Did you mean serial.baud?"),
        ({"settings": {"serial.baud": "300"}}, "from 1200 to 115200"),
        ({"settings": {"serial.baud": "fast"}}, "from 1200 to 115200"),
        ({"settings": {"serial.stop": True}}, "Use 1 or 2."),
        ({"settings": {"rs485.protocol": "profibus"}}, "Use panel, modbus, poll or off."),
        ({"settings": {"eeprom": "24lc512"}}, "is not available. Use 24c32,"),
    ],
)
def test_a_mistake_comes_with_advice(options, message):
    [problem] = refusal(**options)
    assert message in problem


def test_all_problems_come_at_once(board_without):
    board = board_without("[relay]")
    found = refusal(board=board, display="1x1", settings={"mode": "bdc", "colour": "red"})
    places = [problem.split(": ")[0] for problem in found]
    assert places == [str(board), "--display", "--set mode", "--set colour"]
