import pytest

from sim.harness import board_without, framed, refusal
from tocsin_host.sim.panels import example_of

pytestmark = pytest.mark.slow

EEPROM_BYTES = 65536


def test_the_eeprom_is_a_raw_image(start, tmp_path):
    start("--state", tmp_path / "new" / "folder").ask("%T0011(RAW BYTES)")
    image = (tmp_path / "new/folder/eeprom.bin").read_bytes()
    assert len(image) == EEPROM_BYTES
    assert b"RAW BYTES" in image


def test_an_image_of_the_wrong_size_is_refused_and_kept(tmp_path):
    (tmp_path / "eeprom.bin").write_bytes(b"precious")
    assert "has 8 bytes" in refusal("--state", tmp_path)
    assert (tmp_path / "eeprom.bin").read_bytes() == b"precious"


def test_a_kill_while_the_image_was_being_made_does_no_harm(start, tmp_path):
    (tmp_path / "eeprom.new").write_bytes(b"\xff" * 100)
    start("--state", tmp_path)
    assert (tmp_path / "eeprom.bin").stat().st_size == EEPROM_BYTES


def test_a_folder_serves_one_simulator_at_a_time(start, tmp_path):
    start("--state", tmp_path)
    assert "Another simulator" in refusal("--state", tmp_path)


def test_a_folder_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    assert "Cannot keep the state" in refusal("--state", tmp_path / "file" / "state")


def test_a_board_without_an_eeprom_keeps_its_data_too(start, runtime, tmp_path):
    board = board_without("eeprom", tmp_path)
    options = ["--runtime", runtime, "--board", board, "--state", tmp_path]

    first = start(*options)
    assert first.ask("%t0(ON THE FLASH)") == framed("&tOK")
    first.kill()

    second = start(*options, "--demo")
    second.post("inputs/1", closed=True)
    second.wait_for_text("ON THE FLASH")
    assert not (tmp_path / "eeprom.bin").exists()


def test_the_demo_programs_every_line_of_every_input(start, runtime):
    assert sum(frame.startswith(b"%T") for frame, _ in example_of("visual16x2").demo()) == 16 * 4
    sim = start("--demo", "--runtime", runtime)
    sim.post("inputs/16", closed=True)
    sim.wait_for_text(">01<")
    sim.press_until("PLUS", "CONTROL CABINET")
    sim.press_until("AUX", "filter mat")


def test_the_demo_leaves_existing_data_alone(start, tmp_path):
    first = start("--state", tmp_path)
    first.ask("%T0011(MY OWN TEXT)")
    first.stop()

    assert "already holds data" in start("--state", tmp_path, "--demo").output()
    image = (tmp_path / "eeprom.bin").read_bytes()
    assert b"MY OWN TEXT" in image
    assert b"CONTROL CABINET" not in image


def test_the_demo_needs_a_port():
    assert "--demo needs a port" in refusal("--demo", "--set", "serial.protocol=off")
