"""`tocsin build`: what it writes, and what it leaves alone."""

import json

import pytest
from click.testing import CliRunner

from tocsin import VERSION
from tocsin_host import sources
from tocsin_host.build import board_files, build
from tocsin_host.cli import main
from tocsin_host.config import make_config
from tocsin_host.errors import UserError


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_build_is_the_whole_file_system(tmp_path):
    build(make_config(), tmp_path)
    files = contents(tmp_path)
    assert json.loads(files.pop("config.json")) == make_config()
    assert files.pop("main.py") == sources.MAIN.read_bytes()
    assert json.loads(files.pop("config.spare")) == make_config()
    assert b"=on_input" in files.pop("lib/tocsin_names.txt")
    assert {"lib/tocsin_firmware_boot.mpy", "lib/tocsin_panels_visual_menus.mpy"} <= set(files)
    for name, data in files.items():
        assert name.endswith(".mpy")
        assert str(sources.DEVICE_PACKAGES[0]).encode() not in data


@pytest.mark.parametrize(("board", "arch"), [("pico", 4), ("pico2", 5), ("esp32", 10)])
def test_viper_is_compiled_for_the_boards_chip(board, arch):
    assert board_files(make_config(board))["lib/tocsin_firmware_boot.mpy"][2] >> 2 == arch


def test_a_rebuild_drops_stale_modules_and_keeps_the_users_files(tmp_path):
    build(make_config("esp32"), tmp_path)
    (tmp_path / "lib/tocsin_gone.mpy").write_bytes(b"M")
    own = {"notes.txt": b"line 3", "lib/other.mpy": b"M"}
    for name, data in own.items():
        (tmp_path / name).write_bytes(data)

    build(make_config(), tmp_path)

    assert contents(tmp_path) == board_files(make_config()) | own


@pytest.mark.parametrize("name", ["main.py", "config.json"])
def test_a_foreign_folder_is_refused_untouched(tmp_path, name):
    (tmp_path / name).write_bytes(b"{}")
    with pytest.raises(UserError, match="not from `tocsin build`"):
        build(make_config(), tmp_path)
    assert contents(tmp_path) == {name: b"{}"}


def test_a_compile_error_names_the_line_and_keeps_the_earlier_build(tmp_path, small_firmware):
    small_firmware.write_text("x = 1\n")
    build(make_config(), tmp_path / "out")
    earlier = contents(tmp_path / "out")
    small_firmware.write_text("x = 1\ndef\n")
    with pytest.raises(UserError, match=r"(?s)tocsin_firmware/boot\.py does not compile.*line 2"):
        build(make_config(), tmp_path / "out")
    assert contents(tmp_path / "out") == earlier


def test_the_command_passes_its_options_on(tmp_path):
    options = ["--board", "esp32", "--display", "20x4", "--set", "language=en"]
    result = CliRunner().invoke(main, ["build", *options, "--out", str(tmp_path)])
    assert result.exit_code == 0, result.output
    expected = make_config("esp32", display="20x4", settings={"language": "en"})
    assert json.loads((tmp_path / "config.json").read_text()) == expected


def test_the_command_lists_its_problems_and_writes_nothing(tmp_path):
    options = ["--set", "language", "--display", "2x16"]
    result = CliRunner().invoke(main, ["build", *options, "--out", str(tmp_path)])
    assert result.exit_code == 1
    assert result.output.startswith("Error: 2 problems\n  --set language: write KEY=VALUE")
    assert contents(tmp_path) == {}


def test_version():
    assert CliRunner().invoke(main, ["--version"]).output == f"tocsin, version {VERSION}\n"
