"""The real mpremote and `tocsin flash`, on the USB port of an emulated Pico that is in service."""

import json
import sys
from contextlib import closing

import pytest

from emulator.booting import boot, until
from panels.bench import Operator
from panels.visual16x2.host import alarms

PAST_THE_WATCHDOG_MS = 10_000  # longer than the chip's watchdog can be set for

# The emulated chip is several times slower than a real one, which `tocsin flash` cannot know.
PATIENT_TOCSIN = (
    "from tocsin_host import cli; from tocsin_host.install import connection; "
    "connection.ANSWER_SECONDS = 30; cli.main()"
)


@pytest.fixture
def panel(make_emulated_rig):
    rig = boot(make_emulated_rig(console=True))
    operator = Operator(rig)
    rig.set_input(5, True)
    rig.set_input(5, False, after_ms=20)
    rig.run(5)
    operator.pulse(2)
    until(rig, lambda: operator.lines() == ["ALLARMI PRESENTI", "      >02<"])
    assert rig.state()["healthy"]
    return operator


@pytest.fixture
def bridge(panel):
    from tocsin_host.emulator.bridge import Bridge

    with closing(Bridge(panel.rig)) as bridge:
        yield bridge


def assert_back_in_service(panel, first_line):
    until(panel.rig, lambda: panel.rig.state()["restarts"])
    boot(panel.rig)
    assert panel.rig.state()["restarts"] == 1
    assert panel.rig.state()["healthy"]
    assert panel.relay()
    until(panel.rig, lambda: panel.lines() == [first_line, "      >02<"])
    assert alarms(panel.rig) == [5, 2]
    with pytest.raises(FileNotFoundError):
        panel.rig.read_file("restart.txt")


def test_a_plain_copy_outlasts_the_watchdog(panel, bridge, tmp_path):
    rig = panel.rig
    mpremote = [sys.executable, "-m", "mpremote", "connect", bridge.url]
    source = tmp_path / "notes.txt"
    source.write_bytes(b"Cabinet 4, line B.\n" * 40)
    stalls = []

    def stall_in_mid_file(typed):
        if b"Cabinet" in typed and not stalls:
            stalls.append(rig.now_us())
            for _ in range(PAST_THE_WATCHDOG_MS // 100):
                rig.run(100)
                assert rig.state()["restarts"] == 0

    status, output = bridge.run([*mpremote, "cp", str(source), ":"], stall_in_mid_file)
    assert status == 0, output
    assert stalls
    assert rig.read_file("notes.txt") == source.read_bytes()
    assert rig.state()["restarts"] == 0
    assert not rig.state()["healthy"]
    assert panel.relay()
    assert panel.lines() == ["ALLARMI PRESENTI", "      >02<"]

    status, output = bridge.run([*mpremote, "reset"])
    assert status == 0, output
    assert_back_in_service(panel, "ALLARMI PRESENTI")


def test_flash_changes_a_setting_and_restarts_the_panel(panel, bridge):
    flash = ["flash", "--device", bridge.url, "--set", "language=en"]
    status, output = bridge.run([sys.executable, "-c", PATIENT_TOCSIN, *flash])
    assert status == 0, output
    assert "Raspberry Pi Pico with RP2040, MicroPython 1." in output
    assert json.loads(panel.rig.read_file("config.json"))["settings"]["language"] == "en"
    assert_back_in_service(panel, "ALARMS  PRESENT")
