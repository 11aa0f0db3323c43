"""Each panel's EEPROM, `config.json`, backup, project and transcript open whole."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from released.outside import PANELS, SAMPLES, VISUALS, image, on_cpython, text_of, tocsin
from tocsin_host.clients import pw20i, qtp03, tly, visual16, visual16x2

SIZES = {"24c64": 8192, "24c512": 65536}
VISUAL_MESSAGES = {
    3: ["FEED PUMP", "OVERLOAD", "Let it cool,", "then reset F1"],
    7: ["FLUE GAS", "ABOVE 240°C", "", ""],
    16: ["0123456789ABCDEF", "", "", "LAST LINE"],
}
MESSAGES = {
    "visual16x2": VISUAL_MESSAGES,
    "visual16": VISUAL_MESSAGES,
    "qtp03": {0: ["MACHINE READY"], 1: ["GUARD DOOR OPEN"], 96: ["01234567890123456789"]},
}
TLY = {"SP1": "-18.5", "HSEt": "1.5", "dint": "4.30", "HAL": "25.0", "LAL": "OFF", "FLt": "5.0"}
TLY |= {"Out3": "AL", "CLOF": "-7", "SP2": "2.0"}
PW20I = {"LDW": [100_000], "LWT": [900_000], "NOV": [3000], "LIC": [0, 1_000_000, -345, 45]}
PW20I |= {"ASF": [3], "TAV": [120], "CRC": [4711], "ICR": [2]}
STANDS, UNACKNOWLEDGED, FIRST_OUT = 1, 4, 16

each_panel = pytest.mark.parametrize("panel", PANELS)


def config_of(panel):
    return json.loads((SAMPLES / panel / "config.json").read_text("utf-8"))


def eeprom_of(panel):
    return image(SAMPLES / panel / "eeprom.hex", SIZES[config_of(panel)["board"]["eeprom"]["part"]])


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def state_folder(panel):
    """A simulator's folder, as that release left it."""
    Path("state/flash").mkdir(parents=True)
    Path("state/eeprom.bin").write_bytes(eeprom_of(panel))
    shutil.copy(SAMPLES / panel / "config.json", "state/flash")
    return "state"


def started(make_bench, panel, files, eeprom=None):
    config = config_of(panel)
    part = {"eeprom": config["board"]["eeprom"]["part"]}
    bench = make_bench(panel, files, display=config["display"], settings=part, eeprom=eeprom)
    if panel in VISUALS:
        bench.rig.set_input(2, True)  # the project has it normally closed
    return bench.start()


def restored(make_bench, panel, backup):
    tocsin("restore", backup, "--state", "spare")
    eeprom = Path("spare/eeprom.bin").read_bytes()
    return started(make_bench, panel, [Path("spare/flash/config.json")], eeprom)


def assert_has_the_project(bench):
    if bench.panel in VISUALS:
        fixed = [text_of(bench.holding(0x1000 + 8 * row, 8)) for row in range(3)]
        assert fixed == ["FAULTS STANDING", "BOILER HOUSE", "ALL IS WELL"]
        for number, lines in VISUAL_MESSAGES.items():
            in_rom = [line.replace("°", "\xdf") for line in lines]
            assert [bench.line(number, row) for row in (1, 2, 3, 4)] == in_rom
        assert bench.holding(0x10, 19) == [0, 0, 0, 0, 2, 0, 0, 0, 0, 1] + [0] * 9
        assert bench.holding(0x80, 1) == [30]
        assert bench.holding(0x110, 16) == [4, 1, 0, 0, 0, 0, 1, 0, 2, 0, 0, 0, 40, 0, 0, 0]
    elif bench.panel == "qtp03":
        terminal = qtp03.Client(bench.port())
        for number, [text] in MESSAGES["qtp03"].items():
            assert terminal.message(number) == text.encode().ljust(20)
    elif bench.panel == "tly":
        controller = tly.Client(bench.port())
        assert {name: controller.get(name) for name in TLY} == TLY
    else:
        cell = pw20i.Client(bench.port())
        assert {name: cell.numbers(name) for name in PW20I} == PW20I
        assert [int(it) for it in cell.get("LIV", 1).split(",")] == [1, 1, 1, 2500, 2400]
        assert (cell.get("ENU"), cell.get("IDN")[:11]) == ("kg  ", "HBM,SILO 3 ")


def assert_has_what_came_in_service(bench):
    if bench.panel in VISUALS:
        client = (visual16x2 if bench.panel == "visual16x2" else visual16).Client(bench.port())
        bench.until(client.alarms, [7, 3, 4, 12])
        bench.until(lambda: bench.rig.state()["relay"])
        bench.until_shown("FAULTS STANDING")
        marks = [it & (STANDS | UNACKNOWLEDGED | FIRST_OUT) for it in bench.inputs(0x42, 2)]
        assert marks == [STANDS | UNACKNOWLEDGED | FIRST_OUT, STANDS | UNACKNOWLEDGED]
    if bench.panel == "visual16x2":
        assert (bench.line(511, 4), bench.line(12, 1)) == ("LAST OF THEM ALL", "ALARM 012")
    elif bench.panel == "qtp03":
        bench.until_shown("MACHINE READY")
        terminal = qtp03.Client(bench.port())
        assert terminal.presence() == 0x5A
        assert list(bench.rig.state()["glyphs"][1]) == [1, 2, 4, 8, 16, 8, 4, 2]
        bench.pulse(3)
        assert terminal.keys() == b"K"
        bench.rig.set_input(1, True)
        bench.until(lambda: bench.rig.state()["lines"][2], "GUARD DOOR OPEN".ljust(20))
        bench.rig.set_input(1, False)
    elif bench.panel == "pw20i":
        cell = pw20i.Client(bench.port())
        assert (cell.numbers("LFT"), cell.numbers("TCR")) == ([1], [1])
        cell.unlock("Secret")


