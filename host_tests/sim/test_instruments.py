"""A simulated TLY and PW20i: the page's calls, both ports, and the bench tools between them."""

import re
import subprocess
import sys
from contextlib import closing

import pytest

from project.user import run
from sim.harness import HOST, TIMEOUT_S
from sim.test_front import await_live
from tocsin_host.lines.modbus import connect

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("panel", "address", "signal", "value", "command", "meaning"),
    [
        ("tly", 9, "pr1", 7.5, "read Pr1", "Pr1 = 7.5"),
        ("pw20i", 31, "load", 0.85, "MSV?", "8500, address 31, standstill, limit 1"),
    ],
)
def test_from_a_slider_to_a_replay(
    start, tmp_path, panel, address, signal, value, command, meaning
):
    state, recording = tmp_path / "state", tmp_path / "recording.txt"
    ports = "--rs485", "tcp:0", "--set", f"rs485.address={address}"
    sim = start("--panel", panel, "--demo", "--state", state, *ports)
    serial, rs485 = (f"socket://{HOST}:{sim.tcp_port(name)}" for name in ("serial", "rs485"))
    sim.post(f"signals/{signal}", value=value)
    sim.wait_for_text(meaning.removeprefix("Pr1 = ").split(",")[0])
    with connect(serial) as modbus:
        assert modbus.panel() == panel
    sim.post("send/rs485", command=command)
    await_live(sim, "traffic", lambda entries: meaning in [it["meaning"] for it in entries])

    line = "--panel", panel, "--address", str(address)
    record = "record", "--plc", "tcp:0", "--device", rs485, *line, recording
    recorder = subprocess.Popen(
        [sys.executable, "-m", "tocsin_host", *record], stderr=subprocess.PIPE, text=True
    )
    with closing(recorder.stderr):
        try:
            plc = re.search(r"socket://\S+", recorder.stderr.readline())[0]
            assert meaning in run("send", "--device", plc, *line, command).output
        finally:
            recorder.terminate()
            recorder.wait(TIMEOUT_S)
    assert run("replay", recording, "--device", rs485).output == "1 checked: 1 same.\n"

    sim.stop()
    result = run("backup", tmp_path / "b.json", "--state", state, "--csv", tmp_path / "b.csv")
    assert f"a {panel} has no texts" in result.output
    assert [path.name for path in tmp_path.glob("b.*")] == ["b.json"]
