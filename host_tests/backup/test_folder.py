"""Backup and restore with a simulator's folder, and the sheet of messages."""

import csv
import json
import os
import shlex
from itertools import count

import pytest

from backup.spares import SAMPLE, Place, assert_commissioned, tocsin
from panels.visual16x2.host import order
from sim.conftest import start  # noqa: F401
from sim.harness import board_without, framed
from storage.images import patched, without_journal
from tocsin.panels import PANELS
from tocsin_host.install import connection


def exported(place, file):
    sheet = file.with_suffix(".csv")
    result = tocsin("backup", file, "--state", place.path, "--csv", sheet, "--force")
    with sheet.open(encoding="utf-8-sig", newline="") as text:
        header, *rows = csv.reader(text)
    assert header == ["number", "line1", "line2", "line3", "line4"]
    return rows, result.output


@pytest.mark.slow
def test_from_one_simulator_to_another(start, tmp_path, file, monkeypatch):  # noqa: F811
    bench = tmp_path / "bench"
    settings = ("--set", "language=en", "--set", "eeprom=none", "--set", "rs485.baud=9600")
    first = start("--state", bench, "--rs485", "tcp:0", *settings)
    assert first.ask("%T0051(PUMP TRIPPED)") == framed("&TOK")
    assert first.ask("%W005") == framed("&WOK")
    assert "Stop it first" in tocsin("backup", file, "--state", bench).output
    assert "Stop it first" in tocsin("restore", SAMPLE, "--state", bench, "--force").output
    monkeypatch.setattr(connection, "ANSWER_SECONDS", 0.05)
    for port in ("serial", "rs485"):
        url = f"socket://127.0.0.1:{first.tcp_port(port)}"
        assert "serial and Modbus ports cannot" in tocsin("backup", file, "--device", url).output
    first.stop()

    assert tocsin("backup", file, "--state", bench).exit_code == 0
    advice = tocsin("restore", file, "--state", tmp_path / "copy").output.splitlines()[-1]

    second = start(*shlex.split(advice)[2:], "--rs485", "tcp:0")
    second.wait_for_text("ALARMS  PRESENT")
    second.press_until("PLUS", "PUMP TRIPPED")
    configs = {(tmp_path / it / "flash/config.json").read_text() for it in ("bench", "copy")}
    assert len(configs) == 1


@pytest.mark.parametrize("panel", PANELS)
def test_a_spare_that_has_only_been_switched_on_is_empty(spare, panel):
    spare.use(lambda rig: None, panel)
    assert tocsin("restore", SAMPLE, "--state", spare.path).exit_code == 0
    assert_commissioned(spare.start())


@pytest.mark.parametrize(
    ("panel", "act"),
    [
        ("visual16x2", lambda rig: order(rig, "W001")),
        ("visual16x2", lambda rig: order(rig, "T0164(LAST)")),
        ("qtp03", lambda rig: rig.send(b"\x1b!C\x60" + b"x" * 20)),
    ],
)
def test_one_text_or_alarm_is_worth_asking_about(spare, panel, act):
    before = spare.use(act, panel).files()
    assert "add --force" in tocsin("restore", SAMPLE, "--state", spare.path).output
    assert spare.files() == before


def test_the_sheet_has_the_messages_and_no_formula(old, file):
    assert exported(old.use(), file)[0] == [
        ["5", "PUMP TRIPPED", "'=1+1", "", ""],
        ["16", "OVER 90°C", "", "", '\'-5, "LOW"'],
    ]


@pytest.mark.parametrize(
    ("panel", "command", "row"),
    [
        ("visual16", b"$T162(@DOOR)", ["16", "", "'@DOOR", "", ""]),
        (
            "qtp03",
            b"\x1b!C\x60" + b"Twenty letters, full",
            ["96", "Twenty letters, full", *[""] * 3],
        ),
    ],
)
def test_the_sheet_of_other_panels(old, file, panel, command, row):
    assert exported(old.use(lambda rig: rig.send(command), panel), file)[0] == [row]


