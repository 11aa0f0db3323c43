"""Each command with each of its flags, but for those that run until they are stopped."""

import json
import re
from importlib.metadata import entry_points
from pathlib import Path

import openpyxl
import pytest

from released.outside import PANELS, SAMPLES, on_cpython, tocsin

PANEL = "--board --panel --display --set"
LINE = "--device --baud --parity --stop --address"
FLAGS = {
    "apply": f"{LINE} --modbus --modbus-baud --modbus-parity --modbus-stop --modbus-address "
    "--dry-run --yes",
    "backup": "--device --state --csv --force",
    "build": f"{PANEL} --out",
    "check": f"{PANEL} --encoding --worksheet --json",
    "clock": f"{LINE} --set",
    "events": f"{LINE} -f --follow --csv",
    "flash": f"{PANEL} --device",
    "import": f"{PANEL} --encoding --worksheet -o --out --force",
    "init": f"{PANEL} --encoding --worksheet --sheet --force",
    "line": "--demo --state --no-browser",
    "record": f"{LINE} --plc --panel --force -q --quiet",
    "replay": f"{LINE} --panel --display --set --state --timeout --echo --max-wait --junit",
    "restore": "--device --state --board --eeprom --force",
    "send": f"{LINE} --panel --timeout --echo",
    "sim": f"{PANEL} --state --serial --rs485 --http --runtime --demo --no-browser",
}
CHOICES = ["--board", "esp32", "--panel", "visual16", "--display", "20x4", "--set", "language=en"]
ODD_LINE = ["--baud", 38400, "--parity", "odd", "--stop", 2, "--address", 12]
ODD_PORTS = {
    f"{port}.{key}": value
    for port in ("serial", "rs485")
    for key, value in (("baud", 38400), ("parity", "odd"), ("stop", 2), ("address", 12))
}
BACKUP = SAMPLES / "visual16x2/backup.json"


def checked(*words, exits=0):
    return json.loads(tocsin("check", *words, "--json", exits=exits))


def assert_chosen(config):
    assert (config["panel"], config["display"]) == ("visual16", "20x4")
    assert config["settings"]["language"] == "en"


@pytest.fixture
def odd(make_bench):
    """A VISUAL16X2 in service, on whose lines nothing is as it left the factory."""
    bench = make_bench(settings=ODD_PORTS | {"rs485.access": "configure"})
    bench.master.address = 12
    return bench.start()


@pytest.mark.parametrize("command", FLAGS)
def test_the_help_offers_every_flag(command):
    assert command in tocsin("--help")
    assert set(re.findall(r"-[-\w]+", tocsin(command, "-h"))) >= set(FLAGS[command].split())


def test_the_command_is_installed_and_has_a_version():
    assert entry_points(group="console_scripts", name="tocsin")
    assert re.search(r"\d+\.\d+", tocsin("--version"))


@pytest.mark.slow
def test_build():
    tocsin("build", *CHOICES, "--set", "eeprom=none", "--out", "board")
    config = json.loads(Path("board/config.json").read_text())
    assert_chosen(config)
    assert (config["board"]["name"], "eeprom" in config["board"]) == ("esp32", False)
    assert list(Path("board/lib").rglob("*.mpy"))


@pytest.mark.parametrize(
    ("board", "panel"),
    [
        *((board, "qtp03") for board in ("pico", "pico2", "esp32", "esp32s3")),
        ("pico-probes", "tly"),
        ("pico-hx711", "pw20i"),
        (SAMPLES.parents[1] / "samples/board-v1.toml", "visual16x2"),
    ],
    ids=lambda it: Path(it).stem,
)
def test_each_board_and_display(board, panel):
    tocsin("init", "--board", board, "--panel", panel)
    for display in ("16x2", "20x2", "20x4", "40x2"):
        assert checked("--display", display)["display"] == display


