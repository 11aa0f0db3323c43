"""The cold store: a panel, a TLY and a PW20i on one line."""

import json
import re
import subprocess
import sys
import urllib.request

import pytest

from sim.harness import TIMEOUT_S, wait_until

pytestmark = pytest.mark.slow

COMMAND = [sys.executable, "-m", "tocsin_host", "line", "--no-browser"]


@pytest.fixture
def call(tmp_path):
    """Makes an HTTP call to one of the example's boards, by its name."""
    log = tmp_path / "output.txt"
    with log.open("wb") as output:
        process = subprocess.Popen([*COMMAND, "--demo"], stdout=output, stderr=subprocess.STDOUT)

    def said():
        return log.read_text(errors="replace")

    def request(board, path="state", **body):
        url = re.search(rf"(?sm)^{board}: .*?http +(\S+)", said())[1]
        if path == "live":
            with urllib.request.urlopen(f"{url}/api/live", timeout=TIMEOUT_S) as feed:
                return next(json.loads(line[5:]) for line in feed if b'"talker"' in line)
        data = json.dumps(body).encode() if body else None
        with urllib.request.urlopen(f"{url}/api/{path}", data, TIMEOUT_S) as reply:
            return json.load(reply)

    try:
        wait_until(lambda: "Stop with Ctrl-C" in said(), said)
        yield request
    finally:
        process.terminate()
        assert process.wait(TIMEOUT_S) == 0, said()


def test_the_instruments_ring_the_panel(call):
    def shows(*rows):
        wait_until(
            lambda: [row.rstrip() for row in call("panel")["lines"]] == list(rows),
            lambda: call("panel")["lines"],
        )

    call("scale", "signals/load", value=0.25)
    shows("ROOM    4.0 °C", "SCALE  2.50 kg")
    assert not call("panel")["relay"]
    traffic = call("panel", "live")
    assert "Pr1 = 4.0, Pr2 = -5.0, decimals = 1" in [frame["meaning"] for frame in traffic]
    assert [frame for frame in traffic[:12] if frame["problem"]] == []

    call("cold-room", "signals/pr1", value=12.5)
    shows("ROOM TOO WARM", " 12.5 °C")
    assert call("panel")["relay"]

    call("scale", "signals/load", value=0.85)
    call("cold-room", "power", on=False)
    shows("CRATE FULL", " 8.50 kg")
    shows("CONTROLLER", "DOES NOT ANSWER")
    shows("ROOM TOO WARM", "----- °C")


@pytest.mark.parametrize(
    ("panels", "message"),
    [
        ({}, "Name the projects"),
        ({"a": "tly", "b": "pw20i"}, "a has panel, 9600 8N1; b has panel, 9600 8E1"),
        ({"a": "tlx", "b": "pw20"}, "Did you mean pw20i?"),
    ],
)
def test_boards_that_cannot_share_a_line_are_refused(tmp_path, panels, message):
    for name, panel in panels.items():
        (tmp_path / f"{name}.toml").write_text(f'version = 1\npanel = "{panel}"\n')
    command = [*COMMAND, *sorted(tmp_path.glob("*.toml"))]
    result = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT_S, check=False)
    assert result.returncode == 1
    assert message in result.stderr