def assert_has_the_events(bench):
    tocsin("events", "--device", bench.modbus_url, "--csv", "now.csv")
    old, now = rows_of(SAMPLES / bench.panel / "events.csv"), rows_of("now.csv")
    facts = ("sequence", "boot", "seconds_since_boot", "time", "kind", "number")
    assert [[row[it] for it in facts] for row in now[: len(old)]] == (
        [[row[it] for it in facts] for row in old]
    )
    assert all(row["description"] for row in now)
    assert ("3", "power_up") in [(row["boot"], row["kind"]) for row in now[len(old) :]]


def assert_whole(bench):
    assert_has_what_came_in_service(bench)
    assert_has_the_project(bench)
    assert_has_the_events(bench)
    assert bench.inputs(1, 1) == [0]  # no fault stands


@each_panel
def test_an_eeprom_opens_whole_with_its_config_and_again_after_a_cut(make_bench, panel):
    bench = started(make_bench, panel, [SAMPLES / panel / "config.json"], eeprom_of(panel))
    assert_whole(bench)
    bench.start()
    assert_has_what_came_in_service(bench)
    assert_has_the_project(bench)


@on_cpython
@pytest.mark.parametrize("panel", VISUALS)
def test_alarms_that_come_back_keep_their_sequences(make_bench, panel):
    bench = started(make_bench, panel, [SAMPLES / panel / "config.json"], eeprom_of(panel))
    bench.until(bench.alarms, [7, 3, 4, 12])
    for action, left in ((0x302, [3, 4]), (0x300, [4]), (0x302, [])):  # reset, acknowledge, reset
        bench.master.write_bit(action, 1)
        bench.until(bench.alarms, left)
    bench.until_shown("ALL IS WELL")


@on_cpython
@each_panel
def test_a_backup_is_restored_whole(make_bench, panel):
    assert_whole(restored(make_bench, panel, SAMPLES / panel / "backup.json"))


@on_cpython
@each_panel
def test_a_simulators_folder_is_backed_up_whole(make_bench, panel):
    sheet = ["--csv", "messages.csv"] if panel in MESSAGES else []
    tocsin("backup", "new.json", "--state", state_folder(panel), *sheet)
    backup = json.loads(Path("new.json").read_text("ascii"))
    assert backup.keys() >= {"format", "version", "made", "config", "store", "sha256"}
    assert backup["format"] == "tocsin-backup"
    exported = {int(row["number"]): row for row in rows_of("messages.csv")} if sheet else {}
    for number, lines in MESSAGES.get(panel, {}).items():
        assert [exported[number][f"line{row + 1}"] for row in range(len(lines))] == lines
    assert_whole(restored(make_bench, panel, "new.json"))


@on_cpython
@each_panel
def test_a_project_is_read_and_applied_whole(make_bench, panel):
    project = SAMPLES / panel / "project.toml"
    report, config = json.loads(tocsin("check", project, "--json")), config_of(panel)
    assert (report["ok"], report["problems"]) == (True, [])
    assert {int(number): it for number, it in report["messages"].items()} == MESSAGES.get(panel, {})
    assert (report["panel"], report["display"]) == (panel, config["display"])
    assert report["settings"].items() >= config["settings"].items()
    for name, port in config["ports"].items():
        assert report["ports"][name].items() >= port.items()

    bench = started(make_bench, panel, [SAMPLES / panel / "config.json"])
    modbus = ["--modbus", bench.modbus_url] if panel in VISUALS else []
    tocsin("apply", project, "--device", bench.own_url, *modbus, "--yes")
    assert_has_the_project(bench)


@on_cpython
@pytest.mark.slow
def test_a_project_is_built_and_stored_at_the_first_start(make_bench):
    tocsin("build", SAMPLES / "visual16x2/project.toml", "--out", "board")
    assert Path("board/main.py").exists()
    assert Path("board/config.spare").read_bytes() == Path("board/config.json").read_bytes()
    files = [Path("board/config.json"), Path("board/project.txt")]
    bench = started(make_bench, "visual16x2", files)
    bench.until(lambda: not Path(bench.rig.root, "project.txt").exists())
    assert_has_the_project(bench)


@each_panel
def test_a_transcript_replays_alike(panel):
    transcript = SAMPLES / panel / "transcript.txt"
    requests = sum(line.startswith(">") for line in transcript.read_text("utf-8").splitlines())
    assert f"{requests} same" in tocsin("replay", transcript)


def test_a_transcript_with_every_kind_of_line_replays():
    tocsin("replay", SAMPLES.parents[1] / "samples/transcript-v1.txt")


def test_a_replay_starts_from_a_simulators_folder():
    Path("old.txt").write_text("tocsin transcript 1\npanel visual16x2\nsend A01\n< &007<*><CR>\n")
    tocsin("replay", "old.txt", "--state", state_folder("visual16x2"), "--timeout", 60_000)