@pytest.mark.parametrize(
    "words",
    [["flash", *CHOICES], ["backup", "new.json"], ["restore", BACKUP]],
    ids=lambda it: it[0],
)
def test_the_commands_for_a_board_go_to_its_port(words, tmp_path):
    assert "no-board" in tocsin(*words, "--device", tmp_path / "no-board", exits=1)


def test_init_and_check():
    tocsin("init", "plant", *CHOICES, "--sheet", "plant/messages.csv")
    assert Path("plant/messages.csv").exists()
    assert_chosen(checked("plant"))
    tocsin("init", "plant", exits=1)
    tocsin("init", "plant", "--force")
    assert checked("plant/tocsin.toml")["panel"] == "visual16x2"
    assert_chosen(checked("plant", *CHOICES))


def test_check_previews_a_project_and_lists_its_problems():
    project = SAMPLES.parents[1] / "samples/project-v1.toml"
    assert "RAW MILK TANK" in tocsin("check", project)
    report = checked(project)
    assert report["texts"]["idle1"] == "PASTEURISER 1"
    assert isinstance(report["notes"], list)
    Path("bad.toml").write_text('version = 1\n[inputs.3]\ncontatc = "NC"\n')
    report = checked("bad.toml", exits=1)
    assert not report["ok"]
    assert "contatc" in report["problems"][0]["place"]
    assert "contact" in report["problems"][0]["text"]


def test_sheets_by_encoding_and_by_worksheet():
    Path("dos.csv").write_bytes("numero;riga1\n3;Velocità\n".encode("cp850"))
    book = openpyxl.Workbook()
    for name in ("Old", "New"):
        sheet = book.create_sheet(name)
        sheet.append(["number", "line1"])
        sheet.append([3, name])
    book.save("two.xlsx")
    for file, flags, text in (
        ("dos.csv", ["--encoding", "cp850"], "Velocità"),
        ("two.xlsx", ["--worksheet", "New"], "New"),
    ):
        assert checked(file, *flags)["messages"]["3"][0] == text
        tocsin("init", "plant.toml", "--sheet", file, *flags, "--force")
        assert checked("plant.toml")["messages"]["3"][0] == text


def test_import():
    Path("old.txt").write_bytes("$T031(Velocità)\r\n".encode("cp850"))
    tocsin("import", "old.txt", "--encoding", "cp850")
    assert checked("old.toml")["messages"]["3"][0] == "Velocità"
    tocsin("import", "old.txt", "--encoding", "cp850", exits=1)
    tocsin("import", "old.txt", "--encoding", "cp850", *CHOICES, "--out", "old.toml", "--force")
    assert_chosen(checked("old.toml"))
    tocsin("import", "old.txt", "--encoding", "cp850", "--panel", "visual16x2", "-o", "new.toml")
    assert checked("new.toml")["panel"] == "visual16x2"


def test_backup_and_restore_replace_only_by_force_and_move_to_another_kind_of_board():
    tocsin("restore", BACKUP, "--state", "spare", "--board", "esp32", "--eeprom", "none")
    board = json.loads(Path("spare/flash/config.json").read_text())["board"]
    assert (board["name"], "eeprom" in board) == ("esp32", False)
    Path("new.json").write_text("precious")
    tocsin("backup", "new.json", "--state", "spare", exits=1)
    tocsin("backup", "new.json", "--state", "spare", "--csv", "new.csv", "--force")
    assert "FEED PUMP" in Path("new.csv").read_text("utf-8-sig")
    tocsin("restore", SAMPLES / "tly/backup.json", "--state", "other")
    tocsin("restore", BACKUP, "--state", "other", exits=1)
    tocsin("restore", BACKUP, "--state", "other", "--force")


