"""`tocsin flash` with the real mpremote, against a stand-in board on a loopback socket."""

import json
import os
import shutil
import socket
import subprocess
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import serial
from click.testing import CliRunner
from serial.tools.list_ports_common import ListPortInfo

from tocsin_host.cli import main
from tocsin_host.config import make_config
from tocsin_host.errors import UserError
from tocsin_host.install import connection
from tocsin_host.install.build import board_files

MICROPYTHON = shutil.which("micropython", path=sysconfig.get_path("scripts"))
STAND_IN = Path(__file__).with_name("raw_repl.py")
RESET_STATUS = 42


def mpy(arch, abi=3, version=6):
    return arch << 10 | abi << 8 | version


PICO = {"machine": "Raspberry Pi Pico with RP2040", "version": [1, 25, 0, ""], "mpy": mpy(4)}


@pytest.fixture(autouse=True)
def ports(monkeypatch):
    """The ports that seem to be plugged in. No test may see the real ones."""
    listed = []
    monkeypatch.setattr(connection.list_ports, "comports", lambda: listed)
    return listed


def port(device, vendor):
    info = ListPortInfo(device, skip_link_detection=True)
    info.vid = vendor
    return info


class StandIn:
    def __init__(self, root):
        self.root = root
        self.was_reset = False

    def put(self, files):
        for name, data in files.items():
            (self.root / name).parent.mkdir(parents=True, exist_ok=True)
            (self.root / name).write_bytes(data)

    def files(self):
        paths = (path for path in self.root.rglob("*") if path.is_file())
        return {path.relative_to(self.root).as_posix(): path.read_bytes() for path in paths}

    def flash(self, *options, **identity):
        with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor() as pool:
            server.settimeout(20)
            status = pool.submit(self._serve, server, PICO | identity)
            result = flash(f"socket://127.0.0.1:{server.getsockname()[1]}", *options)
            self.was_reset = status.result() == RESET_STATUS
        return result

    def _serve(self, server, identity):
        with server.accept()[0] as line:
            line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            command = [MICROPYTHON, STAND_IN, json.dumps(identity)]
            return subprocess.call(command, stdin=line, stdout=line, cwd=self.root, timeout=120)


@pytest.fixture
def board(tmp_path):
    if not MICROPYTHON:
        pytest.skip("needs the unix micropython: pip install 'tocsin[micropython]'")
    (tmp_path / "board").mkdir()
    return StandIn(tmp_path / "board")


def flash(device, *options):
    return CliRunner().invoke(main, ["flash", "--device", device, *options], catch_exceptions=False)


@pytest.mark.micropython
def test_a_new_board_gets_the_whole_build_and_restarts(board):
    result = board.flash()
    assert result.exit_code == 0, result.output
    assert "Raspberry Pi Pico with RP2040, MicroPython 1.25.0" in result.output
    assert board.files() == board_files(make_config())
    assert board.was_reset