def test_the_sheet_reads_back_as_the_same_texts(old, file):
    texts = ["█" * 16, "'=1+1", "''-", "'TIS"]
    lines = [f"T001{row}({text})" for row, text in enumerate(texts, 1)]
    exported(old.use(lambda rig: order(rig, *(it.replace("█", "\xff") for it in lines))), file)
    found = json.loads(tocsin("check", "--json", file.with_suffix(".csv")).output)
    assert (found["ok"], found["messages"]) == (True, {"1": texts})


@pytest.mark.parametrize("eeprom", ["24c32", "none"])
def test_a_restore_that_is_killed_at_any_file_can_be_repeated(
    old, file, tmp_path, monkeypatch, eeprom
):
    class KilledError(Exception):
        pass

    def restore(path, files, *options):
        """True if it was killed, after that many files."""
        left = iter(range(files - 1))

        def replace(*paths, really=os.replace):
            really(*paths)
            if next(left, None) is None:
                raise KilledError

        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", replace)
            try:
                assert tocsin("restore", file, "--state", path, *options).exit_code == 0
            except KilledError:
                return True
        return False

    def store(path):
        assert tocsin("backup", tmp_path / "copy.json", "--state", path, "--force").exit_code == 0
        return json.loads((tmp_path / "copy.json").read_text())["store"]

    tocsin("backup", file, "--state", old.use(eeprom=eeprom).path)
    for files in count(1):
        spare = Place(tmp_path / f"spare{files}")
        spare.eeprom.write_bytes(b"other data")
        if not restore(spare.path, files, "--force"):
            break
        assert not restore(spare.path, 100)
        assert store(spare.path) == store(old.path)
    assert files > 2


def test_the_sheet_has_a_text_whose_page_was_being_written(old, file):
    old.use(lambda rig: order(rig, "T0011(OLD)", "T0012(BESIDE)", "T0011(NEW)"))
    image = old.eeprom.read_bytes()
    old.eeprom.write_bytes(patched(image, image.rindex(b"NEW") // 32 * 32, b"?" * 32))
    assert exported(old, file)[0][0][:3] == ["1", "NEW", "BESIDE"]


def test_the_sheet_mends_what_the_panel_would_and_names_the_rest(old, file):
    old.use(
        lambda rig: order(rig, "T0011(CAFF\xc8)", "T0021(LOST)", "T0031(NEW)"), charset="latin1"
    )
    image = without_journal(old.eeprom.read_bytes())
    old.eeprom.write_bytes(image.replace(b"CAFF", b"BAFF").replace(b"LOST", b"????"))
    rows, output = exported(old, file)
    assert [row[:2] for row in rows] == [["1", "CAFFÈ"], ["3", "NEW"]]
    assert "left empty: message 2 line 1." in output


def test_no_file_is_replaced_unasked(old, file, tmp_path):
    file.write_text("mine")
    for arguments in ([file], [tmp_path / "new.json", "--csv", file]):
        assert "exists" in tocsin("backup", *arguments, "--state", old.path).output
    assert file.read_text() == "mine"


def test_mistakes_are_explained(file, tmp_path):
    assert "not a folder that" in tocsin("backup", file, "--state", tmp_path).output
    assert "there is no folder" in tocsin("backup", tmp_path / "no/panel.json").output
    assert "a name of its own" in tocsin("backup", file, "--csv", file).output
    assert "not both" in tocsin("backup", file, "--state", tmp_path, "--device", "loop://").output
    assert "No board found" in tocsin("backup", file).output
    assert "only that of a 24c512" in tocsin("restore", SAMPLE, "--eeprom", "none").output


def test_a_spare_that_lacks_something_is_refused(old, file, tmp_path):
    tocsin("backup", file, "--state", old.use(eeprom="none").path)
    board = board_without("rs485", tmp_path)
    output = tocsin("restore", file, "--board", board, "--eeprom", "24c256").output
    assert "does not fit the 24c256" in output
    assert "has no [rs485] port" in output
