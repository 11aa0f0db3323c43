"""A board with many contacts and outputs, and an alarm schedule, as a script sees them."""

import json
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection

import pytest

from sim.harness import HOST, TIMEOUT_S, WORKS, wait_until

FLAGS = ("standing", "abnormal", "acknowledged", "first_out", "shelved", "inhibited")


def await_points(sim, expected):
    """`expected` has the flags that are set, by the point's number."""
    wanted = {
        str(number): {flag: flag in flags.split() for flag in FLAGS}
        for number, flags in expected.items()
    }
    wait_until(lambda: sim.state()["points"] == wanted, lambda: sim.state()["points"])
    points = sim.state()["points"].values()
    assert all(isinstance(flag, bool) for point in points for flag in point.values())


def numbers(levels):
    return [number for number, level in enumerate(levels, 1) if level]


def legends(sim):
    with closing(HTTPConnection(HOST, sim.tcp_port("http"), TIMEOUT_S)) as web:
        web.request("GET", "/api/live")
        feed = web.getresponse()
        while feed.readline() != b"event: legends\n":
            pass
        return json.loads(feed.readline().removeprefix(b"data:"))


def tocsin(*words):
    command = [sys.executable, "-m", "tocsin_host", *map(str, words)]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_state_has_every_input_output_and_restless_point(start, runtime):
    sim = start(WORKS, "--rs485", "tcp:0", "--runtime", runtime)
    state = sim.state()
    assert (len(state["inputs"]), len(state["outputs"])) == (64, 32)
    assert (numbers(state["inputs"]), state["points"], state["relay"]) == ([1, 40], {}, False)
    assert "Open input 1" in sim.output()
    status, text = sim.request("POST", "/api/inputs/65", '{"closed": true}')
    assert (status, "1 to 64" in text) == (404, True)

    sim.post("inputs/40", closed=False)
    await_points(sim, {40: "standing abnormal first_out"})
    sim.post("inputs/64", closed=True)
    sim.post("inputs/40", closed=True)
    sim.ask("%W300")
    sim.post("send/rs485", command="write acknowledged 300 1")
    sim.post("send/rs485", command="write shelf 41 1")
    expected = {40: "standing first_out", 41: "shelved inhibited", 64: "standing abnormal"}
    await_points(sim, expected | {300: "standing abnormal acknowledged"})
    assert sim.post("power", on=False)["points"] == {}


def test_a_saved_eeprom_gives_the_contacts_at_rest_and_the_legends(start, tmp_path):
    start(WORKS, "--state", tmp_path, "--rs485", "tcp:0").stop()
    transcript = tmp_path / "rest.txt"
    transcript.write_text(
        "tocsin transcript 1\npanel visual16x2\nboard pico-64\n"
        "wait 500\nrelay off\ninput 40 open\nrelay on\n"
    )
    tocsin("replay", transcript, "--state", tmp_path)

    port = "--rs485", "tcp:0", "--set", "rs485.access=configure"
    sim = start("--board", "pico-64", "--state", tmp_path, *port)
    wait_until(lambda: numbers(sim.state()["outputs"]) == [2], sim.state)
    assert (numbers(sim.state()["inputs"]), sim.state()["points"]) == ([1, 40], {})
    held = legends(sim)
    assert held["points"]["40"] == {"tag": "<b>PSL</b>", "text": "Flue gas above 240°C"}
    assert held["outputs"]["9"]["points"] == [[1, 1]]

    changed = tmp_path / "changed.toml"
    changed.write_text('version = 1\nboard = "pico-64"\n[points.1]\ntag = "LSLL-201"\n')
    tocsin("apply", changed, "--modbus", f"socket://{HOST}:{sim.tcp_port('rs485')}")
    assert legends(sim)["points"]["1"]["tag"] == "LSLL-201"


def test_a_project_says_how_contacts_rest_even_over_a_saved_eeprom(start, tmp_path):
    project = tmp_path / "small.toml"
    for number in (3, 4):
        project.write_text(
            f'version = 1\npanel = "visual16"\n[points.{number}]\ntag = "T{number}"\ncontact = "NC"'
        )
        sim = start(project, "--state", tmp_path, "--rs485", "tcp:0")
        assert (numbers(sim.state()["inputs"]), sim.state()["points"]) == ([number], {})
        assert legends(sim)["points"] == {str(number): {"tag": f"T{number}", "text": ""}}
        sim.stop()


def test_a_button_is_named_for_what_it_does(start, tmp_path):
    project = tmp_path / "buttons.toml"
    project.write_text('version = 2\n[points.5]\nbutton = ["mute", "test"]')
    sim = start(project, "--rs485", "tcp:0")
    assert legends(sim)["points"] == {"5": {"tag": "", "text": "Button: mute, test"}}


def test_points_need_neither_a_schedule_nor_modbus(start):
    sim = start("--set", "rs485.protocol=off")
    assert (sim.state()["outputs"], sim.state()["points"]) == ([], {})
    sim.post("inputs/3", closed=True)
    await_points(sim, {3: "standing abnormal"})
    sim.post("keys/MUTE", down=True)
    await_points(sim, {3: "standing abnormal acknowledged"})


@pytest.mark.parametrize(("panel", "has_points"), [("pw20i", True), ("qtp03", False)])
def test_the_points_of_other_panels(start, panel, has_points):
    sim = start("--panel", panel, "--rs485", "tcp:0")
    sim.post("inputs/1", closed=True)
    if has_points:
        sim.post("signals/load", value=1.9)
    wait_until(lambda: bool(sim.state()["points"]) == has_points, sim.state)