@on_cpython
def test_apply(odd):
    Path("plant.toml").write_text('version = 1\n[messages]\n3 = ["FEED PUMP"]\n')
    assert "FEED PUMP" in tocsin("apply", "plant.toml", "--dry-run")
    tocsin("apply", "plant.toml", "--device", odd.own_url, *ODD_LINE, "--yes")
    assert odd.line(3, 1) == "FEED PUMP"
    Path("plant.toml").write_text('version = 1\n[messages]\n3 = ["FAN"]\n')
    line = [str(word).replace("--", "--modbus-") for word in ODD_LINE]
    tocsin("apply", "plant.toml", "--modbus", odd.modbus_url, *line)
    assert odd.line(3, 1) == "FAN"
    tocsin("apply", "plant.toml", "--no-such-flag", exits=2)


@on_cpython
def test_send_clock_and_events(odd):
    modbus = ["--device", odd.modbus_url, *ODD_LINE]
    tocsin("clock", *modbus, "--set", "now")
    tocsin("clock", *modbus, "--set", "2031-05-04 17:30:00")
    assert "2031-05-04 17:30" in tocsin("clock", *modbus)
    sent = tocsin("send", "--device", odd.own_url, *ODD_LINE, "--timeout", 20_000, "W007")
    assert "&WOK0417" in sent
    odd.until(lambda: "Alarm 7 on" in tocsin("events", *modbus))
    tocsin("send", *modbus, "--panel", "modbus", "--timeout", 20_000, "write", "coil", 7, 0)
    assert odd.alarms() == []


@on_cpython
@pytest.mark.parametrize(
    ("panel", "command", "reply"),
    [
        ("visual16", "D", "D(AAAAAAAAAAAAAAAA)"),
        ("qtp03", "ESC V", "2.0"),
        ("tly", "read Pr1 3", "01 03 06 00 28 FF CE"),
        ("pw20i", "SPW AED;NOV3000;NOV?", "0003000"),
    ],
    ids=PANELS[1:],
)
def test_send_to_the_other_panels(make_bench, panel, command, reply):
    url = make_bench(panel).start().own_url
    assert reply in tocsin("send", "--device", url, "--panel", panel, "--timeout", 20_000, command)


def test_echo_drops_what_an_adapter_hears_of_itself():
    send = ["send", "--device", "loop://", "--timeout", 50, "D"]
    assert "--echo" in tocsin(*send, exits=1)
    assert "--echo" not in tocsin(*send, "--echo", exits=1)
    Path("mute.txt").write_text("tocsin transcript 1\npanel visual16x2\n> %D0268<CR>\n")
    tocsin("replay", "mute.txt", "--device", "loop://", "--timeout", 50, "--echo")
    tocsin("replay", "mute.txt", "--device", "loop://", "--timeout", 50, exits=1)


@on_cpython
def test_replay_on_a_port(odd):
    steps = "send W007\n< &WOK<*>\nwait 600000\nsend A01\n< &007<*>\n"
    Path("old.txt").write_text(f"tocsin transcript 1\npanel visual16x2\n{steps}")
    flags = ["--timeout", 20_000, "--max-wait", 10, "--junit", "result.xml"]
    tocsin("replay", "old.txt", "--device", odd.own_url, *ODD_LINE, *flags)
    assert Path("result.xml").read_text().count("<testcase") == 2
    assert odd.alarms() == [7]


def test_replay_on_a_simulated_panel_and_its_exit_codes():
    steps = "send read input 13 3\n< <01 04 06 00 02 00 28 00 02 ?? ??>\nrow 1 NO ALARM\n"
    Path("old.txt").write_text(f"tocsin transcript 1\npanel modbus\nwait 5000\n{steps}")
    panel = ["--panel", "visual16", "--display", "40x2"]
    tocsin("replay", "old.txt", *panel, "--set", "language=en")
    assert "differs" in tocsin("replay", "old.txt", *panel, exits=1)
    Path("old.txt").write_text("no transcript")
    tocsin("replay", "old.txt", exits=2)


@pytest.mark.parametrize("name", [*PANELS, "modbus"])
def test_replay_knows_the_shipped_transcripts(name):
    tocsin("replay", name)