@pytest.mark.usefixtures("small_firmware")
@pytest.mark.micropython
class TestWithSmallFirmware:
    def test_a_flash_without_a_project_removes_an_earlier_one(self, board, tmp_path_factory):
        project = tmp_path_factory.mktemp("project") / "plant.toml"
        project.write_text('version = 1\n[messages]\n1 = ["FEED PUMP"]\n')
        assert board.flash(str(project)).exit_code == 0
        assert b"FEED PUMP".hex().encode() in board.files()["project.txt"]
        board.flash()
        assert board.files() == board_files(make_config())

    def test_an_update_copies_what_changed_and_keeps_the_store(self, board):
        kept = {"store/0": b"alarms", "boot.py": b"#", "lib/other.py": b"#"}
        stale = ("_firmware_boot.mpy", "_names.txt", "_firmware/gone.mpy", "/panels/tly/panel.mpy")
        board.put(board_files(make_config()) | kept | {f"lib/tocsin{it}": b"M" for it in stale})

        result = board.flash("--set", "language=en")

        assert "Copying changed files (2)" in result.output
        assert board.files() == board_files(make_config(settings={"language": "en"})) | kept
        assert not (board.root / "lib/tocsin").exists()

    @pytest.mark.parametrize(
        ("name", "machine", "arch"),
        [
            ("pico2", "Raspberry Pi Pico2 with RP2350", 7),
            ("esp32", "TinyPICO with ESP32-PICO-D4", 10),
            ("esp32s3", "Generic ESP32S3 module with ESP32S3", 10),
            ("esp32s3", "Generic ESP32S3 module with ESP32-S3", 10),
        ],
    )
    def test_each_chip_is_recognised(self, board, name, machine, arch):
        result = board.flash("--board", name, machine=machine, mpy=mpy(arch))
        assert board.files() == board_files(make_config(name)), result.output

    @pytest.mark.parametrize(
        ("name", "identity", "message"),
        [
            ("pico2", {}, "is for an RP2350, but this is a Raspberry Pi Pico with RP2040"),
            ("esp32", {"machine": "A module with ESP32-S3", "mpy": mpy(10)}, "is for an ESP32,"),
            ("pico", {"version": [1, 24, 1, ""]}, "needs MicroPython 1.25 or later"),
            ("pico", {"mpy": mpy(4, abi=0, version=7)}, ".mpy files of version 7.0"),
            ("pico", {"mpy": mpy(4, abi=2)}, ".mpy files of version 6.2"),
            ("pico2", {"machine": "Pico2 with RP2350-RISCV", "mpy": mpy(11)}, "run armv7m code"),
        ],
    )
    def test_an_unfit_board_goes_back_to_its_program(self, board, name, identity, message):
        board.put({"main.py": b"# running"})
        result = board.flash("--board", name, **identity)
        assert result.exit_code == 1
        assert message in result.output
        assert board.files() == {"main.py": b"# running"}
        assert board.was_reset

    @pytest.mark.parametrize(
        ("fault", "message"),
        [("unplugged", "Lost contact"), ("full", "is full"), ("noise", "Damaged on the way")],
    )
    def test_a_failed_copy_does_not_boot_and_can_be_repeated(self, board, fault, message):
        board.put({"main.py": b"# old"})
        result = board.flash(fault=fault)
        assert message in result.output
        assert "main.py" not in board.files()
        assert board.flash().exit_code == 0
        assert board.files() == board_files(make_config())


def test_a_silent_port(monkeypatch):
    monkeypatch.setattr(connection, "ANSWER_SECONDS", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as server:
        result = flash(f"socket://127.0.0.1:{server.getsockname()[1]}")
    assert result.stderr.startswith("Error: MicroPython does not answer on socket://")


@pytest.mark.skipif(os.name != "posix", reason="needs a pty")
def test_a_busy_port():
    near, far = os.openpty()
    with open(near), open(far), serial.Serial(os.ttyname(far), exclusive=True) as taken:
        assert "is busy. Close the program" in flash(taken.name).output


def test_a_port_that_is_not_there(tmp_path):
    assert "There is no port" in flash(str(tmp_path / "ttyACM9")).output


def test_a_misspelt_url():
    assert "Cannot open sokcet://" in flash("sokcet://").output


def test_no_board_found():
    result = CliRunner().invoke(main, ["flash"])
    assert result.exit_code == 1
    assert "No board found. Plug it in" in result.output


def test_the_only_board_is_found_among_other_ports(ports):
    ports += [port("built-in", None), port("plc-cable", 0x0403), port("pico", 0x2E8A)]
    assert connection.find_device("rp2040") == "pico"


def test_a_serial_bridge_can_be_an_esp32_but_not_a_pico(ports):
    ports.append(port("bridge", 0x10C4))
    assert connection.find_device("esp32") == "bridge"
    with pytest.raises(UserError, match=r"(?s)No board found.*--device PORT:\n  bridge"):
        connection.find_device("rp2040")


def test_two_boards_are_listed_not_guessed(ports):
    ports += [port("first", 0x2E8A), port("second", 0x2E8A)]
    with pytest.raises(UserError, match=r"(?s)Several boards.*first.*second"):
        connection.find_device("rp2040")
