"""`tocsin build`: what it writes, and what it leaves alone."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

from tocsin import VERSION
from tocsin_host.cli import main
from tocsin_host.config import make_config
from tocsin_host.errors import UserError
from tocsin_host.files import sources
from tocsin_host.install.build import board_files, build
from tocsin_host.rig.remote import find_micropython

LIBRARY = sources.DEVICE_PACKAGES[1] / "library.py"  # main.py imports through it


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_build_is_the_whole_file_system(tmp_path):
    build(make_config(), tmp_path)
    files = contents(tmp_path)
    assert json.loads(files.pop("config.json")) == make_config()
    assert files.pop("main.py") == sources.MAIN.read_bytes()
    assert json.loads(files.pop("config.spare")) == make_config()
    assert {"lib/tocsin_firmware/boot.mpy", "lib/tocsin/ui/history.mpy"} <= set(files)
    for name, data in files.items():
        assert name.endswith(".mpy")
        assert str(sources.DEVICE_PACKAGES[0]).encode() not in data


@pytest.mark.parametrize(("board", "arch"), [("pico", 4), ("pico2", 5), ("esp32", 10)])
def test_viper_is_compiled_for_the_boards_chip(board, arch):
    assert board_files(make_config(board))["lib/tocsin/core/buffers.mpy"][2] >> 2 == arch


def test_a_rebuild_drops_stale_modules_and_keeps_the_users_files(tmp_path):
    build(make_config("esp32", "tly"), tmp_path)
    for name in ("tocsin_firmware_boot.mpy", "tocsin_names.txt", "tocsin_firmware/gone.mpy"):
        (tmp_path / "lib" / name).write_bytes(b"M")
    own = {"notes.txt": b"line 3", "lib/other.mpy": b"M"}
    for name, data in own.items():
        (tmp_path / name).write_bytes(data)

    build(make_config(), tmp_path)

    assert contents(tmp_path) == board_files(make_config()) | own
    assert not (tmp_path / "lib/tocsin/panels/tly").exists()


def test_a_build_leaves_out_what_its_configuration_cannot_use():
    def folders(**settings):
        return {name.rpartition("/")[0] for name in board_files(make_config(settings=settings))}

    assert "lib/tocsin/panels/visual16x2" in folders()
    assert not {"lib/tocsin/panels/tly", "lib/tocsin/poller"} & folders()
    assert "lib/tocsin/drivers/flash.mpy" not in board_files(make_config())
    assert "lib/tocsin/drivers/flash.mpy" in board_files(make_config(settings={"eeprom": "none"}))


def test_a_build_that_polls_has_the_poller():
    config = make_config()
    config["ports"]["rs485"]["protocol"] = "poll"
    assert any(name.startswith("lib/tocsin/poller/") for name in board_files(config))


def test_every_kind_of_import_is_followed_but_the_type_checkers(small_firmware):
    small_firmware.write_text(
        "import tocsin_firmware.plain\n"
        "from . import relative\n"
        "if TYPE_CHECKING:\n"
        "    from tocsin_firmware import types\n"
        "def run():\n"
        "    from tocsin_firmware.late import name\n"
    )
    for name in ("__init__", "plain", "relative", "types", "late", "stray"):
        small_firmware.with_stem(name).write_text('"""A module."""\n')
    built = {Path(name).stem for name in board_files(make_config()) if name.endswith(".mpy")}
    assert built == {"boot", "plain", "relative", "late"}


@pytest.mark.parametrize("runtime", ["micropython"], indirect=True)
def test_a_traceback_names_the_real_file_and_line(runtime, tmp_path, small_firmware):
    """The build is copied over that of release 0.1, whose files it must not load."""
    small_firmware.write_text("def load():\n    # A comment.\n\n    raise KeyError('here')\n")
    shutil.copy(LIBRARY, small_firmware.parent)
    build(make_config(), tmp_path / "out")
    board = tmp_path / "board"
    (board / "lib/tocsin").mkdir(parents=True)
    for name in ("main.py", "lib/tocsin_firmware_boot.mpy", "lib/tocsin_names.txt"):
        (board / name).write_text("release 0.1")
    shutil.copytree(tmp_path / "out", board, dirs_exist_ok=True)
    result = subprocess.run(
        [find_micropython(), "main.py"], cwd=board, capture_output=True, text=True, check=False
    )
    printed = result.stdout + result.stderr
    assert 'File "tocsin_firmware/boot.py", line 4, in load\nKeyError: here' in printed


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
