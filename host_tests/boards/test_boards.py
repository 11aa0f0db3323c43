"""The board check: each mistake is refused, with its place and its pin."""

import codecs
from pathlib import Path

import pytest

from tocsin_host.boards import board_names, board_problems, find_board, read_board
from tocsin_host.errors import UserError

SAMPLE = Path(__file__).parents[1] / "samples" / "board-v1.toml"
GPIO_LCD = {"driver": "gpio", "rs": 14, "e": 15, "data": [16, 17, 18, 19]}


def problems(name, changes):
    """Check a shipped board after some changes; None removes a key."""
    board = read_board(find_board(name))
    for place, value in changes.items():
        section, _, key = place.rpartition(".")
        table = board[section] if section else board
        if value is None:
            del table[key]
        else:
            table[key] = value
    return board_problems(board)


@pytest.mark.parametrize("name", board_names())
def test_shipped_boards_pass(name):
    assert problems(name, {}) == []
    assert read_board(find_board(name))["name"] == name


def test_a_version_1_file_still_passes():
    assert board_problems(read_board(SAMPLE)) == []


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("pico", dict.fromkeys(["keys", "eeprom", "buzzer", "healthy", "rs485"])),
        ("pico", {"inputs.pins": [6], "lcd": GPIO_LCD, "keys": None, "eeprom": None, "i2c": None}),
        ("pico", {"inputs.pins": [6], "lcd": GPIO_LCD, "keys": None, "i2c.freq": 400_000}),
        ("pico", {"inputs.pins": [6], "lcd": {**GPIO_LCD, "backlight": 20, "fluorescent": True}}),
        ("pico", {"inputs": {"driver": "pcf8574", "addresses": [0x21, 0x38], "active": "high"}}),
        ("pico2", {"inputs.pins": [6], "serial.tx": 14, "serial.rx": 15}),
        ("esp32", {"serial.rx": 35, "inputs.data": 15}),
    ],
)
def test_other_forms_pass(name, changes):
    assert problems(name, changes) == []


@pytest.mark.parametrize(
    ("name", "place", "value", "message"),
    [
        ("pico", "relay.pin", 7, "relay.pin: GP7 is already used by inputs.pins (entry 2)."),
        ("pico", "inputs.pins", [6, 6], "(entry 2): GP6 is already used by inputs.pins (entry 1)"),
        ("pico", "relay.pin", 30, "relay.pin: GP30 does not exist on the RP2040."),
        ("pico", "relay.pin", -1, "does not exist"),
        ("pico", "serial.tx", 24, "GP24 cannot be TX of UART0. Use GP0, GP12, GP16 or GP28."),
        ("pico", "rs485.rx", 23, "GP23 cannot be RX of UART1. Use GP5, GP9, GP21 or GP25."),
        ("pico", "i2c.sda", 24, "i2c.sda: GP24 cannot be SDA of I2C1."),
        ("pico", "i2c.scl", 25, "i2c.scl: GP25 cannot be SCL of I2C1."),
        ("pico", "i2c.id", 2, "i2c.id: the RP2040 has no I2C2."),
        ("pico", "serial.uart", 2, "serial.uart: the RP2040 has no UART2."),
        ("pico", "arch", "armv7m", "arch: an RP2040 cannot run 'armv7m'. Use armv6m."),
        ("esp32", "relay.pin", 35, "relay.pin: GPIO35 is an input only."),
        ("esp32", "i2c.sda", 36, "i2c.sda: GPIO36 is an input only."),
        ("esp32", "relay.pin", 6, "GPIO6 belongs to the flash memory."),
        ("esp32", "serial.rx", 3, "GPIO3 belongs to the REPL's UART."),
        ("esp32", "relay.pin", 24, "GPIO24 does not exist"),
        ("esp32", "relay.pin", 15, "relay.pin: GPIO15 is a strapping pin"),
        ("esp32", "inputs.data", 12, "inputs.data: GPIO12 is a strapping pin"),
        ("esp32", "serial.uart", 0, "UART0 carries the REPL. Use 1 or 2."),
        ("esp32", "rs485.uart", 1, "rs485.uart: UART1 is already used by serial."),
        ("esp32s3", "buzzer.pin", 19, "GPIO19 belongs to USB."),
        ("esp32s3", "buzzer.pin", 45, "GPIO45 is a strapping pin"),
        ("pico", "lcd.address", 0x20, "the address 0x20 is already used by keys.addresses."),
        ("pico", "lcd.address", 27, "a PCF8574 cannot have the address 0x1B."),
        ("pico", "eeprom.address", 0xA0, "a 24Cxx cannot have the address 0xA0."),
        ("pico", "i2c.freq", 400_000, "too fast for a PCF8574"),
        ("pico", "i2c", None, "i2c: is missing, and is needed for keys.addresses, lcd.address"),
        ("pico", "relay", None, "relay: is missing."),
        ("pico", "relay.active", None, "relay.active: is missing."),
        ("pico", "relay", 22, "relay: must be a section"),
        ("pico", "buzer", {}, "buzer: unknown key. Did you mean buzzer?"),
        ("pico", "rs485.enabel", 23, "rs485.enabel: unknown key. Did you mean enable?"),
        ("pico", "lcd.rs", 23, "lcd.rs: unknown key."),
        ("pico", "inputs.driver", "GPIO", "Did you mean gpio?"),
        ("pico", "inputs.driver", ["gpio"], "inputs.driver: ['gpio'] is not known."),
        ("pico", "chip", "rp2400", "is not known. Use rp2040,"),
        ("pico", "relay.pin", "22", "relay.pin: must be a whole number"),
        ("pico", "relay.pin", True, "relay.pin: must be a whole number"),
        ("pico", "inputs.pins", [], "has 0 entries, but takes 1 to 128."),
        ("pico", "inputs.pins", 6, "must be a list"),
        ("pico", "keys.addresses", [0x20, 0x21], "has 2 entries, but takes 1."),
        ("esp32", "inputs.count", 129, "from 1 to 128"),
        ("pico", "version", 3, "reads board files of version 1 and 2, not 3."),
    ],
)
def test_a_mistake_is_named(name, place, value, message):
    [problem] = problems(name, {place: value})
    assert message in problem


def test_faults_of_form_and_of_wiring_come_together():
    found = problems("pico", {"relay.active": "hihg", "relay.pin": 0, "eeprom.address": 1})
    assert {each.split(":")[0] for each in found} == {"relay.active", "relay.pin", "eeprom.address"}


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (b"", "cp1252"),
    ],
)
def test_files_from_any_editor_read_alike(tmp_path, mark, encoding, line_end):
    text = "# Relè – 40 °C\n" + SAMPLE.read_text()
    path = tmp_path / "board.toml"
    path.write_bytes(mark + text.replace("\n", line_end).encode(encoding))
    assert read_board(path) == read_board(SAMPLE)


def test_a_name_in_a_legacy_code_page_is_not_guessed(tmp_path):
    path = tmp_path / "board.toml"
    path.write_bytes(SAMPLE.read_text().replace('"pico"', '"relè"').encode("cp1252"))
    [problem] = board_problems(read_board(path))
    assert problem.startswith("name: has letters in an unknown code page")


def test_bad_toml_is_refused_with_its_line(tmp_path):
    path = tmp_path / "board.toml"
    path.write_text("version = 1\nname = pico\n")
    with pytest.raises(UserError, match=r"board\.toml: not valid TOML.*line 2"):
        read_board(path)
