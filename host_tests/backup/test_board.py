"""Backup and restore with the real mpremote, against a stand-in board."""

import json
import time
from types import SimpleNamespace

import pytest
from mpremote import transport_serial
from serial.urlhandler import protocol_socket

from backup.spares import SAMPLE, Place, assert_commissioned, tocsin
from install.conftest import small_firmware  # noqa: F401
from install.test_flash import MICROPYTHON, mpy
from tocsin_host.backup.board import BoardStore
from tocsin_host.backup.file import load
from tocsin_host.program.simulated import await_project
from tocsin_host.project import load_project

pytestmark = [
    pytest.mark.micropython,
    pytest.mark.skipif(not MICROPYTHON, reason="needs the unix micropython"),
    pytest.mark.usefixtures("small_firmware"),
]


@pytest.fixture(autouse=True)
def no_naps(monkeypatch):
    """mpremote sleeps 10 ms for each reply, and pyserial 300 ms when it closes a socket."""
    hurried = SimpleNamespace(**vars(time) | {"sleep": lambda _: time.sleep(0.0005)})
    monkeypatch.setattr(transport_serial, "time", hurried)
    monkeypatch.setattr(protocol_socket, "time", hurried)


@pytest.mark.parametrize(("part", "size"), [("24c32", 4096), ("24c128", 16384), ("24c512", 65536)])
def test_a_spare_becomes_the_panel(tmp_path, file, part, size):
    old = Place(tmp_path / "old", size).use(eeprom=part, language="en")
    spare = Place(tmp_path / "spare", size)
    before = old.files()

    assert "stands still" in old.over_usb("backup", file, glitch=3).output
    result = spare.over_usb("restore", file)

    assert result.exit_code == 0, result.output
    assert (old.was_reset, spare.was_reset) == (True, True)
    assert old.files() == before
    assert spare.eeprom.read_bytes() == old.eeprom.read_bytes()
    assert spare.config() == old.config()
    assert (spare.flash / "main.py").exists()
    assert_commissioned(spare.start())


def test_the_slowest_bus_has_time_for_its_transfers(tmp_path, file):
    old = Place(tmp_path / "old").use(eeprom="24c32")
    config = old.config()
    config["board"]["i2c"]["freq"] = 10_000
    (old.flash / "config.json").write_text(json.dumps(config))
    result = old.over_usb("backup", file)
    assert result.exit_code == 0, result.output


def test_from_flash_files_to_an_esp32_with_an_eeprom_and_back(old, tmp_path, file):
    old.use(eeprom="none").over_usb("backup", file)
    esp32 = Place(tmp_path / "esp32", 65536)
    identity = {"machine": "Generic ESP32 module with ESP32", "mpy": mpy(10)}
    esp32.over_usb("restore", file, "--board", "esp32", **identity)
    assert esp32.config()["board"]["name"] == "esp32"
    assert_commissioned(esp32.start())

    esp32.over_usb("backup", file, "--force", **identity)
    pico = Place(tmp_path / "pico")
    pico.over_usb("restore", file, "--board", "pico", "--eeprom", "none")
    assert_commissioned(pico.start())


def test_a_larger_chip_takes_a_smaller_store(tmp_path):
    spare = Place(tmp_path / "spare", 65536)
    assert "--set eeprom=24c32" in spare.over_usb("restore", SAMPLE, "--board", "pico").output
    spare.eeprom.write_bytes(spare.eeprom.read_bytes()[:4096])
    assert_commissioned(spare.start())


def test_a_chip_that_is_smaller_than_claimed_is_found_out(tmp_path, spare, file):
    tocsin("backup", file, "--state", Place(tmp_path / "old", 8192).use(eeprom="24c64").path)
    before = spare.files()
    assert "the spare's EEPROM is a 24c32" in spare.over_usb("restore", file).output
    assert spare.files() == before


@pytest.mark.parametrize("part", ["24c32", "none"])
def test_a_spare_in_use_is_replaced_only_by_force(spare, part):
    before = spare.use(eeprom=part).files()
    spare.eeprom.write_bytes(before[spare.eeprom].ljust(4096, b"\xff"))
    before = spare.files()
    assert "already holds" in spare.over_usb("restore", SAMPLE).output
    assert spare.files() == before
    assert spare.was_reset
    assert spare.over_usb("restore", SAMPLE, "--force").exit_code == 0
    assert spare.eeprom.read_bytes() == load(SAMPLE).image


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"chip": "absent"}, "0x50 does not answer"),
        ({"chip": "protected"}, "not write-protected"),
        ({"chip": "noisy"}, "reads differently each time"),
        ({"machine": "Pico2 with RP2350"}, "Choose its file with --board"),
        ({"version": [1, 24, 0, ""]}, "needs MicroPython 1.25"),
    ],
)
def test_an_unfit_spare_is_restarted_unchanged(spare, options, message):
    before = spare.files()
    assert message in spare.over_usb("restore", SAMPLE, **options).output
    assert spare.files() == before
    assert spare.was_reset


def test_a_cut_in_any_write_leaves_a_fault_and_the_restore_can_be_repeated(tmp_path, file):
    for cut in range(2, 100):
        spare = Place(tmp_path / str(cut))
        result = spare.over_usb("restore", SAMPLE, cut=cut)
        if result.exit_code == 0:
            break
        assert "Not finished" in result.output
        left = spare.eeprom.read_bytes()
        panel = spare.start()
        assert not panel.rig.state()["healthy"]
        assert panel.rig.eeprom() == left
    assert 8 < cut < 99

    half = Place(tmp_path / "half")
    half.over_usb("restore", SAMPLE, cut=5)
    assert any("sconosciuti" in line for screen in half.start().screens(4000) for line in screen)
    assert "cut short" in half.over_usb("backup", file).output
    assert half.over_usb("restore", SAMPLE).exit_code == 0
    assert_commissioned(half.start())


def test_ctrl_c_restarts_the_board(spare, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(BoardStore, "write", interrupt)
    assert "Not finished" in spare.over_usb("restore", SAMPLE).output
    assert spare.was_reset
    assert not spare.start().rig.state()["healthy"]


def test_a_backup_falls_back_on_the_spare_configuration(old, file):
    config = old.use().config()
    (old.flash / "config.json").rename(old.flash / "config.spare")
    (old.flash / "config.json").write_text("{")
    old.over_usb("backup", file)
    assert load(file).config == config


def test_a_board_without_tocsin_has_nothing_to_save(old, file):
    assert "has no config.json" in old.over_usb("backup", file).output
    assert old.was_reset
    assert not file.exists()


def test_a_schedules_file_is_flashed_and_restored(tmp_path, file):
    path = SAMPLE.with_name("project-v2.toml")
    project = load_project(path)
    old, spare = Place(tmp_path / "old", 65536), Place(tmp_path / "spare", 65536)
    assert old.over_usb("flash", path).exit_code == 0
    rig = old.start().rig
    rig.set_pass_us(1000)
    await_project(rig)
    rig.close()
    old.eeprom.write_bytes(rig.eeprom())

    assert old.over_usb("backup", file).exit_code == 0
    assert spare.over_usb("restore", file).exit_code == 0

    for place in (old, spare):
        assert (place.flash / "schedule.spare").read_bytes() == project.spare
        assert not (place.flash / "project.txt").exists()
    assert spare.eeprom.read_bytes() == old.eeprom.read_bytes()
